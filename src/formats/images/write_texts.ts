/** Puts text into an image without touching its pixels. */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { containerOf } from "./container.ts";
import { ascii, viewOf } from "./embedded.ts";
import { encodeExif } from "./exif.ts";
import { sizeOf } from "./pixels.ts";
import { webpWithExif } from "./webp.ts";

export interface WrittenTexts {
  parameters: string;
  /** ComfyUI's two forms of a graph. */
  workflow?: string;
  prompt?: string;
}

const JPEG = { app0: 0xffe0, app1: 0xffe1, firstOther: 0xfff0, segmentBytes: 0xffff };

function exifOf({ parameters, workflow, prompt }: WrittenTexts): Uint8Array {
  return encodeExif({
    userComment: parameters,
    description: workflow && `Workflow:${workflow}`,
    model: prompt && `prompt:${prompt}`,
  });
}

export function pngChunk(type: string, data: Uint8Array): Uint8Array {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** The graphs of a PNG have chunks of their own, which stay. */
function pngWith(bytes: Uint8Array, { parameters }: WrittenTexts): Uint8Array[] {
  const chunk = pngChunk("iTXt", Buffer.from(`parameters\0\0\0\0\0${parameters}`));
  const parts = [bytes.subarray(0, 8)];
  for (let at = 8, end; at + 12 <= bytes.length; at = end) {
    end = at + 12 + viewOf(bytes).getUint32(at);
    if (!/^(tEXt|zTXt|iTXt)parameters\0$/.test(ascii(bytes, at + 4, 15))) parts.push(bytes.subarray(at, end));
  }
  // The header has to stay first.
  return parts.toSpliced(2, 0, chunk);
}

function jpegWith(bytes: Uint8Array, texts: WrittenTexts): Uint8Array[] | undefined {
  const segment = Buffer.concat([Buffer.alloc(4), Buffer.from("Exif\0\0"), exifOf(texts)]);
  if (segment.length - 2 > JPEG.segmentBytes) return undefined;
  segment.writeUInt16BE(segment.length - 2, segment.writeUInt16BE(JPEG.app1));
  const view = viewOf(bytes), parts = [bytes.subarray(0, 2)];
  let at = 2;
  while (at + 4 <= bytes.length && view.getUint16(at) >= JPEG.app0 && view.getUint16(at) < JPEG.firstOther) {
    const end = at + 2 + view.getUint16(at + 2);
    if (ascii(bytes, at + 4, 4) !== "Exif") parts.push(bytes.subarray(at, end));
    at = end;
  }
  return [...parts, segment, bytes.subarray(at)];
}

/** Undefined if the format has no room for them. */
export function withTexts(bytes: Uint8Array, texts: WrittenTexts): Uint8Array<ArrayBuffer> | undefined {
  const extension = containerOf(bytes)?.extension, size = sizeOf(bytes);
  if (!size?.width || !size.height) return undefined;
  if (extension === ".webp") return webpWithExif(bytes, exifOf(texts), size);
  const parts = extension === ".png"
    ? pngWith(bytes, texts)
    : extension === ".jpg"
    ? jpegWith(bytes, texts)
    : undefined;
  return parts && new Uint8Array(Buffer.concat(parts));
}
