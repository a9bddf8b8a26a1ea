import { words } from "../text.ts";

/** Chinese and Japanese have no spaces between words, so each of their characters is indexed as one. */
export function searchable(text: string): string {
  return text.normalize("NFKC").replace(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu, " $& ");
}

/** An FTS5 query for rows in which one of the fields has a word that begins with each word of the text. */
export function prefixQuery(text: string, fields: readonly string[]): string | undefined {
  const phrases = words(text).map((word) => searchable(word).replace(/[^\p{L}\p{N}\p{M}]+/gu, " ").trim())
    .filter(Boolean).map((phrase) => `"${phrase}"*`);
  return phrases.length > 0 && fields.length > 0
    ? fields.map((field) => `${field}: (${phrases.join(" AND ")})`).join(" OR ")
    : undefined;
}
