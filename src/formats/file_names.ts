/** Names that are valid on Windows, macOS and Linux alike, because libraries travel between them. */
import { AppError } from "./errors.ts";
import { fold } from "./text.ts";

/** In UTF-8. Of the 255 bytes that a name may have, this leaves room for the suffixes of side files. */
export const MAX_STEM_BYTES = 200;

const ILLEGAL = /[<>:"/\\|?*\p{Cc}\p{Cs}]/gu;
const RESERVED = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))/i;

/** The trash and pending deletes, the system's own folders, and version control. No scan looks into them. */
export const SKIPPED_FOLDERS =
  /^(\.lm-.*|\.git|\.trash.*|\$recycle\.bin|system volume information|@eadir|#recycle|__macosx)$/i;

/** The longest start of the text that fits into this many bytes of UTF-8. */
export function cutToBytes(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

/** What a model's name shares with all its side files: the folded text before the first dot. */
export function headOf(name: string): string {
  return fold(name.split(".", 1)[0]!);
}

function faultOf(name: string): string | undefined {
  const [illegal] = name.match(ILLEGAL) ?? [];
  if (!name.trim()) return "it is empty";
  if (illegal) return `it contains ${JSON.stringify(illegal)}`;
  if (/^[.\s]|[.\s]$/.test(name)) return "it begins or ends with a dot or a space";
  if (RESERVED.test(name) || SKIPPED_FOLDERS.test(name)) return "the system reserves that name";
  if (cutToBytes(name, MAX_STEM_BYTES) !== name) return `it is longer than ${MAX_STEM_BYTES} bytes`;
}

/** Refuses a folder name, or a file name without its extension, that a user typed. */
export function checkFileName(name: string): void {
  const fault = faultOf(name);
  if (fault) throw new AppError("invalid", `${JSON.stringify(name.slice(0, 80))} cannot be a name: ${fault}.`);
}

/** The nearest valid folder name, or file name without its extension, to any text. */
export function safeFileName(text: string, maxBytes = MAX_STEM_BYTES): string {
  const legal = text.replace(/\s+/g, " ").replace(ILLEGAL, "_").replace(/^[. ]+/, "");
  // One byte is kept for the mark that a reserved name gets.
  const name = cutToBytes(legal, maxBytes - 1).replace(/[. ]+$/, "").replace(RESERVED, "$&_");
  return !name || SKIPPED_FOLDERS.test(name) ? `_${name}` : name;
}
