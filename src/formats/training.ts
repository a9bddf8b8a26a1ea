/** What trainers record in a safetensors header. */
import * as z from "zod";
import * as lenient from "./lenient.ts";
import type { SafetensorsHeader } from "./safetensors.ts";
import { words } from "./text.ts";

type Metadata = SafetensorsHeader["metadata"];

const TagFrequency = z.record(z.string(), z.record(z.string(), z.number()));
const Datasets = z.array(z.object({ subsets: z.array(z.object({ class_tokens: lenient.text })) }));

export interface TrainedWords {
  /** Caption tags with their counts over all training folders, most frequent first. */
  frequencies: [string, number][];
  classTokens: string | null;
}

export function trainedWords(metadata: Metadata): TrainedWords {
  const counts = new Map<string, number>();
  for (const folder of Object.values(lenient.jsonText(TagFrequency).parse(metadata["ss_tag_frequency"]) ?? {})) {
    for (const [tag, count] of Object.entries(folder)) counts.set(tag.trim(), (counts.get(tag.trim()) ?? 0) + count);
  }
  return {
    frequencies: [...counts].sort((a, b) => b[1] - a[1]),
    classTokens: lenient.jsonText(Datasets).parse(metadata["ss_datasets"])?.[0]?.subsets[0]?.class_tokens ?? null,
  };
}

/** The little of a header's metadata that a scan keeps. */
export interface HeaderHints {
  /** The hash of the weights that the trainer wrote into the header. */
  weightsHash?: string;
  /** The base model that the metadata suggests. It counts only where it agrees with the tensors. */
  trainedOn?: string;
  /** SwarmUI saves what the user types into the header. */
  triggerPhrase?: string;
}

/** Families that share an architecture, by the name of the checkpoint that was trained on. */
const BASE_NAMES: readonly [RegExp, string][] = [
  [/noob/i, "NoobAI"],
  [/illustrious/i, "Illustrious"],
  [/pony/i, "Pony"],
  [/chroma/i, "Chroma"],
  [/kontext/i, "Flux.1 Kontext"],
  [/schnell/i, "Flux.1 S"],
  [/^z_?image[:_-]?base/i, "ZImageBase"],
];

const LONGEST_TEXT = 1000;

export function headerHints(metadata: Metadata): HeaderHints {
  const base = [metadata["ss_sd_model_name"], metadata["ss_base_model_version"]].filter((name) => name !== undefined);
  return {
    weightsHash: metadata["sshs_model_hash"] ?? metadata["modelspec.hash_sha256"],
    trainedOn: BASE_NAMES.find(([pattern]) => base.some((name) => pattern.test(name)))?.[1],
    triggerPhrase: metadata["modelspec.trigger_phrase"]?.slice(0, LONGEST_TEXT),
  };
}

export const Training = z.object({
  base: z.string().describe("The checkpoint that it was trained on, or else that checkpoint's family"),
  trainer: z.string(),
  network: z.string(),
  resolution: z.string(),
  steps: z.number(),
  epochs: z.number(),
  images: z.number(),
  alpha: z.number(),
  learning_rate: z.number(),
  optimizer: z.string(),
  scheduler: z.string(),
  clip_skip: z.number(),
  date: z.string(),
  comment: z.string(),
}).partial().extend({
  suggested_words: z.array(z.string()),
  tags: z.array(z.tuple([z.string(), z.number()])).describe("The most frequent caption tags"),
});
export type Training = z.output<typeof Training>;

const Progress = z.object({ step: lenient.number, epoch: lenient.number });
const Software = z.object({ name: lenient.text });
const Resolutions = z.array(z.object({ resolution: z.array(z.number()) }));
const FolderSizes = z.record(z.string(), z.object({ img_count: z.number() }));

/** Tags that taggers put on most pictures, and that therefore trigger nothing. */
const COMMON_TAG = new RegExp(
  "^(\\d\\+?(girl|boy|other)s?|solo|no humans|looking at viewer|(simple|white) background|(upper|full) body|smile|" +
    "(long|short) hair|blush|breasts|bangs|(male|solo) focus|realistic|masterpiece|(best|high) quality|highres|" +
    "absurdres|score \\d( up)?|source \\w+|rating.\\w+|general|sensitive|(an? )?(wo)?man|person|style|img|images?|" +
    "data(set)?|train)$",
  "i",
);
const TRIGGER_SHARE = 0.8;
const MOST_TRIGGER_WORDS = 5;
const MOST_SUGGESTIONS = 12;
const SHOWN_TAGS = 60;

