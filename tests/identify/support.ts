import { gunzipSync } from "node:zlib";
import { zipSync } from "fflate";
import type { Shapes } from "../../src/demo/tensors.ts";
import { bytesSource } from "../../src/formats/byte_cursor.ts";
import { examineModelFile } from "../../src/formats/model_file.ts";
import { encodeSafetensors } from "../../src/formats/safetensors.ts";
import { utf8 } from "../support/fixtures.ts";
import { shared } from "../support/testing.ts";

export * from "../../src/demo/tensors.ts";

/** A complete safetensors file with these tensors, whose bytes differ from every other's. */
export function file(shapes: Shapes, metadata: Record<string, string> = {}) {
  return encodeSafetensors(shapes, metadata, utf8(crypto.randomUUID().repeat(4)));
}

export const examine = (name: string, bytes: Uint8Array) => examineModelFile(name, bytesSource(bytes));

export function sharedShapes(name: string): Shapes {
  const { tensors } = JSON.parse(gunzipSync(Deno.readFileSync(shared(`data/headers/${name}.json.gz`))).toString());
  return Object.fromEntries(Object.entries<{ shape: number[] }>(tensors).map(([key, { shape }]) => [key, shape]));
}

type Piece = number[] | Uint8Array | string;

/** A string stands for its Latin-1 bytes. */
export function join(...pieces: Piece[]) {
  const bytes = (piece: Piece) => typeof piece === "string" ? [...piece].map((c) => c.charCodeAt(0)) : [...piece];
  return Uint8Array.from(pieces.flatMap(bytes));
}

export const u32 = (value: number) => new Uint8Array(Uint32Array.of(value).buffer);
export const u64 = (value: number) => new Uint8Array(BigUint64Array.of(BigInt(value)).buffer);

const ggufText = (text: string) => join(u64(text.length), text);

/** Every tensor is Q8_0 and is stored as one block; its true shape is in the metadata, as ComfyUI-GGUF has it. */
export function gguf(shapes: Shapes) {
  const entries = Object.entries(shapes);
  const header = join(
    "GGUF",
    u32(3),
    u64(entries.length),
    u64(entries.length + 1),
    join(ggufText("tokenizer.ggml.tokens"), u32(9), u32(8), u64(2), ggufText("a"), ggufText("b")),
    ...entries.map(([name, shape]) =>
      join(ggufText(`comfy.gguf.orig_shape.${name}`), u32(9), u32(5), u64(shape.length), ...shape.map(u32))
    ),
    ...entries.map(([name], index) => join(ggufText(name), u32(2), u64(32), u64(1), u32(8), u64(index * 64))),
  );
  return join(header, new Uint8Array(-header.length & 31), new Uint8Array(entries.length * 64 - 30));
}

const pickledText = (text: string) => join("X", u32(text.length), text);

/** A state dictionary as `torch.save` pickles it. Each storage holds two half-precision numbers. */
export function pickle(shapes: Shapes, extra: Piece = "") {
  const tensors = Object.entries(shapes).map(([name, shape], index) =>
    join(
      pickledText(name),
      "ctorch._utils\n_rebuild_tensor_v2\n((",
      join(pickledText("storage"), "ctorch\nHalfStorage\n", pickledText(String(index)), pickledText("cpu"), "K\x02tQ"),
      join("K\x00(", ...shape.map((size) => join("J", u32(size))), "t)\x89ccollections\nOrderedDict\n)RtR"),
    )
  );
  return join("\x80\x02}(", pickledText("state_dict"), "}(", ...tensors, "u", extra, "u.");
}

/** An entry for `pickle` that, if it were ever run, would call this function. */
export function calling(module: string, name: string, argument: string) {
  return join(pickledText("x"), `c${module}\n${name}\n`, pickledText(argument), "\x85R");
}

export function torchArchive(data: Uint8Array, level: 0 | 6 = 0) {
  return zipSync({ "archive/data.pkl": data, "archive/data/0": new Uint8Array(4) }, { level, mtime: "2024-01-01" });
}

export function legacyTorch(shapes: Shapes) {
  const magic = "\x80\x02\x8a\x0al\xfc\x9cF\xf9 j\xa8P\x19.";
  const storages = Object.keys(shapes).map(() => join(u64(2), "\0\0\0\0"));
  return join(magic, "\x80\x02M\xe9\x03.\x80\x02}.", pickle(shapes), "\x80\x02].", ...storages);
}
