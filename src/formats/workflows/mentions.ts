/** The models that one node names. */
import { isJsonObject, type JsonObject } from "../json.ts";
import * as lenient from "../lenient.ts";
import type { GraphNode } from "./graph.ts";
import {
  embeddingNames,
  fileLines,
  isModelFile,
  loraTags,
  MAX_LORAS,
  MAX_NAME_LENGTH,
  namesNothing,
  parseAir,
} from "./names.ts";

export interface Mention {
  /** Exactly as it is written. */
  name: string;
  /** The folder in which ComfyUI looks for it, if that can be told. */
  folder?: string;
  /** False in a slot that is switched off. */
  active: boolean;
  /** The outcome of the last random draw, which the next run will replace. */
  drawn?: boolean;
  weight?: number;
  /** How a LoRA is given, unless it is by its file. */
  form?: "row" | "tag";
}

/** Tried in order, on the input's name and then on the node's type. */
const FOLDERS: readonly [RegExp, string][] = [
  [/clip.?vision/i, "clip_vision"],
  [/ip.?adapter/i, "ipadapter"],
  [/lora(?!.?manager)|lycoris|locon/i, "loras"],
  [/control.?net/i, "controlnet"],
  [/latent.?upscale/i, "latent_upscale_models"],
  [/upscale/i, "upscale_models"],
  [/vae/i, "vae"],
  [/style.?model/i, "style_models"],
  [/model.?patch/i, "model_patches"],
  [/audio.?encoder/i, "audio_encoders"],
  [/gligen/i, "gligen"],
  [/photomaker/i, "photomaker"],
  [/hypernet/i, "hypernetworks"],
  [/embedding/i, "embeddings"],
  [/ckpt|checkpoint/i, "checkpoints"],
  [/clip|text.?encoder|t5/i, "text_encoders"],
  [/DiT/, "diffusion_models"],
  [/unet|diffusion.?model|video.?model/i, "diffusion_models"],
];

/** Notes, and nodes that only show what passed through them in the last run. */
const ONLY_SHOWS = /note|show|preview|display|markdown|label|save/i;
const TAKES_BARE_NAME = /^(ckpt_name|unet_name|lora_name(_\d+)?|model_path)$/;
const SWITCH = /^(switch|toggle|enabled?|on|active)$/;
const WEIGHT =
  /^(strength_model|model_(weight|strength|str)|lora_(model_strength|wt|weight|strength)|strength|weight)$/;

function folderOf(...clues: string[]): string | undefined {
  return clues.values().map((clue) => FOLDERS.find(([pattern]) => pattern.test(clue))?.[1]).find(Boolean);
}

function isOff(value: unknown): boolean {
  return value === false || (typeof value === "string" && /^(off|false|disabled?)$/i.test(value));
}

/** A row of a LoRA list, as this pack's nodes and rgthree's keep them. */
function slotMention(slot: JsonObject, isDrawn: boolean): Mention[] {
  const name = slot.lora ?? slot.name;
  if (typeof name !== "string" || namesNothing(name) || name.length > MAX_NAME_LENGTH || !("strength" in slot)) {
    return [];
  }
  const isOn = !isOff(slot.on ?? slot.active ?? slot.enabled);
  const drawn = isOn && isDrawn && !slot.locked;
  return [{
    name,
    folder: "loras",
    form: "row",
    active: isOn && !drawn,
    drawn,
    weight: lenient.number.parse(slot.strength),
  }];
}

/** A file in a stack has its switch and weight in inputs with the same number, or, without names, beside it. */
function slotSettings(fields: [string, unknown][], index: number): Pick<Mention, "active" | "weight"> {
  const [input] = fields[index]!;
  if (input.startsWith("widget_")) {
    const before = fields[index - 1]?.[1], after = fields[index + 1]?.[1];
    return {
      active: !(typeof before === "string" && isOff(before)),
      weight: typeof after === "number" ? after : undefined,
    };
  }
  const numberIn = (name: string): string | undefined => /\d+/.exec(name)?.[0];
  const slot = numberIn(input);
  const sibling = (pattern: RegExp, number = slot): unknown =>
    fields.find(([name]) => numberIn(name) === number && pattern.test(name.replace(/_?\d+/, "")))?.[1];
  const shared = (pattern: RegExp): unknown => fields.find(([name]) => pattern.test(name))?.[1];
  const isPastCount = Number(slot) > (lenient.number.parse(shared(/^(lora_count|num_loras)$/)) ?? Infinity);
  const isOn = !isOff(sibling(SWITCH)) && !isOff(shared(/^toggle$/));
  return { active: isOn && !isPastCount, weight: lenient.number.parse(sibling(WEIGHT)) };
}

export function mentionsOf({ type, values }: GraphNode): Mention[] {
  if (ONLY_SHOWS.test(type) && !/load|ksampler/i.test(type)) return [];
  const fields = [...values].slice(0, MAX_LORAS);
  const draw = fields.map(([, value]) => value).filter(isJsonObject).find(({ roll_mode }) => roll_mode === "always");
  const rows = [...fields.map(([, value]) => value), draw?.last_used].flat().filter(isJsonObject).slice(0, MAX_LORAS)
    .flatMap((slot) => slotMention(slot, draw !== undefined));

  return rows.concat(fields.flatMap(([input, held], index): Mention[] => {
    // Pickers with pictures wrap the name.
    const value = isJsonObject(held) ? held.content : held;
    if (typeof value !== "string" || namesNothing(value)) return [];
    const air = /\s/.test(value) ? undefined : parseAir(value);
    const isBareName = TAKES_BARE_NAME.test(input) && /load|stack/i.test(type) && value.length <= MAX_NAME_LENGTH;
    if (air || isBareName || isModelFile(value)) {
      return [{ name: value, folder: folderOf(input, type, air?.type ?? ""), ...slotSettings(fields, index) }];
    }
    const listed = fileLines(value);
    if (listed.length > 0) return listed.map((name) => ({ name, folder: folderOf(input, type), active: true }));
    // Where a node has both, the list decides: the text also holds the LoRAs that are switched off.
    const tags = rows.length > 0 ? [] : loraTags(value);
    return [
      ...tags.map((tag): Mention => ({ ...tag, folder: "loras", form: "tag", active: true })),
      ...embeddingNames(value).map((name) => ({ name, folder: "embeddings", active: true })),
    ];
  }));
}