/** A trigger word is in nearly every caption of a training folder, and is not one that every tagger writes. */
function suggestedWords(metadata: Metadata, classTokens: string | null): string[] {
  const sizes = lenient.jsonText(FolderSizes).parse(metadata["ss_dataset_dirs"]) ?? {};
  const folders = Object.entries(lenient.jsonText(TagFrequency).parse(metadata["ss_tag_frequency"]) ?? {});
  const frequent = folders.flatMap(([folder, counts]) => {
    const tags = Object.entries(counts).sort((a, b) => b[1] - a[1]);
    const captions = sizes[folder]?.img_count ?? tags[0]?.[1] ?? 0;
    return tags.filter(([, count]) => count >= captions * TRIGGER_SHARE).map(([tag]) => tag.trim());
  });
  const isTrigger = (tag: string): boolean =>
    tag !== "" && words(tag).length <= MOST_TRIGGER_WORDS && !COMMON_TAG.test(tag.replaceAll("_", " "));
  const stated = lenient.labels.parse(headerHints(metadata).triggerPhrase) ?? [];
  // Without captions, kohya trains on the folder's name.
  const found = (folders.length > 0 ? frequent : [classTokens ?? ""]).filter(isTrigger);
  return [...new Set([...stated, ...found])].slice(0, MOST_SUGGESTIONS);
}

function dateOf(unixSeconds: number | undefined): string | undefined {
  const date = new Date((unixSeconds ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().slice(0, 10);
}

/** Reads kohya's `ss_` keys, which most trainers write, the ModelSpec keys, and those of AI Toolkit. */
export function trainingOf(metadata: Metadata): Training {
  // Python's None is written as text.
  const text = (...keys: string[]): string | undefined =>
    keys.map((key) => metadata[key]?.trim().slice(0, LONGEST_TEXT)).find((value) => value && value !== "None");
  const number = (...keys: string[]): number | undefined => lenient.number.parse(text(...keys));
  const progress = lenient.jsonText(Progress).parse(metadata["training_info"]);
  const resolution = lenient.jsonText(Resolutions).parse(metadata["ss_datasets"])?.[0]?.resolution ??
    text("ss_resolution", "modelspec.resolution")?.match(/\d+/g);
  const { frequencies, classTokens } = trainedWords(metadata);
  const trainers = { ss_sd_scripts_commit_hash: "kohya sd-scripts", ot_branch: "OneTrainer" };
  return {
    base: text("ss_sd_model_name", "ss_base_model_version", "modelspec.architecture"),
    trainer: lenient.jsonText(Software).parse(metadata["software"])?.name ??
      Object.entries(trainers).find(([key]) => key in metadata)?.[1],
    network: text("ss_network_module"),
    resolution: resolution?.slice(0, 2).join(" × "),
    steps: number("ss_steps", "ss_max_train_steps") ?? progress?.step,
    epochs: number("ss_epoch", "ss_num_epochs") ?? progress?.epoch,
    images: number("ss_num_train_images"),
    alpha: number("ss_network_alpha"),
    learning_rate: number("ss_unet_lr", "ss_learning_rate"),
    // Written as `bitsandbytes.optim.adamw.AdamW8bit(weight_decay=0.1)`.
    optimizer: text("ss_optimizer")?.split("(")[0]?.split(".").at(-1),
    scheduler: text("ss_lr_scheduler"),
    clip_skip: number("ss_clip_skip"),
    date: dateOf(number("ss_training_finished_at", "ss_training_started_at")) ?? text("modelspec.date")?.slice(0, 10),
    comment: text("ss_training_comment"),
    suggested_words: suggestedWords(metadata, classTokens),
    tags: frequencies.filter(([tag]) => tag).slice(0, SHOWN_TAGS),
  };
}
