/** A recipe as the API gives it: its file, with what the library knows of its models. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { seedOf } from "../../../formats/generation/generation.ts";
import { isJsonObject, type JsonObject } from "../../../formats/json.ts";
import { isVideo } from "../../../formats/media.ts";
import { checkpointEntry } from "../../../formats/recipes/recipe_document.ts";
import { checkpointOf, type RecipeModel, resourceOf } from "../../../formats/recipes/recipe_file.ts";
import type { Model } from "../../../library/model.ts";
import { MAX_TAGS } from "../../../recipes/index_rows.ts";
import type { Matches } from "../../../recipes/matcher.ts";
import type { Recipe } from "../../../recipes/recipe.ts";
import { mediaUrl, NO_PREVIEW, pageOf, previewUrl, thumbnailOf, thumbnailUrl } from "../../wire/model_item.ts";
import { MAX_SELECTED } from "../organize/bulk.ts";

export const title = z.string().trim().min(1, "is required").max(1000);
export const tags = z.array(z.string().trim().max(200)).max(MAX_TAGS)
  .transform((given) => [...new Set(given.filter(Boolean))]);
export const recipeIds = z.array(z.string()).min(1, "is required").max(MAX_SELECTED).transform((
  ids,
) => [...new Set(ids)]);

export const LocalModel = z.object({
  id: z.number(),
  kind: z.string(),
  name: z.string(),
  thumbnail_url: z.string(),
  preview_is_video: z.boolean(),
  preview_nsfw_level: z.number(),
});
export type LocalModel = z.output<typeof LocalModel>;

export const ModelEntry = z.looseObject({
  file_name: z.string(),
  hash: z.string(),
  strength: z.number().optional(),
  modelId: z.number().optional(),
  modelVersionId: z.number(),
  modelName: z.string(),
  modelVersionName: z.string(),
  isDeleted: z.boolean().optional(),
  exclude: z.boolean().optional(),
  inLibrary: z.boolean(),
  preview_url: z.string().nullable(),
  localPath: z.string().nullable(),
  local: LocalModel.nullable(),
});
export type ModelEntry = z.output<typeof ModelEntry>;

export const RecipeItem = z.looseObject({
  id: z.string(),
  title: z.string(),
  file_path: z.string().describe("Of its picture"),
  folder: z.string(),
  created_date: z.number(),
  modified: z.number(),
  base_model: z.string(),
  tags: z.array(z.string()),
  favorite: z.boolean(),
  source_path: z.string().optional(),
  preview_nsfw_level: z.number(),
  has_workflow: z.boolean(),
  fingerprint: z.string(),
  gen_params: z.record(z.string(), z.unknown()),
  loras: z.array(ModelEntry),
  checkpoint: ModelEntry.optional(),
  file_url: z.string(),
  created_date_formatted: z.string(),
  modified_formatted: z.string(),
  width: z.number().optional(),
  height: z.number().optional(),
  thumbnail_url: z.string(),
  is_video: z.boolean(),
  seed: z.string().nullable().describe("As text, because JavaScript rounds numbers past 2^53"),
}).meta({ id: "RecipeItem" });
export type RecipeItem = z.output<typeof RecipeItem>;

export const RecipePage = pageOf(RecipeItem);

/** `YYYY-MM-DD HH:MM:SS` in the server's time zone. */
function formatted(seconds: number): string {
  const local = new Date(seconds * 1000 - new Date(seconds * 1000).getTimezoneOffset() * 60_000);
  return local.toJSON()?.slice(0, 19).replace("T", " ") ?? "";
}

export function localModel(model: Model | undefined): LocalModel | null {
  if (!model) return null;
  const { id, kind, name, matureLevel } = model;
  return { id, kind: kind.id, name, ...thumbnailOf(model), preview_nsfw_level: matureLevel };
}

function modelEntry(written: unknown, known: RecipeModel, model: Model | undefined): ModelEntry {
  const { hash = "", weight, modelId, versionId = 0, title = "", versionName = "" } = resourceOf(known);
  return {
    ...isJsonObject(written) && written,
    file_name: model?.stem ?? known.file_name ?? "",
    hash: known.hash ?? hash,
    strength: weight,
    modelId,
    modelVersionId: versionId,
    modelName: title,
    modelVersionName: versionName,
    isDeleted: known.isDeleted,
    exclude: known.exclude,
    inLibrary: Boolean(model),
    preview_url: model && previewUrl(model) || null,
    localPath: model?.path ?? null,
    local: localModel(model),
  };
}

function recipeItem(recipe: Recipe, matches: Matches): RecipeItem {
  const { document, facts, imagePath, picture, created } = recipe;
  const settings: JsonObject = isJsonObject(document.gen_params) ? document.gen_params : {};
  const written = Array.isArray(document.loras) ? document.loras : [];
  const checkpoint = checkpointOf(facts), modified = facts.modified ?? created;
  return {
    ...document,
    id: recipe.id,
    title: recipe.title,
    file_path: imagePath ?? facts.file_path ?? "",
    folder: recipe.folder,
    created_date: created,
    modified,
    base_model: facts.base_model ?? "",
    tags: facts.tags ?? [],
    favorite: facts.favorite ?? false,
    source_path: facts.source_path,
    preview_nsfw_level: facts.preview_nsfw_level ?? 0,
    has_workflow: facts.has_workflow ?? false,
    fingerprint: recipe.fingerprint,
    gen_params: settings,
    loras: facts.loras.map((lora, index) => modelEntry(written[index], lora, matches.loras[index])),
    checkpoint: checkpoint && modelEntry(
      isJsonObject(document.checkpoint) ? document.checkpoint : checkpointEntry(checkpoint),
      facts.checkpoint ?? facts.gen_params!.checkpoint!,
      matches.checkpoint,
    ),
    file_url: pictureUrl(recipe),
    created_date_formatted: formatted(created),
    modified_formatted: formatted(modified),
    width: picture?.width,
    height: picture?.height,
    thumbnail_url: imagePath ? thumbnailUrl(imagePath, picture!.mtime) : "",
    is_video: isVideo(imagePath ?? ""),
    seed: seedOf(settings.seed) ?? null,
  };
}

export async function recipeItems({ recipes: { matcher } }: App, recipes: Recipe[]): Promise<RecipeItem[]> {
  const matches = await matcher.ofRecipes(recipes);
  return recipes.map((recipe, index) => recipeItem(recipe, matches[index]!));
}

export function pictureUrl({ imagePath }: Recipe): string {
  return imagePath ? mediaUrl(imagePath) : NO_PREVIEW;
}
