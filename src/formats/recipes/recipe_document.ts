/** Writes what is known of a picture in the terms of upstream's recipe file. */
import type { Generation } from "../generation/generation.ts";
import { isJsonObject, type JsonObject, parseExactJson } from "../json.ts";
import { words } from "../text.ts";
import { LORA_TAG } from "../workflows/names.ts";
import { fingerprintOf, type Ingredient, RecipeFacts } from "./recipe_file.ts";

/** A recipe that is not saved yet. */
export interface Draft {
  title: string;
  tags: string[];
  baseModel: string;
  /** `gen_params`. */
  settings: JsonObject;
  checkpoint?: Ingredient;
  loras: Ingredient[];
  /** The address or path of the picture. */
  source?: string;
  matureLevel?: number;
}

const TITLE = { words: 10, characters: 80 };
/** What prompts begin with, whatever they show. */
const PRAISE =
  /^(masterpiece|(\w+ )?(quality|aesthetic)|absurdres|highres|newest|general|(ultra|highly).detailed|[48]k)$/i;

export function withoutUndefined(object: object): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
}

export function settingsOf(generation: Generation | undefined): JsonObject {
  return withoutUndefined({
    prompt: generation?.prompt,
    negative_prompt: generation?.negativePrompt,
    steps: generation?.steps,
    sampler: generation?.sampler,
    scheduler: generation?.scheduler,
    cfg_scale: generation?.cfgScale,
    seed: generation?.seed && parseExactJson(String(BigInt(generation.seed)), "The seed"),
    size: generation?.size,
    clip_skip: generation?.clipSkip,
    denoising_strength: generation?.denoise,
  });
}

/** The first words of a prompt, without its LoRA tags, weights and praise. */
export function titleFrom(prompt = ""): string {
  const plain = prompt.slice(0, 2000).replace(LORA_TAG, " ").replace(/:\s*-?[\d.]+(?=\s*[)\]])|[()[\]{}\\]/g, "")
    .replace(/\b(score_\d\w*|embedding:\S+|BREAK)/g, "");
  const phrases = plain.split(/[,\n]/).map((phrase) => phrase.trim()).filter((phrase) =>
    phrase && !PRAISE.test(phrase)
  );
  const start = [...words(phrases.join(", ")).slice(0, TITLE.words).join(" ")].slice(0, TITLE.characters);
  return start.join("").replace(/[\s,.]+$/, "");
}

function identity({ name, hash, versionId, modelId, title, versionName }: Ingredient): JsonObject {
  return withoutUndefined({
    file_name: name ?? "",
    hash: hash ?? "",
    modelId,
    modelVersionId: versionId ?? 0,
    modelName: title ?? "",
    modelVersionName: versionName ?? "",
  });
}

export function loraEntry(lora: Ingredient): JsonObject {
  const { weight = 1, isDeleted = false, exclude = false } = lora;
  return { ...identity(lora), strength: weight, isDeleted, exclude };
}

export function checkpointEntry(checkpoint: Ingredient): JsonObject {
  const { baseModel = "", isDeleted } = checkpoint;
  return withoutUndefined({ type: "checkpoint", ...identity(checkpoint), baseModel, isDeleted });
}

export function fingerprintIn(document: JsonObject): string {
  return fingerprintOf(RecipeFacts.shape.loras.parse(document.loras));
}

/** The keys of the file that a draft decides. */
export function documentOf(draft: Draft): JsonObject {
  const loras = draft.loras.map(loraEntry);
  return withoutUndefined({
    title: draft.title,
    base_model: draft.baseModel,
    loras,
    gen_params: draft.settings,
    fingerprint: fingerprintIn({ loras }),
    checkpoint: draft.checkpoint && checkpointEntry(draft.checkpoint),
    tags: draft.tags,
    source_path: draft.source || undefined,
    preview_nsfw_level: draft.matureLevel,
  });
}

/** What travels inside the picture. Paths on the user's disk stay behind. */
export function sharedCopyOf(document: JsonObject): JsonObject {
  const { title = "", base_model = "", loras, gen_params = {}, tags = [], checkpoint } = document;
  const shared = (Array.isArray(loras) ? loras : []).filter(isJsonObject).filter(({ exclude }) => !exclude)
    .map(({ isDeleted: _deleted, exclude: _exclude, localPath: _path, ...lora }) => lora);
  const model = isJsonObject(checkpoint) ? { ...checkpoint, localPath: undefined } : undefined;
  return { title, base_model, loras: shared, gen_params, tags, checkpoint: model };
}
