/** Programs that write their settings as one JSON object. Each is known by a key that only it has. */
import * as z from "zod";
import { isJsonObject, type JsonObject } from "../json.ts";
import { listOf, maybe, number, text } from "../lenient.ts";
import { hashOf, type Resource, resourceNamed } from "../workflows/names.ts";
import { type Generation, seed, sizeText, type Texts } from "./generation.ts";

type Dialect = (json: JsonObject, texts: Texts) => Generation | undefined;

/** Most programs use one of a few names for each setting. */
function common(tool: string, json: JsonObject): Generation {
  const first = <T>(schema: z.ZodType<T>, ...keys: string[]): T | undefined =>
    keys.map((key) => schema.parse(json[key])).find((value) => value !== undefined);
  return {
    tool,
    prompt: first(text, "prompt", "Prompt", "positive_prompt"),
    negativePrompt: first(text, "negative_prompt", "negativePrompt", "negativeprompt", "Negative", "uc"),
    seed: first(seed, "seed"),
    steps: first(number, "steps", "num_inference_steps"),
    cfgScale: first(number, "cfg_scale", "cfgScale", "cfgscale", "cfg", "guidance_scale", "scale", "guidance"),
    sampler: first(text, "sampler", "sampler_name", "ksamplerName", "samplerName"),
    scheduler: first(text, "scheduler", "schedule", "noise_schedule"),
    size: sizeText(json.width, json.height) ?? first(text, "size", "resolution")?.match(/\d+/g)?.join("x"),
    clipSkip: first(number, "clip_skip", "clipSkip"),
    loras: [],
  };
}

function model(name: unknown, hash?: unknown, weight?: unknown): Resource | undefined {
  const resource = resourceNamed(text.parse(name));
  const strength = number.parse(weight);
  // A 32-bit 0.8 is written as 0.80000001192092896.
  return resource && { ...resource, hash: hashOf(hash), weight: strength && Number(strength.toPrecision(6)) };
}

function each(list: unknown, read: (entry: unknown, index: number) => Resource | undefined): Resource[] {
  return Array.isArray(list) ? list.flatMap((entry, index) => read(entry, index) ?? []) : [];
}

function fields(value: unknown): JsonObject {
  return isJsonObject(value) ? value : {};
}

function items(value: unknown): unknown[] {
  return Array.isArray(value) ? value : typeof value === "string" ? value.split(",") : [value];
}

const SwarmModels = listOf(z.object({ name: z.string(), hash: text }));

const swarmUi: Dialect = (json) => {
  if (!isJsonObject(json.sui_image_params)) return undefined;
  const settings = json.sui_image_params;
  const files = (SwarmModels.parse(json.sui_models) ?? []).slice(0, 1000);
  // SwarmUI hashes the tensors without the header, and the first twelve digits of that are AutoV3.
  const hash = (name: unknown): string | undefined =>
    hashOf(files.find((file) => model(file.name)?.name === model(name)?.name)?.hash)?.slice(0, 12);
  const weights = items(settings.loraweights);
  return {
    ...common("swarmui", settings),
    checkpoint: model(settings.model, hash(settings.model)),
    loras: each(items(settings.loras).slice(0, 1000), (name, index) => model(name, hash(name), weights[index])),
  };
};

const ruinedFooocus: Dialect = (json) =>
  json.software !== "RuinedFooocus" ? undefined : {
    ...common("ruined-fooocus", json),
    checkpoint: model(json.base_model_name, json.base_model_hash),
    loras: each(json.loras, (entry) => {
      if (isJsonObject(entry)) return model(entry.name, entry.hash, entry.weight);
      // Otherwise a hash, and "weight - name".
      const [hash, label] = items(entry);
      const [weight, ...name] = (text.parse(label) ?? "").split(" - ");
      return model(name.join(" - "), hash, weight);
    }),
  };

const fooocus: Dialect = (json) =>
  !("adm_guidance" in json) && !/fooocus/i.test(text.parse(json.version) ?? "") ? undefined : {
    ...common("fooocus", json),
    checkpoint: model(json.base_model, json.base_model_hash),
    loras: each(json.loras, (entry) => {
      const [name, weight, hash] = items(entry);
      return model(name, hash, weight);
    }),
  };

