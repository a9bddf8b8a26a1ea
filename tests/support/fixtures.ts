import { createHash } from "node:crypto";
import { encodeSafetensors } from "../../src/formats/safetensors.ts";

export { landscape as picture } from "../../src/demo/picture.ts";

export const utf8 = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text);

export const sha256 = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

/** A valid model file. The same `content` gives the same bytes; without one, each is different. */
export function lora(
  content: string = crypto.randomUUID(),
  metadata: Record<string, string> = {},
): Uint8Array<ArrayBuffer> {
  return encodeSafetensors({ weight: [content.length] }, metadata, utf8(content + content));
}

/** A 1 × 1 PNG. */
export const PNG = Uint8Array.fromBase64(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
);

/** A model and its sidecar, to spread into a tree: `...model("loras/ink", { notes: "best at 0.6" })`. */
export function model(stem: string, sidecar: object, bytes = lora()): Record<string, Uint8Array | object> {
  return {
    [`${stem}.safetensors`]: bytes,
    [`${stem}.metadata.json`]: { sha256: sha256(bytes), size: bytes.length, ...sidecar },
  };
}

function utf16(text: string, littleEndian: boolean): Uint8Array<ArrayBuffer> {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

/** The ways in which editors save the same text. */
export const SAVED_AS: Record<string, (text: string) => Uint8Array<ArrayBuffer>> = {
  "UTF-8 with a BOM": (text) => utf8(`\uFEFF${text}`),
  "CRLF": (text) => utf8(text.replaceAll("\n", "\r\n")),
  "UTF-16 LE": (text) => utf16(`\uFEFF${text.replaceAll("\n", "\r\n")}`, true),
  "UTF-16 BE": (text) => utf16(`\uFEFF${text}`, false),
  "UTF-16 without a BOM": (text) => utf16(text, true),
};
