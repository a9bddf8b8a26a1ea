/** Tag lists as completion tools share them: `tag,category,post count,"alias,alias"`, or just a tag on each line. */
import { fold } from "../text.ts";

export interface Tag {
  name: string;
  category: number;
  posts: number;
  aliases: string[];
}

/** Danbooru's numbers, and e621's as merged lists shift them. */
export const TAG_CATEGORIES: Record<string, number[]> = {
  general: [0, 7],
  artist: [1, 8],
  copyright: [3, 10],
  character: [4, 11],
  meta: [5, 14],
  species: [12],
  lore: [15],
};

/** Tags are written with underscores or with spaces. */
export function tagKey(text: string): string {
  return fold(text).replaceAll("_", " ").trimStart();
}

/** Spreadsheets of many countries save with semicolons or tabs. */
export function separatorOf(text: string): string {
  return /([,;\t])\s*"?\d/.exec(text.slice(0, 4096))?.[1] ?? ",";
}

export function tagReader(separator: string): (line: string) => Tag | undefined {
  const field = new RegExp(`(?:^|${separator}) *(?:"((?:[^"]|"")*)"|([^${separator}]*))`, "g");
  return (line) => {
    const [name, category = "", posts = "", ...aliases] = [...line.matchAll(field)]
      .map(([, quoted, plain]) => (quoted?.replaceAll('""', '"') ?? plain!).trim());
    const isHeading = /^(tag|name|tag_name)$/i.test(name ?? "") && /^\D+$/.test(category);
    if (!name || isHeading) return undefined;
    return {
      name,
      category: Number(category) || 0,
      posts: Number(posts) || 0,
      aliases: aliases.flatMap((joined) => joined.split(",")).map((alias) => alias.trim()).filter(Boolean),
    };
  };
}
