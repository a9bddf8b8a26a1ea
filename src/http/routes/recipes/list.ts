import * as z from "zod";
import type { App } from "../../../app.ts";
import { SEARCH_FIELDS } from "../../../db/tables/recipes.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../../../formats/kinds.ts";
import { LIMITS } from "../../../formats/limits.ts";
import { RECIPE_SORTS, type RecipeFilter, type RecipeSort } from "../../../recipes/listing.ts";
import { type Api, success } from "../../api.ts";
import { commaList, flag, many, required, searchText } from "../../params.ts";
import { pagingOf, PagingQuery, rangeOf } from "../../wire/list_query.ts";
import { ItemTexts } from "./item_texts.ts";
import { pictureUrl, RecipeItem, recipeItems, RecipePage } from "./wire.ts";

const FilterQuery = z.object({
  folder: z.string().optional(),
  recursive: flag(true),
  base_models: commaList,
  base_model: many.describe("May be repeated, for names with a comma"),
  favorite: flag(),
  tag_include: many,
  tag_exclude: many,
  tags: commaList,
  lora_hash: z.string().optional(),
  checkpoint_hash: z.string().optional(),
  model_path: z.string().optional().describe("The file of a LoRA or checkpoint, which need not be hashed yet"),
  search: searchText.optional(),
  search_title: flag(true),
  search_tags: flag(true),
  search_lora_name: flag(true),
  search_lora_model: flag(true),
  search_prompt: flag(true),
});

export const DuplicateGroups = success({
  duplicate_groups: z.array(z.object({
    type: z.enum(["fingerprint", "source_path"]),
    key: z.string(),
    fingerprint: z.string(),
    count: z.number(),
    recipes: z.array(z.object({
      id: z.string(),
      title: z.string(),
      file_url: z.string(),
      modified: z.number(),
      created_date: z.number(),
      lora_count: z.number(),
      preview_nsfw_level: z.number(),
    })),
  })),
});
export type DuplicateGroups = z.output<typeof DuplicateGroups>;

function sortOf(sortBy: string): RecipeSort {
  const [name = "", option = ""] = sortBy.trim().toLowerCase().split(":");
  const key = RECIPE_SORTS.find((known) => known === name) ?? "date";
  return { key, seed: option, descending: option === "desc" || (option !== "asc" && key !== "name") };
}

async function usingHash({ library }: App, kind: Kind, given: string): Promise<RecipeFilter> {
  const hash = given.trim().toLowerCase();
  return { using: { kind, hash, models: (await library.models.withHash(hash, kind)).slice(0, LIMITS.filterValues) } };
}

async function filterOf(app: App, query: z.output<typeof FilterQuery>): Promise<RecipeFilter> {
  if (query.lora_hash) return await usingHash(app, LORAS, query.lora_hash);
  if (query.checkpoint_hash) return await usingHash(app, CHECKPOINTS, query.checkpoint_hash);
  const model = query.model_path ? await app.library.models.at(query.model_path) : undefined;
  const fields = SEARCH_FIELDS.filter((field) => query[`search_${field}`]);
  return {
    using: model && { kind: model.kind, models: [model] },
    folder: query.folder,
    recursive: query.recursive,
    baseModels: [...query.base_models, ...query.base_model],
    favoritesOnly: query.favorite,
    tags: { include: [...query.tag_include, ...query.tags].filter(Boolean), exclude: query.tag_exclude },
    search: query.search?.trim() ? { text: query.search, fields } : undefined,
  };
}

export function listRoutes(api: Api, app: App): void {
  const { listing, index, duplicates } = app.recipes;
  const texts = new ItemTexts(app);

  api.get("/recipes", {
    summary: "Filter, search, sort and page the recipes",
    query: z.object({ ...PagingQuery.shape, sort_by: searchText.default("date"), ...FilterQuery.shape }),
    reply: RecipePage,
  }, async ({ c, query }) => {
    const { numbers, total } = await listing.page(await filterOf(app, query), sortOf(query.sort_by), rangeOf(query));
    const paging = JSON.stringify(pagingOf(query, total));
    const json = `{"items":[${(await texts.of(numbers)).join()}],${paging.slice(1)}`;
    return c.body(json, 200, { "Content-Type": "application/json" });
  });

  api.get("/recipes/ids", {
    summary: "The ids of all recipes that pass a filter",
    query: FilterQuery,
    reply: success({ recipe_ids: z.array(z.string()) }),
  }, async ({ query }) => ({ success: true, recipe_ids: await listing.ids(await filterOf(app, query)) }));

  for (const kind of [LORAS, CHECKPOINTS]) {
    api.get(`/recipes/for-${kind.singular}`, {
      summary: `The recipes that use a ${kind.singular}`,
      query: z.object({ hash: required }),
      reply: success({ recipes: z.array(RecipeItem) }),
    }, async ({ query }) => {
      const filter = await usingHash(app, kind, query.hash);
      const { numbers } = await listing.page(filter, sortOf("date"), { offset: 0, limit: LIMITS.pageSize });
      return { success: true, recipes: await recipeItems(app, await index.byNumbers(numbers)) };
    });
  }

  api.get("/recipes/find-duplicates", {
    summary: "Recipes with the same LoRAs at the same strengths, or from the same source",
    query: z.object({ include_prompt: z.string().optional().transform((text) => /^(true|1|yes)$/i.test(text ?? "")) }),
    reply: DuplicateGroups,
  }, async ({ query }) => ({
    success: true,
    duplicate_groups: (await duplicates.groups({ withPrompt: query.include_prompt })).map(({ type, key, recipes }) => ({
      type,
      key,
      fingerprint: type === "fingerprint" ? recipes[0]!.fingerprint : key,
      count: recipes.length,
      recipes: recipes.map((recipe) => ({
        id: recipe.id,
        title: recipe.title,
        file_url: pictureUrl(recipe),
        modified: recipe.facts.modified ?? recipe.created,
        created_date: recipe.created,
        lora_count: recipe.facts.loras.length,
        preview_nsfw_level: recipe.facts.preview_nsfw_level ?? 0,
      })),
    })),
  }));

  api.get("/recipes/check-image-exists", {
    summary: "Which images of Civitai have a recipe",
    query: z.object({ image_ids: commaList }),
    reply: success({
      results: z.record(z.string(), z.object({ in_library: z.boolean(), recipe_id: z.string().nullable() })),
    }),
  }, async ({ query }) => {
    const results = query.image_ids.filter((id) => /^\d{1,15}$/.test(id)).map(async (id) => {
      const recipe = await index.find("source_image_id", Number(id));
      return [id, { in_library: Boolean(recipe), recipe_id: recipe?.id ?? null }] as const;
    });
    return { success: true, results: Object.fromEntries(await Promise.all(results)) };
  });
}
