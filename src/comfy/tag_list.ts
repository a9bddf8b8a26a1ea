import { LRUCache } from "lru-cache";
import { resolveStored } from "../config/stored_paths.ts";
import { mtimeOf, readText, tryStat } from "../files/read.ts";
import { MIB } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";
import { separatorOf, type Tag, tagKey, tagReader } from "../formats/prompts/tag_list.ts";
import type { Foundation } from "../foundation.ts";
import { pacer } from "../jobs/pacer.ts";
import type { Range } from "../library/query/listing.ts";

const MAX_BYTES = 64 * MIB;
const KEPT_MS = 15 * 60_000;
const LINES_AT_A_TIME = 500;

interface Entry {
  /** The tag and its aliases as keys, each after a line break. */
  keys: string;
  /** Where its line is in the file. A string for each of two million lines would take far more memory. */
  start: number;
  category: number;
  posts: number;
}

interface Loaded {
  entries: Entry[];
  tagAt(start: number): Tag | undefined;
}

export interface TagMatch extends Tag {
  /** Set when the tag's own name is not what matched. */
  alias?: string;
}

/** The user's list of prompt tags. It is in memory only while someone is typing prompts. */
export class TagList {
  readonly #loaded = new LRUCache<string, Promise<Loaded>>({
    max: 1,
    ttl: KEPT_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });

  constructor(private readonly base: Pick<Foundation, "data" | "settings" | "cleanup">) {
    base.cleanup.defer(() => this.#loaded.clear());
  }

  get file(): string {
    const { data, settings: { values: { tag_list_path } } } = this.base;
    return tag_list_path ? resolveStored(data, tag_list_path) : below(data.path, "tags.csv");
  }

  /** The tags that begin with the text, or have an alias that does. The most used are first. */
  async search(text: string, categories: number[], { offset, limit }: Range): Promise<TagMatch[]> {
    const info = await tryStat(this.file);
    if (!info) return [];
    const version = `${this.file} ${mtimeOf(info)} ${info.size}`;
    if (!this.#loaded.has(version)) this.#loaded.set(version, this.#load());
    const { entries, tagAt } = await this.#loaded.get(version)!;

    const key = tagKey(text), wanted = `\n${key}`;
    const matches = entries.values()
      .filter(({ keys, category }) => keys.includes(wanted) && (!categories.length || categories.includes(category)));
    return matches.drop(offset).take(limit).toArray().map(({ start }) => {
      const tag = tagAt(start)!;
      const isMatch = (name: string): boolean => tagKey(name).startsWith(key);
      return { ...tag, alias: isMatch(tag.name) ? undefined : tag.aliases.find(isMatch) };
    });
  }

  async #load(): Promise<Loaded> {
    const text = await readText(this.file, MAX_BYTES) ?? "";
    const read = tagReader(separatorOf(text));
    const entries: Entry[] = [];
    const pace = pacer();
    let lines = 0;
    for (const { 0: line, index: start } of text.matchAll(/[^\r\n]+/g)) {
      if (++lines % LINES_AT_A_TIME === 0) await pace();
      const tag = read(line);
      if (!tag) continue;
      // Joining makes one string, where adding would keep both halves.
      const keys = ["", tagKey([tag.name, ...tag.aliases].join("\n"))].join("\n");
      entries.push({ keys, start, category: tag.category, posts: tag.posts });
    }
    const tagAt = (start: number): Tag | undefined => read(/^[^\r\n]*/.exec(text.slice(start))![0]);
    return { entries: entries.sort((a, b) => b.posts - a.posts), tagAt };
  }
}
