/** The few text fields of EXIF in which generators leave their settings. */
import { Buffer } from "node:buffer";
import { ascii, decodeBytes, type EmbeddedTexts, viewOf } from "./embedded.ts";

const TAG = { description: 0x10e, make: 0x10f, model: 0x110, exif: 0x8769, userComment: 0x9286, xpComment: 0x9c9c };
const TYPE = { ascii: 2, long: 4, undefined: 7 };
const ENTRY_BYTES = 12;

const KEYS: Readonly<Record<number, string>> = {
  0x10d: "documentname",
  [TAG.description]: "description",
  [TAG.make]: "make",
  [TAG.model]: "model",
  0x131: "software",
  0x927c: "makernote",
  [TAG.userComment]: "usercomment",
  [TAG.xpComment]: "xpcomment",
};

/** Writers disagree on the byte order and ignore the file's own. Settings are mostly ASCII, whose zeros tell. */
function decodeUtf16(bytes: Uint8Array): string {
  const zeros = bytes.reduce((balance, byte, index) => byte ? balance : balance + (index % 2 ? 1 : -1), 0);
  const isLittle = bytes[0] === 0xff && bytes[1] === 0xfe || zeros > 0;
  return new TextDecoder(isLittle ? "utf-16le" : "utf-16be").decode(bytes);
}

function decodeField(tag: number, bytes: Uint8Array): string {
  if (tag === TAG.xpComment) return new TextDecoder("utf-16le").decode(bytes);
  const charset = tag === TAG.userComment ? ascii(bytes, 0, 8).replaceAll("\0", "") : undefined;
  const text = bytes.subarray(8);
  if (charset === "UNICODE") return text.subarray(0, -1).includes(0) ? decodeUtf16(text) : decodeBytes(text);
  return decodeBytes(charset === "ASCII" || charset === "" ? text : bytes);
}

export function readExif(block: Uint8Array, texts: EmbeddedTexts): void {
  const tiff = ascii(block, 0, 4) === "Exif" ? block.subarray(6) : block;
  if (tiff.length < 8) return;
  const view = viewOf(tiff), little = ascii(tiff, 0, 2) === "II";
  const readDirectory = (start: number, isFirst: boolean): void => {
    if (start + 2 > tiff.length) return;
    const end = Math.min(start + 2 + view.getUint16(start, little) * ENTRY_BYTES, tiff.length);
    let inner: number | undefined;
    for (let at = start + 2; at + ENTRY_BYTES <= end; at += ENTRY_BYTES) {
      const tag = view.getUint16(at, little), length = view.getUint32(at + 4, little);
      const offset = view.getUint32(at + 8, little), key = KEYS[tag];
      if (tag === TAG.exif) inner = offset;
      if (!key) continue;
      const from = length > 4 ? offset : at + 8;
      const bytes = texts.admit(key, tiff.subarray(from, from + length));
      if (bytes) texts.add(key, decodeField(tag, bytes));
    }
    if (isFirst && inner) readDirectory(inner, false);
  };
  readDirectory(view.getUint32(4, little), true);
}

export interface ExifFields {
  userComment: string;
  description?: string;
  model?: string;
}

export function encodeExif({ userComment, description, model }: ExifFields): Uint8Array {
  const labels = ([[TAG.description, description], [TAG.model, model]] as const)
    .flatMap(([tag, text]) => text ? [{ tag, bytes: Buffer.from(`${text}\0`.padEnd(5, "\0")) }] : []);
  const comment = Buffer.concat([Buffer.from("UNICODE\0"), Buffer.from(userComment, "utf16le").swap16()]);
  const directorySize = (entries: number): number => 2 + entries * ENTRY_BYTES + 4;
  const inner = 8 + directorySize(labels.length + 1);
  const head = Buffer.alloc(inner + directorySize(1));
  const parts: Uint8Array[] = [head];
  let size = head.length;
  const append = (bytes: Uint8Array): number => {
    const start = size, padding = bytes.length % 2;
    parts.push(bytes, new Uint8Array(padding));
    size += bytes.length + padding;
    return start;
  };
  const writeDirectory = (
    start: number,
    entries: [tag: number, type: number, count: number, value: number][],
  ): void => {
    let at = head.writeUInt16BE(entries.length, start);
    for (const [tag, type, count, value] of entries) {
      at = head.writeUInt32BE(value, head.writeUInt32BE(count, head.writeUInt16BE(type, head.writeUInt16BE(tag, at))));
    }
  };
  head.write("MM\0*\0\0\0\x08", "latin1");
  writeDirectory(8, [
    ...labels.map(({ tag, bytes }): [number, number, number, number] => [tag, TYPE.ascii, bytes.length, append(bytes)]),
    [TAG.exif, TYPE.long, 1, inner],
  ]);
  writeDirectory(inner, [[TAG.userComment, TYPE.undefined, comment.length, append(comment)]]);
  return Buffer.concat(parts);
}
