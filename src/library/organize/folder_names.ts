import { LRUCache } from "lru-cache";
import { explaining } from "../../files/failures.ts";
import type { Step } from "../../files/plan.ts";
import { headOf } from "../../formats/file_names.ts";
import { below, splitFolder } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import type { Workers } from "../../workers/pool.ts";

/** A folder is listed again after this long, to see what other programs did during a long operation. */
const LISTING_LIFE_MS = 30_000;
const CACHED_HEADS = 250_000;

/** The names in folders, for one operation. A folder that is asked about twice is listed whole, once. */
export class FolderNames {
  readonly #asked = new Set<string>();
  readonly #subfolders = new Map<string, string[]>();
  #cache?: LRUCache<string, Map<string, string[]>>;

  constructor(private readonly workers: Workers) {}

  /** The files that begin as this one does, up to the first dot and in any case. */
  async like(path: string, name: string): Promise<string[]> {
    const head = headOf(name);
    if (!this.#asked.has(path)) {
      this.#asked.add(path);
      return await this.#list(path, head);
    }
    const cache = this.#cache ??= new LRUCache({
      maxSize: CACHED_HEADS,
      sizeCalculation: ({ size }) => size + 1,
      ttl: LISTING_LIFE_MS,
      ttlResolution: 0,
    });
    let listing = cache.get(path);
    if (!listing) cache.set(path, listing = Map.groupBy(await this.#list(path), headOf));
    return listing.get(head) ?? [];
  }

  /** Follows a change that the operation made itself. */
  follow(steps: readonly Step[]): void {
    for (const step of steps) {
      if ("move" in step) this.#note(step.move, false);
      if ("discard" in step) this.#note(step.discard, false);
      else this.#note(step.to, true);
    }
  }

  #note(path: string, isThere: boolean): void {
    const { folder, file } = splitFolder(path);
    const listing = this.#cache?.get(folder);
    const others = listing?.get(headOf(file))?.filter((name) => name !== file) ?? [];
    listing?.set(headOf(file), isThere ? [...others, file] : others);
  }

  /** A folder below `top` as it is spelt on disk, or as it was first asked for. `Anime` and `anime` stay one. */
  async spelling(top: string, folder: string): Promise<string> {
    let spelt = "";
    for (const segment of folder.split("/").filter(Boolean)) {
      const parent = below(top, spelt);
      const known = this.#subfolders.get(parent) ??
        await explaining(parent, this.workers.quick.run("listSubfolders", parent));
      this.#subfolders.set(parent, known);
      const name = known.includes(segment) ? segment : known.find((other) => fold(other) === fold(segment));
      if (name === undefined) known.push(segment);
      spelt = below(spelt, name ?? segment);
    }
    return spelt;
  }

  #list(path: string, head?: string): Promise<string[]> {
    return explaining(path, this.workers.quick.run("listFolder", { path, head }));
  }
}
