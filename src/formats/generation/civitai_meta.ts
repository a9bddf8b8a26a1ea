/** The `meta` that Civitai's API gives with an image: what the site read from it, and what its poster added. */
import * as z from "zod";
import { AppError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import * as lenient from "../lenient.ts";
import { bareName, hashOf, loraTags, MAX_LORAS, type Resource, resourceNamed } from "../workflows/names.ts";
import { formatOf, graphOf } from "../workflows/workflow.ts";
import { civitaiResources } from "./civitai_resources.ts";
import { readGraph } from "./comfyui.ts";
import { filledFrom, type Generation, objectIn, seed, sizeText } from "./generation.ts";

const Meta = z.object({
  prompt: lenient.text,
  negativePrompt: lenient.text,
  seed,
  steps: lenient.number,
  cfgScale: lenient.number,
  sampler: lenient.text,
  scheduler: lenient.text,
  Size: lenient.text,
  clipSkip: lenient.number,
  "Clip skip": lenient.number,
  denoise: lenient.number,
  Model: lenient.text,
  "Model hash": lenient.text,
  baseModel: lenient.text,
  hashes: lenient.maybe(z.record(z.string(), z.unknown())),
});

export function isSameResource(a: Resource, b: Resource): boolean {
  if (a.versionId && b.versionId) return a.versionId === b.versionId;
  if (a.hash && b.hash && (a.hash.startsWith(b.hash) || b.hash.startsWith(a.hash))) return true;
  return Boolean(a.name) && a.name?.toLowerCase() === b.name?.toLowerCase();
}

/** One entry for each model, from lists that each know a part of it. The first to say something is believed. */
export function mergedResources<T extends Resource>(resources: T[]): T[] {
  const merged: T[] = [];
  for (const resource of resources.slice(0, MAX_LORAS)) {
    const index = merged.findIndex((other) => isSameResource(other, resource));
    if (index < 0) merged.push(resource);
    else merged[index] = filledFrom(merged[index]!, resource);
  }
  return merged;
}

function fromGraph(comfy: unknown): Generation | undefined {
  const { prompt } = (typeof comfy === "string" ? objectIn(comfy) : isJsonObject(comfy) ? comfy : undefined) ?? {};
  try {
    return isJsonObject(prompt) && formatOf(prompt) ? readGraph(graphOf(prompt)) : undefined;
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
  }
}

export function readCivitaiMeta(json: JsonObject): Generation {
  const meta = Meta.parse(json);
  const lists = [json.civitaiResources, json.resources, json.additionalResources].map(civitaiResources);
  const hashed = Object.entries(meta.hashes ?? {}).filter(([key]) => /^lora:/i.test(key))
    .map(([key, hash]) => ({ name: key.slice("lora:".length), hash: hashOf(hash) }));
  const listed = lists.flatMap(({ loras }) => loras);
  // Where the site lists versions, its generator made the image and ignored the tags in the prompt.
  const tagged = listed.some(({ versionId }) => versionId) ? [] : loraTags(meta.prompt ?? "");
  const hash = hashOf(meta["Model hash"] ?? meta.hashes?.model);
  const checkpoints = [...lists.map(({ checkpoint }) => checkpoint), resourceNamed(meta.Model), hash && { hash }];
  const plain = (resource: Resource): Resource => ({ ...resource, ...resource.name && resourceNamed(resource.name) });
  return filledFrom<Generation>({
    tool: "civitai",
    prompt: meta.prompt,
    negativePrompt: meta.negativePrompt,
    seed: meta.seed,
    steps: meta.steps,
    cfgScale: meta.cfgScale,
    sampler: meta.sampler,
    scheduler: meta.scheduler,
    size: meta.Size ?? sizeText(json.width, json.height),
    clipSkip: meta.clipSkip ?? meta["Clip skip"],
    denoise: meta.denoise,
    baseModel: meta.baseModel,
    checkpoint: checkpoints.flatMap((one) => one ? [plain(one)] : [])
      .reduce<Resource | undefined>((known, other) => known ? filledFrom(known, other) : other, undefined),
    loras: mergedResources(
      [...listed, ...hashed, ...tagged].map((lora: Resource) =>
        lora.name?.startsWith("urn:")
          ? { ...plain(lora), name: undefined }
          : { ...lora, name: lora.name && bareName(lora.name) }
      ),
    ),
  }, fromGraph(json.comfy));
}
