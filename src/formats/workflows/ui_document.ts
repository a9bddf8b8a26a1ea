/** The format that ComfyUI's editor saves, and the names of its nodes' widgets. */
import * as z from "zod";
import { isJsonObject } from "../json.ts";
import * as lenient from "../lenient.ts";

const Id = z.union([z.string(), z.number()]).transform(String);
const list = <T extends z.ZodType>(entry: T): z.ZodType<z.output<T>[]> =>
  lenient.listOf(entry).transform((entries) => entries ?? []);

/** Slots are found by position, so a damaged one keeps its place. */
const slots = <T extends z.ZodType>(entry: T): z.ZodType<(z.output<T> | undefined)[]> =>
  z.array(lenient.maybe(entry)).catch([]);

const Slot = z.object({
  name: z.string().catch(""),
  type: lenient.text,
  link: lenient.maybe(Id),
  linkIds: lenient.listOf(Id),
  widget: lenient.maybe(z.object({ name: lenient.text })),
});

export const Hints = list(
  z.object({ name: z.string(), directory: lenient.text, url: lenient.text, hash: lenient.text }),
);

const UiNode = z.object({
  id: Id,
  type: z.string(),
  title: lenient.text,
  mode: lenient.number,
  inputs: slots(Slot),
  outputs: slots(Slot),
  widgets_values: z.unknown().optional(),
  properties: lenient.maybe(z.object({ models: Hints, proxyWidgets: list(z.tuple([Id, z.string()], z.unknown())) })),
});
export type UiNode = z.output<typeof UiNode>;

const UiLink = z.union([
  z.object({ id: Id, origin_id: Id, origin_slot: z.number(), target_id: Id, target_slot: z.number() }),
  z.tuple([Id, Id, z.number(), Id, z.number()], z.unknown())
    .transform(([id, origin_id, origin_slot, target_id, target_slot]) => ({
      id,
      origin_id,
      origin_slot,
      target_id,
      target_slot,
    })),
]);
export type UiLink = z.output<typeof UiLink>;

const Level = z.object({ id: lenient.text, nodes: list(UiNode), links: list(UiLink), inputs: slots(Slot) });
export type Level = z.output<typeof Level>;

export const UiDocument = Level.extend({
  models: Hints,
  definitions: lenient.maybe(z.object({ subgraphs: list(Level) })),
});

/**
 * Older editors did not save the names of widgets. These are those of ComfyUI's own nodes, and of
 * loaders that take several types of model at once.
 */
const WIDGET_NAMES = new Map(
  Object.entries({
    KSampler: "seed steps cfg sampler_name scheduler denoise",
    KSamplerAdvanced: "add_noise noise_seed steps cfg sampler_name scheduler start_at_step end_at_step leftover_noise",
    SamplerCustom: "add_noise noise_seed cfg",
    KSamplerSelect: "sampler_name",
    BasicScheduler: "scheduler steps denoise",
    RandomNoise: "noise_seed",
    CFGGuider: "cfg",
    CLIPTextEncode: "text",
    CLIPSetLastLayer: "stop_at_clip_layer",
    EmptyLatentImage: "width height batch_size",
    EmptySD3LatentImage: "width height batch_size",
    CheckpointLoaderSimple: "ckpt_name",
    UNETLoader: "unet_name weight_dtype",
    CLIPLoader: "clip_name type device",
    DualCLIPLoader: "clip_name1 clip_name2 type device",
    LoraLoader: "lora_name strength_model strength_clip",
    LoraLoaderModelOnly: "lora_name strength_model",
    "Efficient Loader":
      "ckpt_name vae_name clip_skip lora_name lora_model_strength lora_clip_strength positive negative",
    "easy fullLoader": "ckpt_name config_name vae_name clip_skip lora_name lora_model_strength",
    "easy a1111Loader": "ckpt_name vae_name clip_skip lora_name lora_model_strength",
    "easy comfyLoader": "ckpt_name vae_name clip_skip lora_name lora_model_strength",
  }).map(([type, names]) => [type, names.split(" ")]),
);

const SEED_CONTROLS: unknown[] = ["fixed", "increment", "decrement", "randomize"];

/** Leaves out what the editor saves among the values and has no input for. */
export function withoutControls(values: unknown[]): unknown[] {
  return values.filter((value, index) =>
    !(SEED_CONTROLS.includes(value) && index > 0 && typeof values[index - 1] !== "string") &&
    !(isJsonObject(value) && "textWidgetName" in value)
  );
}

export function widgetValues({ type, inputs, widgets_values: saved }: UiNode): Map<string, unknown> {
  if (isJsonObject(saved)) return new Map(Object.entries(saved));
  const values = withoutControls(Array.isArray(saved) ? saved : []);
  const listed = inputs.flatMap((input) => input?.widget ? [input] : []);
  // Some editors list every widget as an input, in order. Others list only those that are connected.
  const isComplete = listed.length === values.length || listed.some(({ link }) => link === undefined);
  const names = WIDGET_NAMES.get(type) ?? (isComplete ? listed.map(({ name }) => name) : []);
  // The first editors saved a switch after the seed.
  if (type === "KSampler" && typeof values[1] === "boolean") values.splice(1, 1);
  if (type === "KSamplerAdvanced" && typeof values[2] === "boolean") values.splice(2, 1);
  return new Map(values.map((value, index) => [names[index] ?? `widget_${index}`, value]));
}
