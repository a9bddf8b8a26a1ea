import * as z from "zod";
import { AppError } from "./errors.ts";
import { parseJson, requireObject } from "./json.ts";
import * as lenient from "./lenient.ts";
import { formatBytes, LIMITS } from "./limits.ts";

/** Random access to a file, so that a reader takes only the bytes that it needs. */
export interface ByteSource {
  readonly size: number;
  /** Returns fewer bytes than asked for only at the end of the file. */
  read(offset: number, length: number): Uint8Array;
}

const Tensor = z.object({
  dtype: z.string(),
  shape: z.array(z.number()),
  data_offsets: z.tuple([z.number(), z.number()]),
});
export type Tensor = z.output<typeof Tensor>;

const Tensors = z.record(z.string(), Tensor);
const Metadata = z.record(z.string(), lenient.text).catch({});

export interface SafetensorsHeader {
  tensors: Record<string, Tensor>;
  metadata: Record<string, string | undefined>;
  /** The size that the file has when it is complete. */
  fullSize: number;
}

const PREFIX_BYTES = 8;

export function readSafetensorsHeader(source: ByteSource): SafetensorsHeader {
  const start = source.read(0, PREFIX_BYTES + 1);
  if (start.length <= PREFIX_BYTES) throw new AppError("invalid", "The file is cut off before its header.");
  if (!/[{\s]/.test(String.fromCharCode(start[PREFIX_BYTES]!))) {
    throw new AppError("invalid", "The file is not in the safetensors format.");
  }
  const length = Number(new DataView(start.buffer, start.byteOffset).getBigUint64(0, true));
  if (length > LIMITS.headerBytes) {
    const [claimed, limit] = [length, LIMITS.headerBytes].map(formatBytes);
    throw new AppError("too_large", `The header claims ${claimed}; the limit is ${limit}.`);
  }
  if (PREFIX_BYTES + length > source.size) throw new AppError("invalid", "The file is cut off inside its header.");

  const text = new TextDecoder().decode(source.read(PREFIX_BYTES, length)).replace(/\0+$/, "");
  const { __metadata__, ...entries } = requireObject(parseJson(text, "The header"), "The header");
  const tensors = Tensors.safeParse(entries);
  if (!tensors.success) {
    const name = String(tensors.error.issues[0]?.path[0]).slice(0, 100);
    throw new AppError("invalid", `The header describes the tensor "${name}" wrongly.`);
  }
  const dataBytes = Object.values(tensors.data).reduce((end, tensor) => Math.max(end, tensor.data_offsets[1]), 0);
  return { tensors: tensors.data, metadata: Metadata.parse(__metadata__), fullSize: PREFIX_BYTES + length + dataBytes };
}

/** Writes a file with the given tensor names and shapes over `data`, which the last tensor owns. */
export function encodeSafetensors(
  shapes: Record<string, number[]>,
  metadata: Record<string, string>,
  data: Uint8Array,
): Uint8Array<ArrayBuffer> {
  const entries = Object.entries(shapes).map(([name, shape], index, all) => [
    name,
    { dtype: "F16", shape, data_offsets: [0, index === all.length - 1 ? data.length : 0] },
  ]);
  const header = new TextEncoder().encode(JSON.stringify({ __metadata__: metadata, ...Object.fromEntries(entries) }));
  const bytes = new Uint8Array(PREFIX_BYTES + header.length + data.length);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(header.length), true);
  bytes.set(header, PREFIX_BYTES);
  bytes.set(data, PREFIX_BYTES + header.length);
  return bytes;
}
