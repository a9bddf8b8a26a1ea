/** A generation as the text of AUTOMATIC1111's WebUI, which Civitai and most other tools read. */
import type { Generation } from "../formats/generation/generation.ts";
import type { Resource } from "../formats/workflows/names.ts";

export interface Ingredient extends Resource {
  name: string;
  baseModel?: string;
}

export interface Described extends Generation {
  checkpoint?: Ingredient;
  loras: Ingredient[];
  additionalData?: string;
}

export interface TextStyle {
  addLorasToPrompt: boolean;
  listLoraHashes: boolean;
}

/** The WebUI's names for ComfyUI's samplers and schedulers. */
const TITLES = new Map(Object.entries({
  ddim: "DDIM",
  dpm_2: "DPM2",
  dpm_2_ancestral: "DPM2 a",
  dpm_adaptive: "DPM adaptive",
  dpm_fast: "DPM fast",
  dpmpp_2m: "DPM++ 2M",
  dpmpp_2m_sde: "DPM++ 2M SDE",
  dpmpp_2s_ancestral: "DPM++ 2S a",
  dpmpp_3m_sde: "DPM++ 3M SDE",
  dpmpp_sde: "DPM++ SDE",
  euler: "Euler",
  euler_ancestral: "Euler a",
  exponential: "Exponential",
  heun: "Heun",
  karras: "Karras",
  lcm: "LCM",
  lms: "LMS",
  normal: "Normal",
  sgm_uniform: "SGM Uniform",
  uni_pc: "UniPC",
}));

const titleOf = (name: string): string => TITLES.get(name.replace(/_(gpu|bh2)$/, "")) ?? name;
const shortHash = ({ hash }: Resource): string | undefined => hash?.slice(0, 10).toUpperCase();
const quotedIfNeeded = (value = ""): string => /[,:\n]|^["[{]/.test(value) ? JSON.stringify(value) : value;

export function tagsOf(loras: Ingredient[]): string {
  return loras.map(({ name, weight = 1 }) => `<lora:${name}:${weight}>`).join(" ");
}

function civitaiEntry(type: string, { baseModel = "", modelId, versionId, versionName, weight }: Ingredient): object[] {
  if (!versionId) return [];
  const squashed = baseModel.toLowerCase().replace(/[^a-z\d]/g, "");
  const ecosystem = /^(sdxl|sd\d|flux\d)/.exec(squashed)?.[0] ?? (squashed || "other");
  const air = `urn:air:${ecosystem}:${type}:civitai:${modelId}@${versionId}`;
  return [{ weight, ...modelId ? { air } : { type, modelVersionId: versionId }, versionName }];
}

/** `"a: 1, b: 2"`, which has no way to write a name with a comma. */
function listed(loras: Ingredient[], valueOf: (lora: Ingredient) => string | number | undefined): string {
  const pairs = loras.filter((lora) => valueOf(lora) !== undefined && !lora.name.includes(","));
  return quotedIfNeeded(pairs.map((lora) => `${lora.name}: ${valueOf(lora)}`).join(", "));
}

export function parametersText(described: Described, style: TextStyle): string {
  const { prompt, negativePrompt, sampler, scheduler, checkpoint } = described;
  // Readers pair a LoRA with its Civitai entry by weight and order, so those without one come last.
  const loras = described.loras.toSorted((a, b) => Number(!a.versionId) - Number(!b.versionId));
  const hashes = JSON.stringify({
    model: checkpoint && shortHash(checkpoint),
    ...Object.fromEntries(loras.map((lora) => [`LORA:${lora.name}`, shortHash(lora)])),
  });
  const resources = [
    ...checkpoint ? civitaiEntry("checkpoint", checkpoint) : [],
    ...loras.flatMap((lora) => civitaiEntry("lora", lora)),
  ];
  const settings = (values: Record<string, string | number | false | undefined>): string[] =>
    Object.entries(values).filter(([, value]) => value || value === 0).map(([key, value]) => `${key}: ${value}`);
  const line = [
    ...settings({
      "Steps": described.steps,
      "Sampler": sampler && quotedIfNeeded([sampler, scheduler ?? []].flat().map(titleOf).join(" ")),
      "CFG scale": described.cfgScale,
      "Seed": described.seed,
      "Size": quotedIfNeeded(described.size),
      "Clip skip": described.clipSkip ?? 1,
    }),
    described.additionalData?.split(/\s*[\r\n]\s*/).filter(Boolean).join(", "),
    ...settings({
      "Model hash": checkpoint && shortHash(checkpoint),
      "Model": quotedIfNeeded(checkpoint?.name),
      "Hashes": hashes !== "{}" && hashes,
      "Version": "ComfyUI",
      "Civitai resources": resources.length > 0 && JSON.stringify(resources),
      "Lora hashes": style.listLoraHashes && listed(loras, shortHash),
      "Lora weights": listed(loras, ({ weight }) => weight),
    }),
  ];
  return [
    [prompt, style.addLorasToPrompt && tagsOf(loras)].filter(Boolean).join("\n"),
    ...negativePrompt ? [`Negative prompt: ${negativePrompt}`] : [],
    line.filter(Boolean).join(", "),
  ].join("\n");
}
