import { words } from "./text.ts";

const THRESHOLD = 0.85;

/** Ratcliff/Obershelp: the longest common run, then the same again on either side of it. */
function matchedLength(a: string[], b: string[]): number {
  let best = 0, aEnd = 0, bEnd = 0;
  const runs = new Uint16Array(b.length + 1);
  for (let i = 1; i <= a.length; i++) {
    for (let j = b.length; j >= 1; j--) {
      const run = runs[j] = a[i - 1] === b[j - 1] ? runs[j - 1]! + 1 : 0;
      if (run > best || (run === best && i === aEnd)) [best, aEnd, bEnd] = [run, i, j];
    }
  }
  if (best === 0) return 0;
  return best + matchedLength(a.slice(0, aEnd - best), b.slice(0, bEnd - best)) +
    matchedLength(a.slice(aEnd), b.slice(bEnd));
}

/** The lengths, in characters, that a word similar to this one can have. */
export function similarLengths(query: string): { min: number; max: number } {
  const { length } = [...query];
  const ratio = (2 - THRESHOLD) / THRESHOLD;
  return { min: Math.ceil(length / ratio - 1e-9), max: Math.floor(length * ratio + 1e-9) };
}

export function isSimilar(word: string, query: string): boolean {
  const [a, b] = [[...word], [...query]];
  const reaches = (matched: number): boolean => 2 * matched / (a.length + b.length) >= THRESHOLD;
  // The first two tests are upper bounds that cost far less than the third.
  return reaches(Math.min(a.length, b.length)) && reaches(a.filter((character) => b.includes(character)).length) &&
    reaches(matchedLength(a, b));
}

/** Pieces of the query, of which every similar word holds at least one: each difference can spoil only one. */
export function surePieces(query: string): string[] {
  const characters = [...query];
  const differences = Math.floor((1 - THRESHOLD) * (characters.length + similarLengths(query).max) + 1e-9);
  const count = differences + 1;
  const cut = (index: number): number => Math.floor(index * characters.length / count);
  return Array.from({ length: count }, (_, index) => characters.slice(cut(index), cut(index + 1)).join(""));
}

/** Whether each word of the query is in the text or is similar to one of its words. Both are already folded. */
export function matchesFuzzily(text: string, query: string): boolean {
  return words(query).every((wanted) => text.includes(wanted) || words(text).some((word) => isSimilar(word, wanted)));
}
