/** What the library holds. Every figure is taken through the list's own filters, so it equals what the grid shows. */
import { type RawBuilder, sql } from "kysely";
import type { Kind } from "../formats/kinds.ts";
import { compareFolded, fold } from "../formats/text.ts";
import type { Foundation } from "../foundation.ts";
import type { Library } from "../library/library.ts";
import type { Model } from "../library/model.ts";
import type { Facet } from "../library/query/facets.ts";
import type { ModelFilter } from "../library/query/filter.ts";
import type { Range } from "../library/query/listing.ts";

export interface Amount {
  count: number;
  bytes: number;
}

export type Share = Amount & { value: string };

const AMOUNT = [sql<number>`count(*)`.as("count"), sql<number>`total(size)`.as("bytes")];

const GROUPINGS = {
  baseModel: sql<string>`base_model`,
  topFolder: sql<string>`substr(folder, 1, instr(folder || '/', '/') - 1)`,
} satisfies Record<string, RawBuilder<string>>;

export class Collection {
  constructor(private readonly services: Pick<Foundation, "memo"> & { library: Library }) {}

  async amount(filter: ModelFilter): Promise<Amount> {
    const { memo, library } = this.services;
    return (await memo.summary((await library.listing.matching(filter)).select(AMOUNT)))[0]!;
  }

  /** The largest share first. */
  async shares(filter: ModelFilter, by: keyof typeof GROUPINGS, measure: keyof Amount): Promise<readonly Share[]> {
    const { memo, library } = this.services;
    return await memo.summary(
      (await library.listing.matching(filter)).select([GROUPINGS[by].as("value"), ...AMOUNT])
        .groupBy("value").orderBy(measure, "desc").orderBy("value"),
    );
  }

  /** The tags of several kinds together, the most common first. */
  async tags(kinds: readonly Kind[]): Promise<Facet[]> {
    const all = await Promise.all(kinds.map((kind) => this.services.library.facets.tags({ kind })));
    return [...Map.groupBy(all.flat(), ({ value }) => fold(value)).values()]
      .map((same) => ({ value: same[0]!.value, count: same.reduce((sum, { count }) => sum + count, 0) }))
      .sort((a, b) => b.count - a.count || compareFolded(a.value, b.value));
  }

  async largest(filter: ModelFilter, limit: number): Promise<Model[]> {
    const sort = { key: "size", descending: true } as const;
    return (await this.services.library.listing.page(filter, sort, { offset: 0, limit })).models;
  }

  /** Models that were used equally often come in the order of their names, in either direction. */
  async byUsage(filter: ModelFilter, direction: "asc" | "desc", { offset, limit }: Range): Promise<Model[]> {
    const { memo, library } = this.services;
    const rows = await memo.summary(
      (await library.listing.matching(filter)).select("id")
        .orderBy("usage_count", direction).orderBy("name_key").orderBy("id").limit(limit).offset(offset),
    );
    return await library.models.byIds(rows.map(({ id }) => id));
  }

  async mostUsed(kind: Kind, limit: number): Promise<Model[]> {
    return (await this.byUsage({ kind }, "desc", { offset: 0, limit })).filter(({ usageCount }) => usageCount > 0);
  }
}
