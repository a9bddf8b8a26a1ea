import { sql } from "kysely";
import { compareFolded, fold } from "../../formats/text.ts";
import type { Foundation } from "../../foundation.ts";
import type { ModelFilter } from "./filter.ts";
import type { Listing } from "./listing.ts";

export interface Facet {
  value: string;
  count: number;
}

export interface FolderTree {
  [name: string]: FolderTree;
}

export type FacetColumn = "base_model" | "architecture" | "sub_type" | "folder" | "initial";

/** Counts the models that pass a filter by one of their properties, the most common value first. */
export class Facets {
  constructor(private readonly base: Pick<Foundation, "db" | "memo">, private readonly listing: Listing) {}

  async of(column: FacetColumn, filter: ModelFilter): Promise<readonly Facet[]> {
    return await this.base.memo.summary(
      (await this.listing.matching(filter))
        .select((eb) => [eb.ref(column).as("value"), eb.fn.countAll<number>().as("count")])
        .groupBy(column).orderBy("count", "desc").orderBy("value"),
    );
  }

  /** As `Listing.count`, for a count that nothing waits for. */
  async total(filter: ModelFilter): Promise<number> {
    const query = (await this.listing.matching(filter)).select((eb) => eb.fn.countAll<number>().as("count"));
    return (await this.base.memo.summary(query))[0]!.count;
  }

  /** Tags that differ only in case count as one. */
  async tags(filter: ModelFilter, { containing = "", limit = Infinity } = {}): Promise<readonly Facet[]> {
    const ids = (await this.listing.matching(filter)).select("id");
    const tags = await this.base.memo.summary(
      this.base.db.selectFrom("model_tags")
        .select((eb) => [eb.fn.max("tag").as("value"), eb.fn.countAll<number>().as("count")])
        // Reading the tags in their own order needs no sort to group them.
        .where(sql<boolean>`+model_id IN ${ids}`)
        .groupBy("tag_key").orderBy("count", "desc").orderBy("tag_key"),
    );
    const wanted = fold(containing.trim());
    return tags.values().filter(({ value }) => !wanted || fold(value).includes(wanted)).take(limit).toArray();
  }

  /** The folders that hold models, sorted case-blind. */
  async folders(filter: ModelFilter): Promise<string[]> {
    return (await this.of("folder", filter)).map(({ value }) => value).sort(compareFolded);
  }
}

export function folderTree(folders: string[]): FolderTree {
  // Without a prototype, so that a folder may be called "constructor" or "__proto__".
  const tree: FolderTree = Object.create(null);
  for (const folder of folders.filter(Boolean)) {
    folder.split("/").reduce((node, name) => node[name] ??= Object.create(null), tree);
  }
  return tree;
}
