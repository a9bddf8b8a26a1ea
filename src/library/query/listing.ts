import { sql } from "kysely";
import { listOf } from "../../db/lists.ts";
import type { Foundation } from "../../foundation.ts";
import type { Model } from "../model.ts";
import type { Models } from "../models.ts";
import { allOf, type ModelQuery, onShelf, simpleConditions } from "./conditions.ts";
import type { ModelFilter, ModelSort } from "./filter.ts";
import { namePatternCondition } from "./name_patterns.ts";
import { isNewestVersion, type Section, sectionsOf, versionCount } from "./ordering.ts";
import { searchCondition } from "./search.ts";

export interface ListedModel extends Model {
  /** How many versions it stands for, when only the newest are listed. */
  versionCount?: number;
}

export interface ModelPage {
  models: ListedModel[];
  total: number;
}

export interface Range {
  offset: number;
  limit: number;
}

export const MATURE_LEVEL = 4;

/** Up to this many matches are fetched and sorted. More are picked out while an index is read in order. */
export const FEW_MATCHES = 2000;

/** Filters, sorts, counts and pages in SQL. Only the models of the page are loaded. */
export class Listing {
  constructor(private readonly base: Pick<Foundation, "db" | "memo" | "settings">, private readonly models: Models) {}

  /** The models that pass a filter, as a query to build on. */
  async matching(filter: ModelFilter): Promise<ModelQuery> {
    return (await this.#plans(filter)).forFew;
  }

  async count(filter: ModelFilter): Promise<number> {
    return await this.#count(await this.matching(filter));
  }

  /** The ids of a page, or of the whole list, and the length of the whole list. */
  async ids(
    filter: ModelFilter,
    sort: ModelSort = {},
    { offset, limit }: Range = { offset: 0, limit: Number.MAX_SAFE_INTEGER },
  ): Promise<{ ids: number[]; total: number }> {
    const { forFew, forMany } = await this.#plans(filter);
    let ids: number[] = [], total = 0;
    for (const section of sectionsOf(filter, sort, this.base.settings.values)) {
      const matches = forFew.where(section.where);
      const count = await this.#count(matches);
      const range = { offset: Math.max(offset - total, 0), limit: limit - ids.length };
      if (range.limit > 0 && range.offset < count) {
        const query = count <= FEW_MATCHES ? this.#collected(matches) : forMany.where(section.where);
        ids = ids.concat(await this.#idsIn(query, section, range));
      }
      total += count;
    }
    return { ids, total };
  }

  async page(filter: ModelFilter, sort: ModelSort, range: Range): Promise<ModelPage> {
    const { ids, total } = await this.ids(filter, sort, range);
    const models: ListedModel[] = await this.models.byIds(ids);
    if (filter.newestOnly && filter.group === undefined) {
      const rows = await this.base.db.selectFrom("models").where("id", "in", listOf(ids)).where(
        "group_key",
        "is not",
        null,
      )
        .select(["id", versionCount(this.base.settings.values).as("count")]).execute();
      const counts = new Map(rows.map(({ id, count }) => [id, count]));
      for (const model of models) model.versionCount = counts.get(model.id);
    }
    return { models, total };
  }

  async #plans(filter: ModelFilter): Promise<{ forFew: ModelQuery; forMany: ModelQuery }> {
    const { db, settings } = this.base;
    const search = filter.search?.text ? await searchCondition(db, filter.search) : undefined;
    const query = db.selectFrom("models").where(allOf([
      settings.values.show_only_sfw && !filter.withMature && sql`mature_level < ${MATURE_LEVEL}`,
      ...simpleConditions(filter),
      search?.condition,
      await namePatternCondition(db, filter),
      filter.newestOnly && filter.group === undefined && isNewestVersion(settings.values),
    ]));
    // A search or hash names its candidates; anything else that needs whole rows reads them fastest in table order.
    const startsFromRows = Boolean(search || filter.hashes);
    return { forFew: query.where(onShelf(filter, !startsFromRows)), forMany: query.where(onShelf(filter)) };
  }

  async #count(query: ModelQuery): Promise<number> {
    return (await this.base.memo.rows(query.select((eb) => eb.fn.countAll<number>().as("count"))))[0]!.count;
  }

  /** Left to itself, SQLite would follow the sort's index through every row of the library to find a few. */
  #collected(matches: ModelQuery): ModelQuery {
    return this.base.db.selectFrom("models").where("id", "in", matches.select("id"));
  }

  async #idsIn(query: ModelQuery, { orderBy }: Section, { offset, limit }: Range): Promise<number[]> {
    const rows = await query.select("id").orderBy(sql.join(orderBy)).limit(limit).offset(offset).execute();
    return rows.map(({ id }) => id);
  }
}
