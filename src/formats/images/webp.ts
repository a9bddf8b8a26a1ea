import { Buffer } from "node:buffer";
import { ascii, type EmbeddedTexts, viewOf } from "./embedded.ts";
import { readExif } from "./exif.ts";
import { readXmp } from "./xmp.ts";

const FLAG = { exif: 0x08, alpha: 0x10 };
const FIRST_CHUNK_AT = 12;

interface Chunk {
  type: string;
  data: Uint8Array;
}

function* chunksOf(bytes: Uint8Array): Generator<Chunk> {
  const view = viewOf(bytes);
  for (let at = FIRST_CHUNK_AT; at + 8 <= bytes.length;) {
    const length = view.getUint32(at + 4, true);
    if (at + 8 + length > bytes.length) return;
    yield { type: ascii(bytes, at, 4), data: bytes.subarray(at + 8, at + 8 + length) };
    at += 8 + length + length % 2;
  }
}

export function readWebp(bytes: Uint8Array, texts: EmbeddedTexts): void {
  for (const { type, data } of chunksOf(bytes)) {
    if (type === "EXIF") readExif(data, texts);
    if (type === "XMP ") readXmp(texts.admit("XMP", data), texts);
  }
  if (viewOf(bytes).getUint32(4, true) + 8 > bytes.length) texts.cutShort();
}

export function webpHasAlpha(bytes: Uint8Array): boolean {
  const type = ascii(bytes, FIRST_CHUNK_AT, 4);
  const flags = type === "VP8X" ? bytes[20] : type === "VP8L" ? bytes[24] : 0;
  return Boolean((flags ?? 0) & FLAG.alpha);
}

function encodeChunk({ type, data }: Chunk): Uint8Array {
  const head = Buffer.alloc(8, type);
  head.writeUInt32LE(data.length, 4);
  return Buffer.concat([head, data, new Uint8Array(data.length % 2)]);
}

/** The same pixels with other EXIF data. */
export function webpWithExif(
  bytes: Uint8Array,
  exif: Uint8Array,
  { width, height }: { width: number; height: number },
): Uint8Array<ArrayBuffer> {
  const chunks = [...chunksOf(bytes)];
  const header = Buffer.alloc(10);
  header[0] = (chunks.find(({ type }) => type === "VP8X")?.data[0] ?? 0) | FLAG.exif |
    (webpHasAlpha(bytes) ? FLAG.alpha : 0);
  header.writeUIntLE(width - 1, 4, 3);
  header.writeUIntLE(height - 1, 7, 3);
  const body = [
    { type: "VP8X", data: header },
    ...chunks.filter(({ type }) => !["VP8X", "EXIF", "XMP "].includes(type)),
    { type: "EXIF", data: exif },
    ...chunks.filter(({ type }) => type === "XMP "),
  ].map(encodeChunk);
  return new Uint8Array(encodeChunk({ type: "RIFF", data: Buffer.concat([Buffer.from("WEBP"), ...body]) }));
}