function invokeModel(value: unknown, weight?: unknown): Resource | undefined {
  const { name, model_name, hash } = fields(value);
  // Its default hash is BLAKE3, which no one else keeps.
  return model(name ?? model_name, /^sha256:(.*)/.exec(text.parse(hash) ?? "")?.[1], weight);
}

const invokeAi: Dialect = (json) =>
  !("positive_prompt" in json && ("generation_mode" in json || "app_version" in json)) ? undefined : {
    ...common("invokeai", json),
    sampler: text.parse(json.scheduler),
    scheduler: undefined,
    checkpoint: invokeModel(json.model),
    loras: each(json.loras, (entry) => invokeModel(fields(entry).model ?? fields(entry).lora, fields(entry).weight)),
  };

const OldInvokePrompt = z.union([z.string(), z.array(z.object({ prompt: z.string() })).transform((p) => p[0]?.prompt)]);

const oldInvokeAi: Dialect = (json) =>
  !("model_weights" in json && isJsonObject(json.image)) ? undefined : {
    ...common("invokeai", json.image),
    prompt: maybe(OldInvokePrompt).parse(json.image.prompt),
    checkpoint: model(json.model_weights),
  };

const drawThings: Dialect = (json) =>
  typeof json.c !== "string" || !("model" in json) ? undefined : {
    ...common("drawthings", json),
    prompt: json.c,
    checkpoint: model(json.model),
    loras: each(json.lora, (entry) => model(fields(entry).model, undefined, fields(entry).weight)),
  };

const mflux: Dialect = (json) =>
  !("mflux_version" in json) ? undefined : {
    ...common("mflux", json),
    checkpoint: model(json.model),
    loras: each(json.lora_paths, (path, index) => model(path, undefined, items(json.lora_scales)[index])),
  };

const easyDiffusion: Dialect = (json) =>
  !("use_stable_diffusion_model" in json) ? undefined : {
    ...common("easy-diffusion", json),
    checkpoint: model(json.use_stable_diffusion_model),
    loras: each(items(json.use_lora_model), (name, index) => model(name, undefined, items(json.lora_alpha)[index])),
  };

const tensorArt: Dialect = (json) =>
  !isJsonObject(json.baseModel) || !("modelFileName" in json.baseModel) ? undefined : {
    ...common("tensorart", json),
    checkpoint: model(json.baseModel.modelFileName, json.baseModel.hash),
    loras: each(json.models, (entry) => {
      const { type, modelFileName, hash, weight } = fields(entry);
      return /lora|locon|lyco|dora/i.test(text.parse(type) ?? "") ? model(modelFileName, hash, weight) : undefined;
    }),
  };

const novelAi: Dialect = (json, texts) => {
  if (!("uc" in json && "scale" in json)) return undefined;
  const settings = common("novelai", json);
  return { ...settings, prompt: settings.prompt ?? texts.get("description") };
};

/** The first InvokeAI wrote the command that would make the image again. */
const dream: Dialect = (_json, texts) => {
  const command = texts.get("dream") ?? "", end = command.lastIndexOf('"');
  if (!command.startsWith('"') || end < 1) return undefined;
  const option = (letter: string): string | undefined =>
    new RegExp(` -${letter} ?(\\S+)`).exec(command.slice(end))?.[1];
  const [steps, seed, cfg, sampler, width, height] = [..."sSCAWH"].map(option);
  return common("invokeai", { prompt: command.slice(1, end), steps, seed, cfg, sampler, width, height });
};

/** Scripts and Hugging Face Spaces write the arguments of a diffusers pipeline. */
const diffusers: Dialect = (json) =>
  !("prompt" in json && "num_inference_steps" in json) ? undefined : {
    ...common("diffusers", json),
    checkpoint: model(json.Model ?? json.model, json["Model hash"]),
  };

export const JSON_DIALECTS: readonly Dialect[] = [
  swarmUi,
  ruinedFooocus,
  fooocus,
  invokeAi,
  oldInvokeAi,
  drawThings,
  mflux,
  easyDiffusion,
  tensorArt,
  novelAi,
  diffusers,
  dream,
];
