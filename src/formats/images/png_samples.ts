/** Decodes the sort of PNG that generators save, in less than half the time that the runtime takes. */
import { Buffer } from "node:buffer";
import { ascii, viewOf } from "./embedded.ts";
import { BIT_DEPTH_AT, COLOUR_TYPE_AT, pngChunks } from "./png.ts";

/** Pixels in the layout of their file: one to four channels, of one byte or two. */
export interface Samples {
  width: number;
  height: number;
  data: Uint8Array;
}

const WIDTH_AT = 16, HEIGHT_AT = 20, INTERLACE_AT = 28;
const CHANNELS_BY_COLOUR_TYPE: Record<number, number> = { 2: 3, 6: 4 };
/** Chunks that change what the pixels mean. */
const LEFT_TO_THE_RUNTIME = ["tRNS", "iCCP", "eXIf", "acTL"];

/** Turns differences from a prediction into values, in place. */
type Unfilter = (row: Uint8Array, above: Uint8Array, channels: number) => void;

/** By filter type: none, sub, up, average and Paeth. */
const UNFILTERS: Unfilter[] = [
  () => {},
  (row, _above, channels) => {
    for (let at = channels; at < row.length; at++) row[at]! += row[at - channels]!;
  },
  (row, above) => {
    for (let at = 0; at < row.length; at++) row[at]! += above[at]!;
  },
  (row, above, channels) => {
    for (let at = 0; at < channels; at++) row[at]! += above[at]! >> 1;
    for (let at = channels; at < row.length; at++) row[at]! += (row[at - channels]! + above[at]!) >> 1;
  },
  (row, above, channels) => {
    for (let at = 0; at < channels; at++) row[at]! += above[at]!;
    for (let at = channels; at < row.length; at++) {
      row[at]! += paeth(row[at - channels]!, above[at]!, above[at - channels]!);
    }
  },
];

/** `less` if `value < limit`, and else `other`. Grain makes a branch here unpredictable, which triples the time. */
function choose(value: number, limit: number, less: number, other: number): number {
  return other ^ ((less ^ other) & ((value - limit) >> 31));
}

function paeth(left: number, up: number, corner: number): number {
  const toLeft = Math.abs(up - corner), toUp = Math.abs(left - corner), toCorner = Math.abs(left + up - 2 * corner);
  return choose(toCorner, choose(toUp, toLeft, toUp, toLeft), corner, choose(toUp, toLeft, up, left));
}

function inflated(parts: Uint8Array[], length: number): Uint8Array | undefined {
  try {
    const { inflateSync } = process.getBuiltinModule("node:zlib");
    const rows = inflateSync(Buffer.concat(parts), { maxOutputLength: length, chunkSize: length + 64 });
    return rows.length === length ? new Uint8Array(rows.buffer, rows.byteOffset, length) : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined for anything but a sound PNG of 8-bit RGB or RGBA without interlacing. The caller limits its size. */
export function plainPngSamples(bytes: Uint8Array): Samples | undefined {
  const channels = CHANNELS_BY_COLOUR_TYPE[bytes[COLOUR_TYPE_AT]!];
  const isPng = ascii(bytes, 1, 3) === "PNG" && ascii(bytes, 12, 4) === "IHDR";
  if (!isPng || !channels || bytes[BIT_DEPTH_AT] !== 8 || bytes[INTERLACE_AT] !== 0) return undefined;
  const parts: Uint8Array[] = [];
  for (const { type, data } of pngChunks(bytes)) {
    if (LEFT_TO_THE_RUNTIME.includes(type)) return undefined;
    if (type === "IDAT") parts.push(data);
  }
  const width = viewOf(bytes).getUint32(WIDTH_AT), height = viewOf(bytes).getUint32(HEIGHT_AT);
  const rowBytes = width * channels, data = inflated(parts, height * (rowBytes + 1));
  if (!data) return undefined;

  let above: Uint8Array = new Uint8Array(rowBytes);
  for (let y = 0; y < height; y++) {
    const start = y * (rowBytes + 1), unfilter = UNFILTERS[data[start]!];
    if (!unfilter) return undefined;
    // The rows close up over the bytes that named their filters.
    const row = data.copyWithin(y * rowBytes, start + 1, start + 1 + rowBytes).subarray(
      y * rowBytes,
      (y + 1) * rowBytes,
    );
    unfilter(row, above, channels);
    above = row;
  }
  return { width, height, data: data.subarray(0, height * rowBytes) };
}
