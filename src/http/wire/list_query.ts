/** The parameters of the list route, and their meaning as a filter. */
import * as z from "zod";
import { ARCHITECTURES, type Build, buildOfId } from "../../formats/identify/architectures.ts";
import type { Kind } from "../../formats/kinds.ts";
import * as lenient from "../../formats/lenient.ts";
import { LIMITS } from "../../formats/limits.ts";
import { type ModelFilter, type ModelSort, type Search, SORT_KEYS } from "../../library/query/filter.ts";
import type { Range } from "../../library/query/listing.ts";
import { commaList, flag, integer, many, searchText } from "../params.ts";

const licenseChoice = z.string().optional()
  .transform((value) => value === undefined ? undefined : !["false", "0", ""].includes(value.toLowerCase()));

const hashArray = z.string().optional().transform((json, context) => {
  const hashes = json ? lenient.jsonText(z.array(z.string())).parse(json) : [];
  if (!hashes) context.addIssue("must be a JSON array of hashes");
  return hashes ?? [];
});

const build = z.string().optional().describe("An architecture, or architecture:variant").transform((text, context) => {
  if (!text) return undefined;
  const { architecture, variant } = buildOfId(text.trim().toLowerCase());
  if (!Object.hasOwn(ARCHITECTURES, architecture)) context.addIssue("must be an architecture, such as sdxl or wan:14b");
  return { architecture, variant } satisfies Build;
});

export const FilterQuery = z.object({
  folder: z.string().optional(),
  recursive: flag(true),
  folder_include: many,
  folder_exclude: many,
  base_model: many,
  architecture: many,
  works_with: build,
  loads: build,
  model_type: many,
  civitai_model_type: many,
  tag_include: many,
  tag_exclude: many,
  tag: many,
  tags: commaList.refine((tags) => tags.length <= LIMITS.filterValues, `takes at most ${LIMITS.filterValues} values`),
  tag_logic: z.string().optional(),
  auto_tag_include: many,
  auto_tag_exclude: many,
  favorites_only: flag(),
  update_available_only: flag(),
  problems_only: flag(),
  misplaced_only: flag(),
  never_used: flag(),
  used_on: z.string().regex(/^(\d{4}(-\d\d){1,2})?$/, "must be a day or a month, such as 2026-03-01").optional(),
  credit_required: licenseChoice,
  allow_selling_generated_content: licenseChoice,
  search: searchText.optional(),
  search_filename: flag(true),
  search_modelname: flag(true),
  search_tags: flag(),
  search_creator: flag(),
  fuzzy_search: flag(),
  fuzzy: flag(),
  hash: commaList,
  hashes: hashArray,
  lora_hash: commaList,
  lora_hashes: commaList,
  checkpoint_hash: commaList,
  checkpoint_hashes: commaList,
  name_pattern_include: many,
  name_pattern_exclude: many,
  name_pattern_use_regex: flag(),
  first_letter: z.string().optional(),
  group_by_model: flag(),
  groups_in_place: flag(),
  civitai_model_id: z.string().regex(/^(\d*|hf:.+)$/, "must be a Civitai model id or hf:owner/repo").optional(),
});
export type FilterQuery = z.output<typeof FilterQuery>;

export const PagingQuery = z.object({
  page: integer(1, 1),
  page_size: integer(20, 1).transform((size) => Math.min(size, LIMITS.pageSize)),
});

type Paging = z.output<typeof PagingQuery>;

export function rangeOf({ page, page_size }: Paging): Range {
  return { offset: (page - 1) * page_size, limit: page_size };
}

/** The keys of a page besides its items. */
export function pagingOf({ page, page_size }: Paging, total: number): Paging & { total: number; total_pages: number } {
  return { total, page, page_size, total_pages: Math.ceil(total / page_size) };
}

export const ListQuery = z.object({ ...PagingQuery.shape, sort_by: searchText.default("name"), ...FilterQuery.shape });
export type ListQuery = z.output<typeof ListQuery>;

export function sortOf(sortBy: string): ModelSort {
  const [name, ...rest] = sortBy.split(":");
  const key = SORT_KEYS.find((known) => known === name?.trim().toLowerCase());
  const option = rest.join(":");
  return key === "random" ? { key, seed: option } : { key, descending: key && option.trim().toLowerCase() === "desc" };
}

export function searchOf(query: FilterQuery): Search | undefined {
  const enabled = [
    query.search_filename && "file",
    query.search_modelname && "name",
    query.search_tags && "tags",
    query.search_creator && "creator",
  ] as const;
  const fields = enabled.filter((field) => field !== false);
  return query.search ? { text: query.search, fields, fuzzy: query.fuzzy_search || query.fuzzy } : undefined;
}

function trimmed(values: string[]): string[] {
  return values.map((value) => value.trim()).filter(Boolean);
}

export function filterOf(kind: Kind, query: FilterQuery): ModelFilter {
  const always: ModelFilter = {
    kind,
    updatesOnly: query.update_available_only,
    newestOnly: query.group_by_model,
    groupsInPlace: query.groups_in_place,
    group: query.civitai_model_id || undefined,
  };
  const { hash, hashes, lora_hash, lora_hashes, checkpoint_hash, checkpoint_hashes } = query;
  const allHashes = [hash, hashes, lora_hash, lora_hashes, checkpoint_hash, checkpoint_hashes].flat();
  if (allHashes.length > 0) return { ...always, hashes: allHashes, withMature: true };

  return {
    ...always,
    folder: query.folder,
    recursive: query.recursive,
    folders: { include: query.folder_include.filter(Boolean), exclude: query.folder_exclude },
    baseModels: query.base_model.filter(Boolean),
    architectures: trimmed(query.architecture).map((id) => id.toLowerCase()),
    worksWith: query.works_with,
    loads: query.loads,
    subTypes: trimmed([...query.model_type, ...query.civitai_model_type]),
    tags: {
      include: trimmed([...query.tag_include, ...query.tag.length > 0 ? query.tag : query.tags]),
      exclude: trimmed(query.tag_exclude),
      all: query.tag_logic?.toLowerCase() === "all",
    },
    autoTags: { include: trimmed(query.auto_tag_include), exclude: trimmed(query.auto_tag_exclude) },
    favoritesOnly: query.favorites_only,
    problemsOnly: query.problems_only,
    misplacedOnly: query.misplaced_only,
    neverUsed: query.never_used,
    usedOn: query.used_on || undefined,
    creditRequired: query.credit_required,
    allowSelling: query.allow_selling_generated_content,
    search: searchOf(query),
    namePatterns: {
      include: query.name_pattern_include,
      exclude: query.name_pattern_exclude,
      regex: query.name_pattern_use_regex,
    },
    initial: query.first_letter || undefined,
  };
}
