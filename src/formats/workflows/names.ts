/** The ways in which images and workflows name a model. */
import { extensionOf, splitFolder, stemOf } from "../paths.ts";

/** What an image or a recipe knows of one model. Any part may be absent. */
export interface Resource {
  /** The file's name, without folder or extension. */
  name?: string;
  weight?: number;
  /** Lower case, of any length. */
  hash?: string;
  /** The rest is Civitai's. */
  versionId?: number;
  modelId?: number;
  title?: string;
  versionName?: string;
}

export const MAX_LORAS = 500;
export const MAX_NAME_LENGTH = 1024;

const MODEL_EXTENSIONS = ".safetensors .sft .ckpt .pt .pt2 .pth .bin .pkl .gguf .onnx .engine".split(" ");
const NO_MODEL = /^(none|null|baked vae|default|auto(matic)?|undefined|)$/i;

export const LORA_TAG = /<(?:lora|lyco):([^:<>\n]{1,1024})(?::([^<>\n]{0,200}))?>/gi;
/** A name runs to the next space or comma, less a weight and closing brackets. Civitai's generator puts an AIR there. */
export const EMBEDDING_REFERENCE = /(?<![\w:])embedding:(urn:air:[\w:@.-]{1,200}|[^\s,:()[\]{}|<>"]{1,1024})/g;

export function isModelFile(name: string): boolean {
  return name.length <= MAX_NAME_LENGTH && !/[\n<>]|:\/\/|embedding:/.test(name) &&
    MODEL_EXTENSIONS.includes(extensionOf(name.replaceAll("\\", "/")));
}

/** The names in a text that is nothing but a list of model files, one on each line. */
export function fileLines(text: string): string[] {
  const lines = text.split("\n", MAX_LORAS).map((line) => line.trim()).filter(Boolean);
  return lines.every(isModelFile) ? lines : [];
}

export function namesNothing(name: string): boolean {
  return NO_MODEL.test(name.trim());
}

export function bareName(path: string): string {
  const { file } = splitFolder(path.trim().replaceAll("\\", "/"));
  return isModelFile(file) ? stemOf(file) : file;
}

export function hashOf(value: unknown): string | undefined {
  return typeof value === "string" ? /^(?:0x)?([0-9a-f]{8,64})$/.exec(value.trim().toLowerCase())?.[1] : undefined;
}

/** Civitai's resource names, such as `urn:air:sdxl:lora:civitai:1141783@1284026`. */
export function parseAir(text: string): { type: string; modelId: number; versionId: number } | undefined {
  const [, type, modelId, versionId] = /^urn:air:[\w.-]+:(\w+):civitai:(\d{1,15})@(\d{1,15})/.exec(text) ?? [];
  return type ? { type, modelId: Number(modelId), versionId: Number(versionId) } : undefined;
}

export function resourceNamed(name: string | undefined): Resource | undefined {
  if (name === undefined || namesNothing(name)) return undefined;
  const air = parseAir(name);
  return air ? { modelId: air.modelId, versionId: air.versionId } : { name: bareName(name) };
}

export function loraTags(text: string): { name: string; weight: number }[] {
  return text.matchAll(LORA_TAG).take(MAX_LORAS).map(([, name = "", weights = ""]) => {
    const weight = parseFloat(/unet=([^:]*)/.exec(weights)?.[1] ?? weights);
    return { name: name.trim(), weight: Number.isFinite(weight) ? weight : 1 };
  }).filter(({ name }) => name).toArray();
}

export function embeddingNames(text: string): string[] {
  return text.matchAll(EMBEDDING_REFERENCE).take(MAX_LORAS).map(([, name = ""]) => name.replace(/\.$/, "")).toArray();
}
