/** The copy of a recipe that travels inside its image: one line of JSON after any earlier text. */
import * as z from "zod";
import * as lenient from "../lenient.ts";
import { RecipeModel, resourceOf } from "../recipes/recipe_file.ts";
import { type Generation, objectIn, seed } from "./generation.ts";

const MARK = "Recipe metadata: ";

/** A recipe's `gen_params`. */
export const GenParams = z.object({
  prompt: lenient.text,
  negative_prompt: lenient.text,
  seed,
  steps: lenient.number,
  cfg_scale: lenient.number,
  sampler: lenient.text,
  scheduler: lenient.text,
  size: lenient.text,
  clip_skip: lenient.number,
  denoising_strength: lenient.number,
});

const SharedRecipe = z.object({
  title: lenient.text,
  base_model: lenient.text,
  tags: lenient.labels,
  loras: lenient.listOf(RecipeModel),
  checkpoint: lenient.maybe(RecipeModel),
  gen_params: lenient.maybe(GenParams),
});

export function withoutRecipe(text: string): string {
  const start = text.lastIndexOf(MARK + "{");
  return start < 0 ? text : text.slice(0, start).trimEnd();
}

export function withRecipe(text: string, recipe: object): string {
  return [withoutRecipe(text), MARK + JSON.stringify(recipe)].filter(Boolean).join(" \n ");
}

export function readSharedRecipe(text: string): Generation | undefined {
  const start = text.lastIndexOf(MARK + "{");
  const json = start < 0 ? undefined : objectIn(text.slice(start + MARK.length));
  if (!json) return undefined;
  const { title, base_model, tags, loras = [], checkpoint, gen_params: settings } = SharedRecipe.parse(json);
  return {
    tool: "lora-manager",
    title,
    tags,
    baseModel: base_model,
    prompt: settings?.prompt,
    negativePrompt: settings?.negative_prompt,
    seed: settings?.seed,
    steps: settings?.steps,
    cfgScale: settings?.cfg_scale,
    sampler: settings?.sampler,
    scheduler: settings?.scheduler,
    size: settings?.size,
    clipSkip: settings?.clip_skip,
    denoise: settings?.denoising_strength,
    checkpoint: checkpoint && resourceOf(checkpoint),
    loras: loras.filter(({ exclude }) => !exclude).map(resourceOf),
  };
}
