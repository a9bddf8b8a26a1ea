import { Buffer } from "node:buffer";
import { constants, inflateSync } from "node:zlib";
import { MIB } from "../../formats/limits.ts";
import { cutShort, type FileBytes } from "./file_bytes.ts";
import { addFrame, type Media, type Timing } from "./media.ts";

const PALETTE = 3;
/** By colour type, for those whose last channel is alpha. */
const CHANNELS: Readonly<Record<number, number>> = { 4: 2, 6: 4 };
const GLANCE_BYTES = 512;
/** An empty picture packs about a thousand to one. */
const MAX_EMPTY_BYTES = 64 * 1024;

interface Chunk {
  type: string;
  start: number;
  length: number;
}

async function* chunksOf(file: FileBytes): AsyncGenerator<Chunk> {
  for (let at = 8;;) {
    const chunk = { length: (await file.view(at, 8)).getUint32(0), type: await file.tag(at + 4), start: at + 8 };
    if (chunk.type === "IEND") return;
    at = chunk.start + chunk.length + 4;
    if (at > file.size) throw cutShort();
    yield chunk;
  }
}

/** PNG's filters work channel by channel, so alpha is zero throughout exactly if its filtered bytes are. */
function hasZeroAlpha(packed: Uint8Array, width: number, channels: number, sampleBytes: number): boolean {
  const rows = inflateSync(packed, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 128 * MIB });
  const pixelBytes = channels * sampleBytes;
  for (let row = 0; row < rows.length; row += 1 + width * pixelBytes) {
    const end = Math.min(row + 1 + width * pixelBytes, rows.length);
    for (let alpha = row + 1 + pixelBytes - sampleBytes; alpha < end; alpha += pixelBytes) {
      if (rows[alpha]) return false;
    }
  }
  return true;
}

/** Whether it is the wholly transparent picture that stands for text-to-video. Only small files are unpacked. */
async function isEmpty(file: FileBytes, header: DataView): Promise<boolean> {
  const channels = CHANNELS[header.getUint8(9)];
  const isInterlaced = header.getUint8(12) !== 0;
  if (!channels || isInterlaced || file.size > MAX_EMPTY_BYTES) return false;
  const parts: Uint8Array[] = [];
  for await (const { type, start, length } of chunksOf(file)) {
    if (type === "IDAT") parts.push(await file.bytes(start, length));
  }
  const packed = Buffer.concat(parts);
  return [packed.subarray(0, GLANCE_BYTES), packed]
    .every((part) => hasZeroAlpha(part, header.getUint32(0), channels, header.getUint8(8) / 8));
}

export async function probePng(file: FileBytes): Promise<Media> {
  const header = await file.view(16, 13);
  const timing: Timing = { starts: [], end: 0 };
  let transparency: Media["transparency"] = header.getUint8(9) in CHANNELS ? "possible" : "none";
  let isAnimated = false, colours = 0;
  for await (const { type, start, length } of chunksOf(file)) {
    if (type === "acTL") isAnimated = true;
    if (type === "PLTE") colours = length / 3;
    if (type === "tRNS") {
      const coversPalette = header.getUint8(9) === PALETTE && length === colours && length <= 256;
      transparency = coversPalette && !(await file.bytes(start, length)).some(Boolean) ? "total" : "possible";
    }
    if (type === "fcTL") {
      const control = await file.view(start, 26);
      addFrame(timing, control.getUint16(20) / (control.getUint16(22) || 100));
    }
    // A still that ends as it should need not be walked to its end.
    if (type === "IDAT" && !isAnimated && await file.tag(file.size - 8) === "IEND") break;
  }
  if (!isAnimated && await isEmpty(file, header)) transparency = "total";
  return {
    format: "png",
    width: header.getUint32(0),
    height: header.getUint32(4),
    frameCount: isAnimated ? timing.starts.length : 1,
    timing: isAnimated ? timing : undefined,
    transparency,
  };
}
