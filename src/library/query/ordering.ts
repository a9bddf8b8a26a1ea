/** The order of a list, and the grouping of a model's versions that some orders depend on. */
import { type RawBuilder, sql } from "kysely";
import type { SettingValues } from "../../config/settings_schema.ts";
import { seedFrom } from "../../formats/random.ts";
import { allOf, anyOf, type Condition, inFolder } from "./conditions.ts";
import type { ModelFilter, ModelSort } from "./filter.ts";

type Term = RawBuilder<unknown>;
type DisplaySettings = Pick<SettingValues, "model_name_display" | "version_grouping">;

/** A run of the list. The list is its sections one after another, so each can be read in the order of an index. */
export interface Section {
  where: Condition;
  orderBy: Term[];
}

function versionsOfSameModel({ version_grouping }: DisplaySettings): RawBuilder<unknown> {
  return sql`FROM models AS other
    WHERE other.kind = models.kind AND other.hidden = models.hidden AND other.group_key = models.group_key
    ${version_grouping === "same_base" ? sql`AND other.base_model = models.base_model` : sql``}`;
}

export function versionCount(settings: DisplaySettings): RawBuilder<number> {
  return sql`(SELECT count(*) ${versionsOfSameModel(settings)})`;
}

export function isNewestVersion(settings: DisplaySettings): Condition {
  return sql`NOT EXISTS (
    SELECT 1 ${versionsOfSameModel(settings)} AND (other.group_rank, models.id) > (models.group_rank, other.id)
  )`;
}

/** Squaring modulo a prime scatters consecutive ids, differently for each seed. */
export function shuffled(seed: string, column = "id"): Term {
  const prime = sql.lit(2_147_483_647);
  const [factor, offset] = [seedFrom(seed) >>> 2 | 1 << 20, seedFrom(`${seed}+`)];
  const mixed = sql`((${sql.ref(column)} * CAST(${factor} AS INTEGER) + CAST(${offset} AS INTEGER)) % ${prime})`;
  return sql`${mixed} * ${mixed} % ${prime}`;
}

function sortTerms(sort: ModelSort, settings: DisplaySettings): Term[] {
  if (sort.key === "random") return [shuffled(sort.seed ?? ""), sql`id`];
  const [natural, plain] = settings.model_name_display === "file_name"
    ? ["stem_order", "stem_key"]
    : ["name_order", "name_key"];
  const leading = {
    name: [natural],
    versions_count: [natural],
    date: ["added", plain],
    size: ["size", plain],
    usage: ["usage_count", plain],
  };
  return directed(sort, (sort.key ? [...leading[sort.key], "path_key", "id"] : ["id"]).map((name) => sql.ref(name)));
}

function directed({ descending }: ModelSort, terms: Term[]): Term[] {
  return descending ? terms.map((term) => sql`${term} DESC`) : terms;
}

/** One section for each included folder, in their order, in which a file that an earlier one has is left out. */
function folderSections(filter: ModelFilter, orderBy: Term[]): Section[] {
  const inEach = (column: string): Condition[] =>
    filter.folders!.include!.map((folder) => inFolder(folder, filter.recursive ?? true, column));
  const [own, others] = [inEach("folder"), inEach("copy.folder")];
  return own.map((inThis, index) => {
    const isEarlier = anyOf([...others.slice(0, index), sql`(${others[index]} AND copy.id < models.id)`]);
    const hasEarlierCopy = sql<boolean>`EXISTS (
      SELECT 1 FROM models AS copy
      WHERE copy.sha256 = models.sha256 AND +copy.kind = models.kind AND copy.hidden = models.hidden AND ${isEarlier}
    )`;
    return { where: allOf([inThis, sql`NOT ${anyOf([...own.slice(0, index), hasEarlierCopy])}`]), orderBy };
  });
}

export function sectionsOf(filter: ModelFilter, sort: ModelSort, settings: DisplaySettings): Section[] {
  if (filter.group !== undefined) return [{ where: sql`true`, orderBy: [sql`group_rank DESC`, sql`id`] }];
  const orderBy = sortTerms(sort, settings);
  const grouped: Condition = sql`group_key IS NOT NULL`;
  const single: Section = { where: sql`group_key IS NULL`, orderBy };

  if (sort.key === "versions_count") {
    const bySize = directed(sort, [versionCount(settings)]);
    if (!filter.newestOnly) {
      return [{ where: grouped, orderBy: [...bySize, sql`group_key, base_model, group_rank DESC, id`] }, single];
    }
    const groups = { where: grouped, orderBy: [...bySize, ...orderBy] };
    return sort.descending ? [groups, single] : [single, groups];
  }
  if (filter.newestOnly && !filter.groupsInPlace) return [{ where: grouped, orderBy }, single];
  return filter.folders?.include?.length ? folderSections(filter, orderBy) : [{ where: sql`true`, orderBy }];
}
