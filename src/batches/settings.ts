/** The settings of an item, and the values that each takes. */
import * as z from "zod";
import { BATCH_LIMITS } from "./limits.ts";

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/;
const GREYS: ReadonlyMap<string, number> = new Map([["white", 255], ["grey", 128], ["gray", 128], ["black", 0]]);

/** Numbers may be written as strings. */
function numeric(schema: z.ZodNumber): z.ZodType<number> {
  return z.preprocess((value) => typeof value === "string" && DECIMAL.test(value) ? Number(value) : value, schema);
}

function whole(min: number, max: number, error = `takes a whole number from ${min} to ${max}`): z.ZodType<number> {
  return numeric(z.number({ error }).int({ error }).min(min, { error }).max(max, { error }));
}

/** A list may also be one number, or one string with commas. */
function asList(value: unknown): unknown {
  if (typeof value === "number") return [value];
  return typeof value === "string"
    ? value.replace(/^\s*\[|\]\s*$/g, "").split(",").filter((part) => part.trim())
    : value;
}

function asGrey(value: unknown): unknown {
  if (typeof value !== "string") return value;
  const name = value.trim().toLowerCase();
  const [, hex] = /^#([0-9a-f]{2})\1\1$/.exec(name) ?? [];
  return hex ? parseInt(hex, 16) : GREYS.get(name) ?? value;
}

const RATE = { error: "takes a number of frames per second from 0.01 to 1000" };
const FRAMES = 'takes one whole number for each keyframe, such as ["79", "0"]';
const BORDERS = "takes four numbers of pixels: [top, right, bottom, left]";

export const rate = numeric(z.number(RATE).min(0.01, RATE).max(1000, RATE));
export const presetNumber = whole(-1, 1000, "takes -1 (the source), 0 (flat colour) or the number of a preset");
export const greyLevel = z.preprocess(asGrey, whole(0, 255, "takes a grey level from 0 (black) to 255 (white)"));

const prompt = z.union([z.string(), z.number().transform(String)], { error: "takes text in quotes" });
const path = z.string({ error: "takes a path in quotes" }).trim();
const cut = whole(-BATCH_LIMITS.fileFrames, BATCH_LIMITS.fileFrames);
const border = whole(0, BATCH_LIMITS.side);

export const SETTINGS = {
  positive: prompt,
  negative: prompt,
  reference_image: path,
  extramask: path,
  cnet: presetNumber,
  fps: rate,
  frames: z.preprocess(asList, z.array(whole(0, BATCH_LIMITS.fileFrames, FRAMES), { error: FRAMES })),
  skip_index: cut,
  load_cap: cut,
  extra_control_video: path,
  extra_skip_index: cut,
  extra_load_cap: cut,
  extra_control_video_outpainting: z.preprocess(
    asList,
    z.array(whole(0, BATCH_LIMITS.side, BORDERS), { error: BORDERS }).length(4, { error: BORDERS }),
  ),
  extra_frames: whole(0, BATCH_LIMITS.fileFrames),
  outpaint_top: border,
  outpaint_right: border,
  outpaint_bottom: border,
  outpaint_left: border,
  mask_color: greyLevel,
} as const;

export type SettingKey = keyof typeof SETTINGS;
export type ItemSettings = { [Key in SettingKey]?: z.output<typeof SETTINGS[Key]> };

export const SETTING_KEYS = Object.keys(SETTINGS) as readonly SettingKey[];
export const OUTPAINT_KEYS = ["outpaint_top", "outpaint_right", "outpaint_bottom", "outpaint_left"] as const;

/** A key without a value leaves the setting to the next level. An empty text, path or list is a value: none. */
export function isUnset(key: SettingKey, value: unknown): boolean {
  return value === null || value === undefined || (value === "" && !SETTINGS[key].safeParse(value).success);
}
