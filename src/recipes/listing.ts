import { type RawBuilder, type SelectQueryBuilder, sql } from "kysely";
import { listOf } from "../db/lists.ts";
import type { Tables } from "../db/tables.ts";
import type { SearchField } from "../db/tables/recipes.ts";
import type { Kind } from "../formats/kinds.ts";
import { prefixQuery } from "../formats/recipes/search_text.ts";
import { fold } from "../formats/text.ts";
import type { Foundation } from "../foundation.ts";
import type { Model } from "../library/model.ts";
import { allOf, anyOf, type Condition, inFolder } from "../library/query/conditions.ts";
import type { Facet } from "../library/query/facets.ts";
import { NO_TAGS } from "../library/query/filter.ts";
import { MATURE_LEVEL, type Range } from "../library/query/listing.ts";
import { shuffled } from "../library/query/ordering.ts";
import { DECISIVE_HASH_LENGTHS } from "./matcher.ts";

export const RECIPE_SORTS = ["date", "name", "loras_count", "opened", "random"] as const;

export interface RecipeFilter {
  folder?: string;
  recursive?: boolean;
  baseModels?: string[];
  favoritesOnly?: boolean;
  /** Any one of `include` is enough. */
  tags?: { include: string[]; exclude: string[] };
  search?: { text: string; fields: SearchField[] };
  /** The recipes that use any of these models, or that state this hash. */
  using?: { kind: Kind; models: Model[]; hash?: string };
}

export interface RecipeSort {
  key: typeof RECIPE_SORTS[number];
  descending: boolean;
  seed?: string;
}

type RecipeQuery = SelectQueryBuilder<Tables, "recipes", object>;

const OPENED = sql`(SELECT time FROM recipe_opened WHERE recipe_opened.id = recipes.id)`;

function hasAnyTag(tags: string[]): Condition {
  return anyOf([
    sql`number IN (SELECT number FROM recipe_tags WHERE tag IN ${listOf(tags)})`,
    ...tags.includes(NO_TAGS) ? [sql<boolean>`number NOT IN (SELECT number FROM recipe_tags)`] : [],
  ]);
}

/** The rules of the matcher, read from the side of the model. */
function namesModel({ sha256, autov3, civitai, stem, kind, folder, file }: Model): Condition {
  const hashes = [sha256, sha256.slice(0, 10), sha256.slice(0, 12), autov3 ?? ""].filter(Boolean);
  const names = sql`(
    SELECT ${fold(stem)} UNION ALL
    SELECT stem_key FROM former_names WHERE kind = ${kind.id} AND now_folder = ${folder} AND now_file = ${file}
  )`;
  return anyOf([
    sql`hash IN ${listOf(hashes)}`,
    sql`version_id = ${civitai.id || null}`,
    allOf([
      sql`name_key IN ${names}`,
      Boolean(sha256) && sql`length(hash) NOT IN ${listOf(DECISIVE_HASH_LENGTHS)}`,
      Boolean(civitai.id) && sql`+version_id IS NULL`,
    ]),
  ]);
}

function uses({ kind, models, hash }: NonNullable<RecipeFilter["using"]>): Condition {
  const ways = [...models.map(namesModel), ...hash ? [sql<boolean>`hash = ${hash}`] : []];
  return sql`number IN (SELECT number FROM recipe_models WHERE kind = ${kind.id} AND ${anyOf(ways)})`;
}

function matchesSearch({ text, fields }: NonNullable<RecipeFilter["search"]>): Condition {
  const query = prefixQuery(text, fields);
  return query ? sql`number IN (SELECT rowid FROM recipe_search WHERE recipe_search MATCH ${query})` : sql`false`;
}

function orderOf({ key, descending, seed = "" }: RecipeSort): RawBuilder<unknown> {
  const terms = {
    date: [sql`created`, sql`place`],
    name: [sql`title_order`, sql`place`],
    loras_count: [sql`lora_count`, sql`created`, sql`place`],
    opened: [OPENED, sql`place`],
    random: [shuffled(seed, "number"), sql`number`],
  }[key];
  return sql.join(descending ? terms.map((term) => sql`${term} DESC`) : terms);
}

/** Filters, sorts, counts and pages in SQL. */
export class RecipeListing {
  constructor(private readonly base: Foundation) {}

  count(filter: RecipeFilter): Promise<number> {
    return this.#count(this.#matching(filter));
  }

  async page(filter: RecipeFilter, sort: RecipeSort, range: Range): Promise<{ numbers: number[]; total: number }> {
    const query = this.#matching(filter)
      .$if(sort.key === "opened", (all) => all.where(sql<boolean>`id IN (SELECT id FROM recipe_opened)`));
    const rows = await query.select("number").orderBy(orderOf(sort)).limit(range.limit).offset(range.offset).execute();
    return { numbers: rows.map(({ number }) => number), total: await this.#count(query) };
  }

  async ids(filter: RecipeFilter): Promise<string[]> {
    return (await this.#matching(filter).select("id").orderBy("created", "desc").execute()).map(({ id }) => id);
  }

  /** The most common value first. */
  facet(column: "base_model" | "folder"): Promise<readonly Facet[]> {
    return this.base.memo.rows(
      this.#matching({}).select((eb) => [eb.ref(column).as("value"), eb.fn.countAll<number>().as("count")])
        .groupBy(column).orderBy("count", "desc").orderBy("value"),
    );
  }

  async tags(containing = ""): Promise<Facet[]> {
    const tags = await this.base.memo.rows(
      this.base.db.selectFrom("recipe_tags").select((eb) => ["tag as value", eb.fn.countAll<number>().as("count")])
        .where(sql<boolean>`+number IN ${this.#matching({}).select("number")}`)
        .groupBy("tag").orderBy("count", "desc").orderBy("tag"),
    );
    return tags.filter(({ value }) => fold(value).includes(fold(containing.trim())));
  }

  #matching(
    { folder, recursive = true, baseModels = [], favoritesOnly, tags, search, using }: RecipeFilter,
  ): RecipeQuery {
    return this.base.db.selectFrom("recipes").where(allOf([
      this.base.settings.values.show_only_sfw && sql`mature_level < ${MATURE_LEVEL}`,
      folder !== undefined && inFolder(folder, recursive),
      baseModels.length > 0 && sql`base_model IN ${listOf(baseModels)}`,
      favoritesOnly && sql`favorite`,
      tags && tags.include.length > 0 && hasAnyTag(tags.include),
      tags && tags.exclude.length > 0 && sql`NOT ${hasAnyTag(tags.exclude)}`,
      search && matchesSearch(search),
      using && uses(using),
    ]));
  }

  async #count(query: RecipeQuery): Promise<number> {
    return (await this.base.memo.rows(query.select((eb) => eb.fn.countAll<number>().as("count"))))[0]!.count;
  }
}
