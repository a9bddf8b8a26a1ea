/** The tensors and imports of a file that PyTorch pickled: a zip archive, or the older run of bare pickles. */
import { ByteCursor, type ByteSource, bytesSource, headerTooLarge } from "../byte_cursor.ts";
import { AppError } from "../errors.ts";
import type { TensorInfo, Tensors } from "../identify/layout.ts";
import { LIMITS } from "../limits.ts";
import { archiveEntries, readArchiveEntry } from "./archive.ts";
import { Imported, Persistent, PickledObject, readPickle, type References } from "./pickle.ts";

/** The name that safetensors has for each, and the bytes of an element. */
const STORAGES = new Map<string, [string, number]>([
  ["torch.DoubleStorage", ["F64", 8]],
  ["torch.FloatStorage", ["F32", 4]],
  ["torch.HalfStorage", ["F16", 2]],
  ["torch.BFloat16Storage", ["BF16", 2]],
  ["torch.LongStorage", ["I64", 8]],
  ["torch.IntStorage", ["I32", 4]],
  ["torch.ShortStorage", ["I16", 2]],
  ["torch.CharStorage", ["I8", 1]],
  ["torch.ByteStorage", ["U8", 1]],
  ["torch.BoolStorage", ["BOOL", 1]],
  ["torch.float8_e4m3fn", ["F8_E4M3", 1]],
  ["torch.float8_e5m2", ["F8_E5M2", 1]],
]);

/** What saved weights need. None of these can run other code or touch a file. */
const USUAL_IMPORTS = [
  /^collections\.(OrderedDict|Counter|defaultdict)$/,
  /^torch\.(\w+Storage|Tensor|Size|device|storage\.(Typed|Untyped)Storage|bool|(b?float|u?int)\d+(_e\dm\d\w*)?)$/,
  /^torch\._utils\._rebuild_(tensor(_v[23])?|parameter(_with_state)?)$/,
  /^torch\._tensor\._rebuild_from_type_v2$/,
  /^torch\.nn\.(parameter\.Parameter|modules\.[a-z]+\.[A-Z]\w+)$/,
  /^numpy\.(dtype|ndarray|_?core\.multiarray\.(scalar|_reconstruct))$/,
  /^(__builtin__|builtins)\.(set|frozenset|dict|list|tuple|int|long|float|complex|bytes|bytearray|slice)$/,
  /^(_codecs\.encode|argparse\.Namespace)$/,
  /^pytorch_lightning\.callbacks\.(model_checkpoint\.ModelCheckpoint|early_stopping\.EarlyStopping)$/,
];

/** Where training keeps what is not the model. */
const TRAINING_STATE = /^(optimizer|lr_scheduler|callbacks$|loops$|_metadata$)/;
const MOST_NESTING = 8;
const LONGEST_KEY = 400;
/** The first pickle of the older format holds this number alone. */
const LEGACY_MAGIC = [0x6c, 0xfc, 0x9c, 0x46, 0xf9, 0x20, 0x6a, 0xa8, 0x50, 0x19].join();

export function unusualImports({ imports }: References): string[] {
  return [...imports].filter((name) => !USUAL_IMPORTS.some((usual) => usual.test(name))).sort();
}

function nameOf(value: unknown): string {
  return value instanceof Imported ? value.name : "";
}

/** The id is ("storage", type, key, device, number of elements). */
function storageOf(value: unknown): { key: unknown; dtype: string; bytes: number } {
  const [, type, key, , count] = value instanceof Persistent && Array.isArray(value.id) ? value.id : [];
  const [dtype, elementBytes] = STORAGES.get(nameOf(type)) ?? ["U8", 1];
  return { key, dtype, bytes: typeof count === "number" ? count * elementBytes : 0 };
}

function tensorOf({ maker, args }: PickledObject): TensorInfo | undefined {
  const [storage, , shape, , , , dtype] = args;
  if (!nameOf(maker).startsWith("torch._utils._rebuild_tensor")) return undefined;
  if (!Array.isArray(shape) || shape.length > MOST_NESTING || !shape.every(Number.isSafeInteger)) return undefined;
  return { dtype: STORAGES.get(nameOf(dtype))?.[0] ?? storageOf(storage).dtype, shape };
}

/** Names each tensor by the keys that lead to it, as a state dictionary would. */
function tensorsIn(root: unknown): Tensors {
  const tensors: Tensors = Object.create(null);
  // A pickle can refer to one value many times, or to itself.
  const seen = new Set<unknown>();
  const visit = (value: unknown, path: string, nesting: number): void => {
    const tensor = value instanceof PickledObject && tensorOf(value);
    if (tensor) tensors[path] = tensor;
    if (tensor || typeof value !== "object" || nesting > MOST_NESTING || seen.has(value)) return;
    seen.add(value);
    const visitChild = (key: unknown, child: unknown): void => {
      const name = typeof key === "string" || typeof key === "number" ? String(key).slice(0, LONGEST_KEY) : undefined;
      if (name === undefined || TRAINING_STATE.test(name)) return;
      // A whole module keeps its weights and its children under these.
      const step = name === "_parameters" || name === "_modules" ? "" : name;
      visit(child, (path && step ? `${path}.${step}` : path + step).slice(0, LONGEST_KEY), nesting + 1);
    };
    if (Array.isArray(value)) value.forEach((child, index) => visitChild(index, child));
    if (!(value instanceof PickledObject)) return;
    if (nameOf(value.maker).startsWith("torch._utils._rebuild_parameter")) visit(value.args[0], path, nesting + 1);
    for (let index = 0; index < value.items.length; index += 2) visitChild(value.items[index], value.items[index + 1]);
    visit(value.state, path, nesting + 1);
  };
  visit(root, "", 0);
  return tensors;
}

export function readTorchArchive(source: ByteSource, references: References): { tensors: Tensors } {
  let tensors: Tensors | undefined, pickledBytes = 0;
  for (const entry of archiveEntries(source)) {
    if (!/\.pkl$/i.test(entry.name)) continue;
    pickledBytes += Math.max(entry.size, entry.packedSize);
    if (pickledBytes > LIMITS.headerBytes) throw headerTooLarge(pickledBytes);
    const root = readPickle(new ByteCursor(bytesSource(readArchiveEntry(source, entry))), references);
    if (/(^|\/)data\.pkl$/i.test(entry.name)) tensors ??= tensorsIn(root);
  }
  if (!tensors) throw new AppError("invalid", "This is a zip archive, not a model. Unpack it.");
  return { tensors };
}

export function readBarePickles(source: ByteSource, references: References): { tensors: Tensors; fullSize?: number } {
  const cursor = new ByteCursor(source);
  const next = (): unknown => readPickle(cursor, references);
  const first = next();
  if (!source.read(0, Math.min(cursor.position, 32)).join().includes(LEGACY_MAGIC)) {
    return { tensors: tensorsIn(first) };
  }
  // The format's version, facts of the system, the model, and the order of its storages. Their bytes follow.
  const [, , model] = [next(), next(), next(), next()];
  const storages = new Map(references.persistent.map(storageOf).map(({ key, bytes }) => [key, bytes]));
  storages.delete(undefined);
  return {
    tensors: tensorsIn(model),
    fullSize: storages.values().reduce((end, bytes) => end + 8 + bytes, cursor.position),
  };
}
