/** The SQL for each part of a filter, over the table `models`. */
import { type RawBuilder, type SelectQueryBuilder, sql } from "kysely";
import { listOf } from "../../db/lists.ts";
import type { Tables } from "../../db/tables.ts";
import { HIDDEN } from "../../db/tables/library.ts";
import { LICENSE } from "../../formats/license.ts";
import { ARCHITECTURES, architecturesFitting, type Build } from "../../formats/identify/architectures.ts";
import { tagKey } from "../scan/index_rows.ts";
import { type IncludeExclude, type ModelFilter, NO_ARCHITECTURE, NO_TAGS } from "./filter.ts";

export type Condition = RawBuilder<boolean>;
export type ModelQuery = SelectQueryBuilder<Tables, "models", Record<never, never>>;

export function anyOf(conditions: Condition[]): Condition {
  return conditions.length ? sql`(${sql.join(conditions, sql` OR `)})` : sql`false`;
}

export function allOf(conditions: (Condition | false | undefined)[]): Condition {
  const given = conditions.filter((condition) => !!condition);
  return given.length ? sql`(${sql.join(given, sql` AND `)})` : sql`true`;
}

/** Any of the included values, if there are some, and none of the excluded. */
export function includeExclude(
  { include = [], exclude = [] }: IncludeExclude = {},
  matches: (value: string) => Condition,
): Condition | undefined {
  if (include.length + exclude.length === 0) return undefined;
  return allOf([include.length > 0 && anyOf(include.map(matches)), sql`NOT ${anyOf(exclude.map(matches))}`]);
}

export function inFolder(folder: string, recursive: boolean, column = "folder"): Condition {
  const ref = sql.ref(column);
  if (!recursive) return sql`${ref} = ${folder}`;
  // "0" follows "/", so the range holds exactly the descendants.
  return folder ? sql`(${ref} = ${folder} OR (${ref} >= ${folder + "/"} AND ${ref} < ${folder + "0"}))` : sql`true`;
}

export function withHashes(hashes: string[]): Condition {
  const list = listOf(hashes.map((hash) => hash.trim().toLowerCase()));
  return sql`id IN (SELECT id FROM models WHERE sha256 IN ${list} UNION ALL SELECT id FROM models WHERE autov3 IN ${list})`;
}

function tagged(tag: string): Condition {
  if (tag === NO_TAGS) return sql`tags_key = ''`;
  return sql`EXISTS (SELECT 1 FROM model_tags WHERE tag_key = ${tagKey(tag)} AND model_id = models.id)`;
}

function tagCondition({ include = [], exclude, all }: ModelFilter["tags"] = {}): Condition | undefined {
  if (!all) return includeExclude({ include, exclude }, tagged);
  const everyTag = allOf(include.filter((tag) => tag !== NO_TAGS).map(tagged));
  const untaggedToo = include.includes(NO_TAGS) ? [tagged(NO_TAGS)] : [];
  return allOf([anyOf([everyTag, ...untaggedToo]), includeExclude({ exclude }, tagged)]);
}

function licensed(bit: number, wanted: boolean | undefined): Condition | undefined {
  return wanted === undefined ? undefined : sql`(license & ${bit} != 0) = ${Number(wanted)}`;
}

function oneOf(column: string, values: (string | number)[] | undefined): Condition | undefined {
  return values?.length ? sql`${sql.ref(column)} IN (${sql.join(values)})` : undefined;
}

function ofBuild(architectures: string[], variant: Build["variant"]): Condition {
  return allOf([oneOf("architecture", architectures) ?? sql`false`, !!variant && oneOf("variant", ["", variant])]);
}

/** The two directions of `fits`, in SQL. */
function fitting({ worksWith, loads }: ModelFilter): (Condition | undefined)[] {
  const isBase = (base: string): boolean => architecturesFitting(base).includes(loads?.architecture ?? "");
  return [
    worksWith && ofBuild(worksWith.architecture ? architecturesFitting(worksWith.architecture) : [], worksWith.variant),
    loads && ofBuild(Object.keys(ARCHITECTURES).filter(isBase), loads.variant),
  ];
}

function usedOn(kind: string, period: string): Condition {
  const inPeriod = sql`instr(day, ${period}) = 1`;
  return sql`id IN (
    SELECT id FROM usage CROSS JOIN models USING (sha256) WHERE usage.kind = ${kind} AND ${inPeriod}
    UNION ALL SELECT model_id FROM usage_unhashed WHERE ${inPeriod}
  )`;
}

export function onShelf({ kind, shelf = "listed" }: ModelFilter, useIndex = true): Condition {
  const hidden = {
    listed: [0],
    excluded: [HIDDEN.excluded],
    missing: [HIDDEN.missing, HIDDEN.missing | HIDDEN.excluded],
  };
  // A leading "+" keeps SQLite from using an index for that column.
  return sql`${sql.raw(useIndex ? "kind" : "+kind")} = ${kind.id} AND ${oneOf("hidden", hidden[shelf])}`;
}

/** Every part but the shelf, searches, patterns and grouping. */
export function simpleConditions(filter: ModelFilter): (Condition | false | undefined)[] {
  const { recursive = true, folders = {} } = filter;
  return [
    filter.rootIds && sql`+root_id IN ${listOf(filter.rootIds)}`,
    filter.folder !== undefined && inFolder(filter.folder, recursive),
    includeExclude({ include: folders.include }, (folder) => inFolder(folder, recursive)),
    includeExclude({ exclude: folders.exclude?.filter(Boolean) }, (folder) => inFolder(folder, true)),
    includeExclude(filter.folderPrefixes, (prefix) => sql`instr(folder || '/', ${prefix}) = 1`),
    oneOf("base_model", filter.baseModels),
    oneOf("architecture", filter.architectures?.map((id) => id === NO_ARCHITECTURE ? "" : id)),
    ...fitting(filter),
    filter.misplacedOnly && sql`misplaced`,
    oneOf("sub_type", filter.subTypes?.map((type) => type.trim().toLowerCase())),
    filter.favoritesOnly && sql`favorite`,
    filter.updatesOnly && sql`update_available`,
    filter.problemsOnly && sql`has_problems`,
    filter.neverUsed && sql`usage_count = 0 AND id NOT IN (SELECT model_id FROM usage_unhashed)`,
    filter.usedOn !== undefined && usedOn(filter.kind.id, filter.usedOn),
    licensed(LICENSE.noCredit, filter.creditRequired === undefined ? undefined : !filter.creditRequired),
    licensed(LICENSE.sellImages, filter.allowSelling),
    filter.initial !== undefined && sql`initial = ${filter.initial.toUpperCase()}`,
    filter.group !== undefined && sql`group_key = ${filter.group}`,
    includeExclude(filter.autoTags, (tag) => sql`instr(auto_tags, ${` ${tag} `}) > 0`),
    filter.hashes && withHashes(filter.hashes),
    tagCondition(filter.tags),
  ];
}
