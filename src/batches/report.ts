/** What the planner tells people. The command, the route and the page all show this. */
import * as z from "zod";

export const Mode = z.enum([
  "text-to-video",
  "image-to-video",
  "first-and-last-frame",
  "keyframes",
  "loop",
  "extension",
  "inpainting",
  "outpainting",
  "restyle",
  "motion",
  "unchanged",
]);
export type Mode = z.output<typeof Mode>;

/** The four levels, in the order in which they are asked, and then the batch's own default. */
export const Origin = z.enum(["item", "index", "source", "fallback", "default"]);
export type Origin = z.output<typeof Origin>;

export const Run = z.object({
  kind: z.enum(["kept", "masked", "restyled", "generated"]).describe("`masked` frames are partly kept"),
  from: z.enum(["source", "extra", "blank"]),
  count: z.number(),
  first: z.number().nullable().describe("The frame of the source or extra video at which it starts, after resampling"),
});
export type Run = z.output<typeof Run>;

export const ResolvedSetting = z.object({
  key: z.string(),
  value: z.union([z.string(), z.number(), z.array(z.number())]),
  origin: Origin,
  file: z.string().nullable(),
  ignored: z.boolean(),
});
export type ResolvedSetting = z.output<typeof ResolvedSetting>;

export const ItemReport = z.object({
  stem: z.string(),
  source: z.string(),
  mask: z.string().nullable(),
  mode: z.string().nullable().describe("`modes`, joined with ` + `"),
  modes: z.array(Mode),
  frames: z.number().nullable(),
  width: z.number().nullable(),
  height: z.number().nullable(),
  fps: z.number(),
  positive: z.string(),
  negative: z.string(),
  finished: z.boolean(),
  timeline: z.array(Run),
  settings: z.array(ResolvedSetting),
  problems: z.array(z.string()).describe("An item that has any is not run"),
  warnings: z.array(z.string()),
});
export type ItemReport = z.output<typeof ItemReport>;

export const BatchReport = z.object({
  folder: z.string(),
  items: z.array(ItemReport),
  problems: z.array(z.string()).describe("Of the folder as a whole"),
  warnings: z.array(z.string()),
});
export type BatchReport = z.output<typeof BatchReport>;
