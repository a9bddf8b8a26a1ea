/** The figures of a model: its precision, its size, and the form and rank of an adapter. */
import type { Identity } from "./identity.ts";
import { clue, type Layout } from "./layout.ts";

const PRECISIONS: Record<string, string> = {
  F64: "fp64",
  F32: "fp32",
  F16: "fp16",
  BF16: "bf16",
  F8_E4M3: "fp8 e4m3",
  F8_E5M2: "fp8 e5m2",
  I8: "int8",
  U8: "uint8",
};

/** Formats that pack two weights into a byte, by the tensors that they keep beside the weights. */
const PACKED: readonly [RegExp, string][] = [
  [/bitsandbytes__nf4$/, "nf4"],
  [/bitsandbytes__fp4$/, "fp4"],
  [/\.weight_scale_2$/, "nvfp4"],
  [/\.wscales$/, "int4"],
];

/** In order of precedence: a DoRA is also a LoRA, and a LoKr may hold a few plain layers. */
const FORMS = ["LoKr", "LoHa", "OFT", "IA3", "GLoRA", "DoRA", "LoRA", "Difference"];

const RESIDUAL_CONVOLUTION = clue(/_(in_layers_#|conv1)$/, { dimensions: 4 });

function add<Key>(totals: Map<Key, number>, key: Key, amount: number): void {
  totals.set(key, (totals.get(key) ?? 0) + amount);
}

/** A tie goes to the greater key, so that the order of the tensors does not matter. */
function largest<Key>(totals: Map<Key, number>): Key | undefined {
  return [...totals].sort(([a, first], [b, second]) => second - first || (a < b ? 1 : -1))[0]?.[0];
}

export function weightsOf({ tensors, groups }: Layout): Pick<Identity, "precision" | "parameters"> {
  const packing = PACKED.find(([marker]) => groups.some(({ keys }) => marker.test(keys[0]!)))?.[1];
  const totals = new Map<string, number>();
  for (const { role, keys } of groups) {
    for (const key of role === "extra" ? [] : keys) {
      const { dtype, shape } = tensors[key]!;
      const count = shape.reduce((product, length) => product * length, 1);
      if (packing && (dtype === "U8" || dtype === "I8")) add(totals, packing, 2 * count);
      else add(totals, dtype, count);
    }
  }
  const dtype = largest(totals);
  const parameters = totals.values().reduce((sum, count) => sum + count, 0);
  return {
    precision: dtype && (Object.hasOwn(PRECISIONS, dtype) ? PRECISIONS[dtype] : dtype.slice(0, 16)),
    parameters: Number.isSafeInteger(parameters) && parameters > 0 ? parameters : undefined,
  };
}

export function adapterForm(layout: Layout): string | undefined {
  const form = FORMS.find((form) => layout.groups.some((group) => group.form === form));
  return form === "LoRA" && layout.has(RESIDUAL_CONVOLUTION) ? "LoCon" : form;
}

export function adapterRank(layout: Layout): number | undefined {
  const layers = new Map<number, number>();
  for (const { role, keys } of layout.groups) {
    if (role !== "down" && !keys[0]!.includes("lokr_w2_b")) continue;
    for (const key of keys) {
      const shape = layout.shapeOf(key);
      if (shape.length > 1) add(layers, shape[0]!, 1);
    }
  }
  return largest(layers);
}
