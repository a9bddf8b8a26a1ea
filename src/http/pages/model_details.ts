/** What the model view shows beyond a list item: descriptions, and examples with the settings that made them. */
import * as z from "zod";
import type { App } from "../../app.ts";
import { tryStat } from "../../files/read.ts";
import { seedOf } from "../../formats/generation/generation.ts";
import { isJsonObject, type JsonObject } from "../../formats/json.ts";
import * as lenient from "../../formats/lenient.ts";
import type { Model } from "../../library/model.ts";
import { exampleFilesBeside, readMetadata } from "../../library/model_metadata.ts";
import { mediaUrl, thumbnailUrl } from "../wire/model_item.ts";

export const Parameters = z.object({
  prompt: z.string(),
  negative_prompt: z.string(),
  settings: z.array(z.tuple([z.string(), z.string()])).describe("Names and values, such as Steps and 20"),
});
export type Parameters = z.output<typeof Parameters>;

const Example = z.object({
  path: z.string(),
  url: z.string(),
  thumbnail_url: z.string(),
  is_video: z.boolean(),
  nsfw_level: z.number(),
  short_id: z.string().optional().describe("Given if the user added it"),
  parameters: Parameters.optional(),
  record: z.record(z.string(), z.unknown()).optional().describe("What the sidecar says of it"),
});
export type Example = z.output<typeof Example>;

export const ModelDetails = z.object({
  id: z.number(),
  description: z.string().describe("Sanitised HTML"),
  version_description: z.string().describe("Sanitised HTML"),
  examples: z.array(Example),
  examples_online: z.number().describe("How many more Civitai has"),
});
export type ModelDetails = z.output<typeof ModelDetails>;

/** The keys of a Civitai image's `meta` that are shown, under the names that A1111 gives them. */
const SETTING_NAMES = {
  Model: "Model",
  sampler: "Sampler",
  scheduler: "Schedule type",
  "Schedule type": "Schedule type",
  steps: "Steps",
  cfgScale: "CFG scale",
  seed: "Seed",
  Size: "Size",
  clipSkip: "Clip skip",
  denoise: "Denoising strength",
  "Denoising strength": "Denoising strength",
};

export function parametersOf(outer: unknown): Parameters | undefined {
  if (!isJsonObject(outer)) return undefined;
  const meta = isJsonObject(outer.meta) ? outer.meta : outer;
  const text = (key: string): string => (key === "seed" ? seedOf(meta[key]) : lenient.text.parse(meta[key])) ?? "";
  const settings = new Map(Object.entries(SETTING_NAMES).flatMap(([key, name]) => text(key) ? [[name, text(key)]] : []));
  const parameters = { prompt: text("prompt"), negative_prompt: text("negativePrompt"), settings: [...settings] };
  return parameters.prompt || parameters.negative_prompt || settings.size > 0 ? parameters : undefined;
}

function recordsIn(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.map((record) => isJsonObject(record) ? record : {}) : [];
}

export async function modelDetails(_app: App, model: Model): Promise<ModelDetails> {
  const isThere = model.root.online && !model.missing;
  const { civitai, description } = await readMetadata(model);
  const [fetched, own] = [recordsIn(civitai.images), recordsIn(civitai.customImages)];
  const files = isThere ? await exampleFilesBeside(model) : [];

  const examples = await Promise.all(files.map(async ({ name, path, isVideo }): Promise<Example> => {
    const index = /(?:^image_|\.example\.)(\d+)\.\w+$/i.exec(name)?.[1];
    const shortId = /^custom_(\w+)\./.exec(name)?.[1];
    const record = shortId ? own.find(({ id }) => id === shortId) : fetched[Number(index)];
    const version = Math.floor((await tryStat(path))?.mtime?.getTime() ?? 0);
    return {
      path,
      url: `${mediaUrl(path)}&v=${version.toString(36)}`,
      thumbnail_url: thumbnailUrl(path, version),
      is_video: isVideo,
      nsfw_level: lenient.number.parse(record?.nsfwLevel) ?? (shortId ? 0 : model.matureLevel),
      short_id: shortId,
      parameters: parametersOf(record?.meta),
      record,
    };
  }));
  return {
    id: model.id,
    description,
    version_description: lenient.text.parse(civitai.description) ?? "",
    examples,
    examples_online: fetched.filter((image) => image.url && !examples.some(({ record }) => record === image)).length,
  };
}
