/** The side files of Stability Matrix, SwarmUI and A1111, each read into one shape. */
import * as z from "zod";
import type { CivitaiVersion } from "./civitai.ts";
import { isJsonObject } from "./json.ts";
import * as lenient from "./lenient.ts";

export interface Imported {
  /** A name that the user gave. */
  name?: string;
  notes?: string;
  /** HTML or plain text, not sanitised. */
  description?: string;
  tags?: string[];
  triggerWords?: string[];
  strength?: number;
  baseModel?: string;
  creator?: string;
  /** What the tool fetched from Civitai. It keeps no licence. */
  version?: CivitaiVersion;
}

/** Stability Matrix numbers its sources, and writes none in older files. */
const CIVITAI_SOURCES = [undefined, "0", "Civitai"];

const StabilityMatrixInfo = z.object({
  ModelId: lenient.number,
  ModelName: lenient.text,
  ModelDescription: lenient.text,
  ModelType: lenient.text,
  Tags: lenient.labels,
  VersionId: lenient.number,
  VersionName: lenient.text,
  AuthorUsername: lenient.text,
  BaseModel: lenient.text,
  Hashes: lenient.maybe(z.object({ SHA256: lenient.sha256, AutoV3: lenient.text })),
  TrainedWords: lenient.labels,
  UserTitle: lenient.text,
  Source: lenient.text,
}).transform((info): Imported => {
  const isCivitai = CIVITAI_SOURCES.includes(info.Source);
  return {
    name: info.UserTitle,
    description: info.ModelDescription,
    version: {
      id: isCivitai && info.VersionId || undefined,
      modelId: isCivitai && info.ModelId || undefined,
      name: info.VersionName,
      baseModel: info.BaseModel,
      trainedWords: info.TrainedWords,
      model: { name: info.ModelName, type: info.ModelType, tags: info.Tags },
      creator: { username: info.AuthorUsername },
      files: [{ hashes: info.Hashes }],
    },
  };
});

/** SwarmUI reads each key with or without this prefix. */
function withoutModelSpec(document: unknown): unknown {
  if (!isJsonObject(document)) return document;
  const prefixed = Object.entries(document).filter(([key]) => key.startsWith("modelspec."));
  return {
    ...document,
    ...Object.fromEntries(prefixed.map(([key, value]) => [key.slice("modelspec.".length), value])),
  };
}

const SwarmInfo = z.preprocess(
  withoutModelSpec,
  z.object({
    title: lenient.text,
    author: lenient.text,
    description: lenient.text,
    usage_hint: lenient.text,
    tags: lenient.labels,
    trigger_phrase: lenient.labels,
    lora_default_weight: lenient.number,
  }),
).transform((info): Imported => ({
  name: info.title,
  notes: info.usage_hint,
  description: info.description,
  tags: info.tags,
  triggerWords: info.trigger_phrase,
  strength: info.lora_default_weight,
  creator: info.author,
}));

const A1111_VERSIONS = new Map([["sd1", "SD 1.5"], ["sd2", "SD 2.1"], ["sdxl", "SDXL 1.0"], ["flux", "Flux.1 D"]]);

const A1111Info = z.object({
  "description": lenient.text,
  "sd version": lenient.text,
  "activation text": lenient.labels,
  "preferred weight": lenient.number,
  "negative text": lenient.text,
  "notes": lenient.text,
}).transform((info): Imported => ({
  notes: [info.notes, info["negative text"] && `Negative prompt: ${info["negative text"]}`].filter(Boolean).join(
    "\n\n",
  ),
  description: info.description,
  triggerWords: info["activation text"],
  // Zero stands for "not set".
  strength: info["preferred weight"] || undefined,
  baseModel: A1111_VERSIONS.get(info["sd version"]?.toLowerCase() ?? ""),
}));

/** By the role of the side file, in order of precedence. */
export const OTHER_TOOLS = {
  stabilityMatrix: StabilityMatrixInfo,
  swarm: SwarmInfo,
  // Any program may have left a `.json` beside a model, so one of another shape is no fault.
  a1111: A1111Info.catch({}),
} as const;

export type OtherTool = keyof typeof OTHER_TOOLS;

export const OTHER_TOOL_ROLES = Object.keys(OTHER_TOOLS) as OtherTool[];

/** Each field comes from the first tool that has something in it. Notes are all kept. */
export function mergeImported(found: Imported[]): Imported {
  const isFilled = (value: unknown): boolean => Array.isArray(value) ? value.length > 0 : (value ?? "") !== "";
  const filled = found.toReversed().flatMap(Object.entries).filter(([, value]) => isFilled(value));
  const notes = [...new Set(found.map(({ notes }) => notes).filter(Boolean))].join("\n\n");
  return { ...Object.fromEntries(filled), notes: notes || undefined };
}
