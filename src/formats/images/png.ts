import { Buffer } from "node:buffer";
import { ascii, decodeBytes, type EmbeddedTexts, viewOf } from "./embedded.ts";
import { readExif } from "./exif.ts";
import { readXmp } from "./xmp.ts";

const MAX_KEY_BYTES = 79;
export const BIT_DEPTH_AT = 24;
export const COLOUR_TYPE_AT = 25;
const RGBA = 6;

/** ImageMagick and GIMP keep the EXIF of a converted picture as a name, a length and lines of hexadecimal. */
function rawProfile(text: Uint8Array = new Uint8Array()): Uint8Array {
  return Buffer.from(decodeBytes(text).trimStart().replace(/^\w+\s+\d+/, "").replace(/\s/g, ""), "hex");
}

function readText(type: string, data: Uint8Array, texts: EmbeddedTexts): void {
  const keyEnd = data.indexOf(0);
  if (keyEnd < 1 || keyEnd > MAX_KEY_BYTES) return;
  const key = ascii(data, 0, keyEnd);
  let start = keyEnd + (type === "zTXt" ? 2 : 1);
  // After two flags come a language and a translated key, each ended by a zero.
  if (type === "iTXt") start = data.indexOf(0, data.indexOf(0, keyEnd + 3) + 1) + 1;
  const compression = type === "zTXt" || (type === "iTXt" && data[keyEnd + 1]) ? "zlib" : undefined;
  const content = data.subarray(start);
  if (key === "XML:com.adobe.xmp") readXmp(texts.admit(key, content, compression), texts);
  else if (/^Raw profile type (exif|APP1)$/.test(key)) {
    readExif(rawProfile(texts.admit(key, content, compression)), texts);
  } else texts.addBytes(key, content, compression);
}

/** Up to the one that ends the file, or to the last whole one. */
export function* pngChunks(bytes: Uint8Array): Generator<{ type: string; data: Uint8Array }> {
  const view = viewOf(bytes);
  for (let at = 8; at + 12 <= bytes.length;) {
    const type = ascii(bytes, at + 4, 4), end = at + 8 + view.getUint32(at);
    if (end > bytes.length && type !== "IEND") return;
    yield { type, data: bytes.subarray(at + 8, end) };
    if (type === "IEND") return;
    at = end + 4;
  }
}

export function readPng(bytes: Uint8Array, texts: EmbeddedTexts): void {
  for (const { type, data } of pngChunks(bytes)) {
    if (type === "IEND") return;
    // ComfyUI's animated PNGs have a chunk of their own that is laid out like tEXt.
    if (["tEXt", "zTXt", "iTXt", "comf"].includes(type)) readText(type, data, texts);
    if (type === "eXIf") readExif(data, texts);
  }
  texts.cutShort();
}

/** Of the formats that are read, only PNG has more than one. */
export function bytesPerSample(image: Uint8Array): number {
  return ascii(image, 1, 3) === "PNG" && image[BIT_DEPTH_AT] === 16 ? 2 : 1;
}

export function pngHasAlpha(bytes: Uint8Array): boolean {
  return bytes[COLOUR_TYPE_AT] === RGBA;
}
