import { LRUCache } from "lru-cache";
import { headOf } from "../../formats/file_names.ts";
import { splitFolder } from "../../formats/paths.ts";
import type { Workers } from "../../workers/pool.ts";

/** A folder is listed again after this long, to see what other programs did during a long operation. */
const LISTING_LIFE_MS = 30_000;

/** The names in folders, for one operation. A folder that is asked about twice is listed whole, once. */
export class FolderNames {
  readonly #asked = new Set<string>();
  #cache?: LRUCache<string, Map<string, string[]>>;

  constructor(private readonly workers: Workers) {}

  /** The names that begin as this one does, up to the first dot and in any case. */
  async like(path: string, name: string): Promise<string[]> {
    const head = headOf(name);
    if (!this.#asked.has(path)) {
      this.#asked.add(path);
      return await this.workers.quick.run("listFolder", { path, head });
    }
    const cache = this.#cache ??= new LRUCache({ max: 500, ttl: LISTING_LIFE_MS, ttlResolution: 0 });
    let listing = cache.get(path);
    if (!listing) cache.set(path, listing = Map.groupBy(await this.workers.quick.run("listFolder", { path }), headOf));
    return listing.get(head) ?? [];
  }

  /** Follows a change that the operation made itself. */
  note(path: string, isThere: boolean): void {
    const { folder, file } = splitFolder(path);
    const listing = this.#cache?.get(folder);
    const others = listing?.get(headOf(file))?.filter((name) => name !== file) ?? [];
    listing?.set(headOf(file), isThere ? [...others, file] : others);
  }
}
