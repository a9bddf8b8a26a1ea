/** What the containers share: text under a key, and the limits on it. */
import { gunzipSync, inflateSync } from "node:zlib";
import { formatBytes, MIB } from "../limits.ts";

/** docs/recipes.md states these for users. */
export const IMAGE_LIMITS = {
  fileBytes: 128 * MIB,
  /** All the text of one image together, once inflated. */
  textBytes: 16 * MIB,
  texts: 256,
} as const;

const LABELLED_GRAPH = /^(prompt|workflow):\s*(?=\{)/i;

export function ascii(bytes: Uint8Array, start: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Programs write UTF-8 wherever they like, whatever the standard says, and Latin-1 is hardly ever valid UTF-8. */
export function decodeBytes(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

/** The texts of one image by lower-case key, and what stood in the way of reading more. */
export class EmbeddedTexts {
  readonly byKey = new Map<string, string>();
  readonly problems = new Set<string>();
  #bytesLeft: number = IMAGE_LIMITS.textBytes;
  #textsLeft: number = IMAGE_LIMITS.texts;

  /** The first text under a key stays. */
  add(key: string, raw: string): void {
    const text = raw.replaceAll("\0", "").replace(/^\uFEFF/, "");
    // Formats without named texts carry a ComfyUI graph in any field, behind its name.
    const [prefix = "", label = key] = LABELLED_GRAPH.exec(text) ?? [];
    if (text.trim()) this.byKey.getOrInsert(label.toLowerCase(), text.slice(prefix.length));
  }

  /** The bytes of a text, or undefined with a problem noted if they are damaged or too many. */
  admit(key: string, bytes: Uint8Array, compression?: "zlib" | "gzip"): Uint8Array | undefined {
    if (this.#textsLeft-- <= 0) return void this.problems.add(`The image has more than ${IMAGE_LIMITS.texts} texts.`);
    const tooLarge = `The text "${key}" is past the limit of ${formatBytes(IMAGE_LIMITS.textBytes)}.`;
    try {
      const inflate = compression === "gzip" ? gunzipSync : inflateSync;
      const text = compression ? inflate(bytes, { maxOutputLength: this.#bytesLeft + 1 }) : bytes;
      if (text.length > this.#bytesLeft) return void this.problems.add(tooLarge);
      this.#bytesLeft -= text.length;
      return text;
    } catch (error) {
      this.problems.add(error instanceof RangeError ? tooLarge : `The compressed text "${key}" is damaged.`);
      // The attempt cost as much as a text that fits, so that a file of many such texts is done with quickly.
      this.#bytesLeft >>= 1;
    }
  }

  addBytes(key: string, bytes: Uint8Array, compression?: "zlib" | "gzip"): void {
    const admitted = this.admit(key, bytes, compression);
    if (admitted) this.add(key, decodeBytes(admitted));
  }

  cutShort(): void {
    this.problems.add("The file is cut short.");
  }
}
