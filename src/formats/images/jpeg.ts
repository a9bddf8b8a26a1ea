import { ascii, type EmbeddedTexts, viewOf } from "./embedded.ts";
import { readExif } from "./exif.ts";
import { readXmp } from "./xmp.ts";

const MARKER = { fill: 0xff, app1: 0xe1, comment: 0xfe, scan: 0xda, end: 0xd9 };
const XMP_PREFIX = "http://ns.adobe.com/xap/1.0/\0";

export function readJpeg(bytes: Uint8Array, texts: EmbeddedTexts): void {
  const view = viewOf(bytes);
  for (let at = 2; at + 4 <= bytes.length;) {
    const marker = bytes[at + 1];
    if (bytes[at] !== MARKER.fill || marker === MARKER.fill) {
      at++;
      continue;
    }
    if (marker === MARKER.scan || marker === MARKER.end) return;
    const end = at + 2 + view.getUint16(at + 2);
    if (end > bytes.length) break;
    const data = bytes.subarray(at + 4, end);
    if (marker === MARKER.comment) texts.addBytes("comment", data);
    if (marker === MARKER.app1 && ascii(data, 0, 4) === "Exif") readExif(data, texts);
    if (marker === MARKER.app1 && ascii(data, 0, XMP_PREFIX.length) === XMP_PREFIX) {
      readXmp(texts.admit("XMP", data), texts);
    }
    at = end;
  }
  texts.cutShort();
}
