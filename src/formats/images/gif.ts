import { Buffer } from "node:buffer";
import type { EmbeddedTexts } from "./embedded.ts";

const BLOCK = { extension: 0x21, comment: 0xfe, image: 0x2c, end: 0x3b };

function paletteBytes(flags = 0): number {
  return flags & 0x80 ? 3 * (2 << (flags & 7)) : 0;
}

export function readGif(bytes: Uint8Array, texts: EmbeddedTexts): void {
  for (let at = 13 + paletteBytes(bytes[10]); at < bytes.length; at++) {
    if (bytes[at] === BLOCK.end) return;
    const isComment = bytes[at] === BLOCK.extension && bytes[at + 1] === BLOCK.comment;
    at += bytes[at] === BLOCK.image ? 11 + paletteBytes(bytes[at + 9]) : 2;
    const pieces: Uint8Array[] = [];
    for (let length; (length = bytes[at]); at += length + 1) {
      if (isComment && pieces.length < 0xffff) pieces.push(bytes.subarray(at + 1, at + 1 + length));
    }
    if (isComment) texts.addBytes("comment", Buffer.concat(pieces));
  }
  texts.cutShort();
}
