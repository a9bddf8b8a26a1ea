import * as z from "zod";
import { type ByteSource, CutOffError, headerTooLarge } from "./byte_cursor.ts";
import { AppError } from "./errors.ts";
import { parseJson, requireObject } from "./json.ts";
import * as lenient from "./lenient.ts";
import { LIMITS } from "./limits.ts";

export type { ByteSource };

export interface Tensor {
  dtype: string;
  shape: number[];
  data_offsets: [number, number];
}

function areSizes(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((size) => Number.isSafeInteger(size) && size >= 0);
}

/** Checked in place: a schema would copy each of the thousands of entries in every header of a scan. */
function isTensor(entry: unknown): entry is Tensor {
  const { dtype, shape, data_offsets: offsets } = (entry ?? {}) as Record<string, unknown>;
  return typeof dtype === "string" && areSizes(shape) && areSizes(offsets) && offsets.length === 2 &&
    offsets[0]! <= offsets[1]!;
}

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
  if (start.length <= PREFIX_BYTES) throw new CutOffError("The file is cut off before its header.");
  if (!/[{\s]/.test(String.fromCharCode(start[PREFIX_BYTES]!))) {
    throw new AppError("invalid", "The file is not in the safetensors format.");
  }
  const length = Number(new DataView(start.buffer, start.byteOffset).getBigUint64(0, true));
  if (length > LIMITS.headerBytes) throw headerTooLarge(length);
  if (PREFIX_BYTES + length > source.size) throw new CutOffError();

  const bytes = source.read(PREFIX_BYTES, length);
  const text = new TextDecoder().decode(bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1));
  const entries = requireObject(parseJson(text, "The header"), "The header");
  const metadata = Metadata.parse(entries.__metadata__);
  delete entries.__metadata__;
  let dataBytes = 0;
  for (const name in entries) {
    const entry = entries[name];
    if (!isTensor(entry)) {
      throw new AppError("invalid", `The header describes the tensor "${name.slice(0, 100)}" wrongly.`);
    }
    dataBytes = Math.max(dataBytes, entry.data_offsets[1]);
  }
  return { tensors: entries as Record<string, Tensor>, metadata, fullSize: PREFIX_BYTES + length + dataBytes };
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
