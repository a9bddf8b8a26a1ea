/** What is being typed at the caret, and so what to suggest. */

export interface Term {
  kind: "loras" | "embeddings" | "wildcards" | "tags";
  search: string;
  /** Of tags. */
  category?: string;
  /** The stretch of the text that a suggestion replaces. */
  start: number;
  end: number;
}

const LONGEST_TERM = 200;

/** In each pattern the last group is the search. The first that matches counts. */
const OF_PROMPTS: [Term["kind"], RegExp][] = [
  ["loras", /<lora:([^:<>\n]*)$/i],
  ["embeddings", /\bemb(?:edding)?:([^:,()\n]*)$/i],
  ["wildcards", /(?<![^\s,(|{])\/wildcards? ([^,\n]*)$/i],
  ["wildcards", /(?<![^\s,(|{])__((?:(?!__)[^\s,])*)$/],
  ["tags", /(?<![^\s,(|{])\/(general|artist|copyright|character|meta|species|lore) ([^,\n]*)$/i],
  ["tags", /(?<=(?:^|[,\n(|{>]) *)([^\s,()|{}<>:/][^,\n()|{}<>:]+)$/],
];
const OF_LISTS: typeof OF_PROMPTS = [OF_PROMPTS[0]!, ["loras", /(?<=(?:^|[,\n>]) *)([^\s,<>:][^,\n<>:]*)$/]];

export function termAt(text: string, caret: number, field: "list" | "prompt"): Term | undefined {
  const before = text.slice(Math.max(0, caret - LONGEST_TERM), caret);
  for (const [kind, pattern] of field === "list" ? OF_LISTS : OF_PROMPTS) {
    const match = pattern.exec(before);
    if (!match) continue;
    // Retyping the name in a whole tag replaces that tag.
    const rest = /^<lora:/i.test(match[0]) ? /^[^<>\n]*>/.exec(text.slice(caret))?.[0] ?? "" : "";
    const category = match.length > 2 ? match[1] : undefined;
    return { kind, search: match.at(-1)!.trim(), category, start: caret - match[0].length, end: caret + rest.length };
  }
}

/** Brackets would change a tag's weight. Faces such as `^_^` and score tags keep their underscores. */
export function promptTag(tag: string): string {
  const spaced = tag.length <= 3 || tag.startsWith("score_") ? tag : tag.replaceAll("_", " ");
  return spaced.replace(/(?<!\\)[()]/g, "\\$&");
}
