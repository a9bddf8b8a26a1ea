import { AppError } from "./errors.ts";

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Without a byte-order mark, UTF-16 still shows in the zero half of an ASCII first character.
  if (first && second === 0) return "utf-16le";
  if (first === 0 && second) return "utf-16be";
  return "utf-8";
}

/** Decodes a file as editors save it. A legacy code page is refused, because a guess would garble names silently. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\uFEFF+/, "");
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const line = lineAt(text, text.indexOf("\uFFFD"));
    throw new AppError("invalid", `${fileName}, line ${line}: the text is not UTF-8 or UTF-16. Save it as UTF-8.`);
  }
}

export function lineAt(text: string, position: number): number {
  return text.slice(0, Math.max(position, 0)).split(/\r\n?|\n/).length;
}

/** The form in which text is compared: case-blind, with composed and decomposed accents alike. */
export function fold(text: string): string {
  // Normalising is slow, and nearly all names are ASCII.
  return /[^ -~]/.test(text) ? text.toLowerCase().normalize("NFC") : text.toLowerCase();
}

export function words(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function compareFolded(a: string, b: string): number {
  return compareText(fold(a), fold(b)) || compareText(a, b);
}

/** A key whose plain order is the natural order of the text: "2" before "10", and numbers before anything else. */
export function naturalKey(text: string): string {
  return fold(text).replace(/\d+/g, (digits) => {
    const number = digits.replace(/^0+(?=\d)/, "");
    return "\x01" + String.fromCharCode(0x30 + Math.min(number.length, 0x1000)) + number;
  });
}

export const CJK_INITIAL = "漢";

/** The letter under which a name is filed: `#` for digits, `@` for symbols and one letter for all of CJK. */
export function initialOf(name: string): string {
  const [first = ""] = name.normalize("NFC");
  if (/\p{Nd}/u.test(first)) return "#";
  if (/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Bopomofo}]/u.test(first)) return CJK_INITIAL;
  return /\p{L}/u.test(first) ? first.toUpperCase() : "@";
}
