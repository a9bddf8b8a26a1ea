/** Civitai's list of the models behind an image, as its generator, its API and its browser extension give it. */
import * as z from "zod";
import * as lenient from "../lenient.ts";
import { hashOf, parseAir, type Resource } from "../workflows/names.ts";

const Entries = lenient.listOf(z.object({
  type: lenient.text,
  air: lenient.text,
  name: lenient.text,
  hash: lenient.text,
  weight: lenient.number,
  strength: lenient.number,
  modelId: lenient.number,
  modelVersionId: lenient.number,
  modelName: lenient.text,
  modelVersionName: lenient.text,
  versionName: lenient.text,
}));

export function civitaiResources(list: unknown): { checkpoint?: Resource; loras: Resource[] } {
  const entries = (Entries.parse(list) ?? []).map((entry) => {
    const air = parseAir(entry.air ?? "");
    const resource: Resource = {
      name: entry.name,
      hash: hashOf(entry.hash),
      weight: entry.weight ?? entry.strength,
      modelId: entry.modelId ?? air?.modelId,
      versionId: entry.modelVersionId ?? air?.versionId,
      title: entry.modelName,
      versionName: entry.modelVersionName ?? entry.versionName,
    };
    return { type: (entry.type ?? air?.type ?? "").toLowerCase(), resource };
  });
  return {
    checkpoint: entries.find(({ type }) => ["checkpoint", "model", "diffusionmodel"].includes(type))?.resource,
    loras: entries.filter(({ type }) => ["lora", "locon", "lycoris", "dora"].includes(type))
      .map(({ resource }) => resource),
  };
}
