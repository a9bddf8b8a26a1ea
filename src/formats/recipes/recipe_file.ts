/** Upstream's `<id>.recipe.json`. */
import * as z from "zod";
import { AppError } from "../errors.ts";
import { type JsonObject, parseExactJson, requireObject, requireWritable } from "../json.ts";
import * as lenient from "../lenient.ts";
import { compareText } from "../text.ts";
import { bareName, hashOf, type Resource } from "../workflows/names.ts";

export const RECIPE_SUFFIX = ".recipe.json";

/** A LoRA or checkpoint. Clients and older files use the short names, and the files of today the long ones. */
export const RecipeModel = z.object({
  file_name: lenient.text,
  hash: lenient.text,
  strength: lenient.number,
  weight: lenient.number,
  modelId: lenient.number,
  modelVersionId: lenient.number,
  id: lenient.number,
  modelName: lenient.text,
  name: lenient.text,
  modelVersionName: lenient.text,
  version: lenient.text,
  baseModel: lenient.text,
  isDeleted: lenient.boolean,
  exclude: lenient.boolean,
});
export type RecipeModel = z.output<typeof RecipeModel>;

const Checkpoint = lenient.maybe(
  z.union([RecipeModel, z.string().transform((file_name): RecipeModel => ({ file_name }))]),
);

/** What the program reads of a recipe. The document itself is what is kept and written, unknown keys included. */
export const RecipeFacts = z.object({
  id: lenient.text,
  title: lenient.text,
  file_path: lenient.text,
  created_date: lenient.number,
  modified: lenient.number,
  base_model: lenient.text,
  tags: lenient.labels,
  favorite: lenient.boolean,
  source_path: lenient.text,
  source_sha256: lenient.sha256,
  preview_nsfw_level: lenient.number,
  has_workflow: lenient.boolean,
  // Routes name a LoRA by its position, so a damaged entry keeps its place.
  loras: z.array(RecipeModel.catch({})).catch([]),
  checkpoint: Checkpoint,
  gen_params: lenient.maybe(z.object({ prompt: lenient.text, negative_prompt: lenient.text, checkpoint: Checkpoint })),
});
export type RecipeFacts = z.output<typeof RecipeFacts>;

export function parseRecipe(text: string, fileName: string): JsonObject {
  const document = requireObject(parseExactJson(text, fileName), fileName);
  if (!lenient.text.parse(document.id)) throw new AppError("invalid", `${fileName}: the recipe has no "id".`);
  return requireWritable(document, fileName);
}

export function encodeRecipe(document: JsonObject): string {
  return JSON.stringify(requireWritable(document, "The recipe"), null, 4);
}

/** A model in a recipe. */
export interface Ingredient extends Resource {
  baseModel?: string;
  /** Civitai no longer has it. */
  isDeleted?: boolean;
  /** The user has switched it off. */
  exclude?: boolean;
}

export function ingredientOf(model: RecipeModel): Ingredient {
  return { ...resourceOf(model), baseModel: model.baseModel, isDeleted: model.isDeleted, exclude: model.exclude };
}

/** Early files keep it among the settings. */
export function checkpointOf({ checkpoint, gen_params }: RecipeFacts): Ingredient | undefined {
  const entry = checkpoint ?? gen_params?.checkpoint;
  const found = entry && ingredientOf(entry);
  return found?.name || found?.hash || found?.versionId || found?.title ? found : undefined;
}

export function resourceOf(model: RecipeModel): Resource {
  return {
    name: bareName(model.file_name ?? "") || undefined,
    hash: hashOf(model.hash),
    weight: model.strength ?? model.weight,
    versionId: model.modelVersionId || model.id || undefined,
    modelId: model.modelId || undefined,
    title: model.modelName || model.name || undefined,
    versionName: model.modelVersionName || model.version || undefined,
  };
}

/** Rounded to two decimals and printed with at least one, as Python does it: exact halves go to the even side. */
export function strengthText(strength: number): string {
  const isExactHalf = Math.abs(strength * 8 % 2) === 1;
  const rounded = isExactHalf ? 2 * Math.round(strength * 50) / 100 : Number(strength.toFixed(2));
  return Number.isInteger(rounded) ? rounded.toFixed(1) : String(rounded);
}

/** The same for recipes with the same LoRAs at the same strengths. Empty if none has a hash or a version id. */
export function fingerprintOf(loras: readonly RecipeModel[]): string {
  return loras.filter(({ exclude }) => !exclude)
    .map((lora) => ({
      key: lora.hash?.toLowerCase() || String(lora.modelVersionId || lora.id || ""),
      strength: strengthText(lora.strength ?? lora.weight ?? 1),
    }))
    .filter(({ key }) => key)
    .sort((a, b) => compareText(a.key, b.key) || Number(a.strength) - Number(b.strength))
    .map(({ key, strength }) => `${key}:${strength}`).join("|");
}
