/** A layout as instructions for painting each frame. The nodes follow them and know none of the conventions. */
import * as z from "zod";
import { type Clip, FrameRef } from "./clip.ts";
import { type Borders, type Layout, sourceIndex } from "./layout.ts";

const Coat = z.object({
  area: z.object({ frame: FrameRef, channel: z.enum(["transparency", "brightness"]) }).nullable()
    .describe("Null for the whole picture"),
  fill: z.enum(["flat", "picture", "preset"]),
});
type Coat = z.output<typeof Coat>;

const Painting = z.object({
  picture: FrameRef,
  borders: z.array(z.number()).length(4).describe("Top, right, bottom, left. The picture is scaled to fill the rest"),
  coats: z.array(Coat).describe("Painted over the picture from back to front. The mask is the union of their areas"),
});
type Painting = z.output<typeof Painting>;

export const Job = z.object({
  width: z.number(),
  height: z.number(),
  flat: z.number().describe("The grey level of blank frames, borders and flat coats, from 0 to 255"),
  preset: z.number().describe("The preprocessor whose output the `preset` coats need, or 0"),
  reference: FrameRef.nullable(),
  frames: z.array(Painting.nullable()).describe("Null for a blank frame. Blank frames and borders are masked"),
});
export type Job = z.output<typeof Job>;

const NO_BORDERS: Borders = [0, 0, 0, 0];

function maskCoat(mask: Clip | undefined, use: number, fill: Coat["fill"]): Coat[] {
  return mask ? [{ area: { frame: mask.frame(use % mask.length), channel: mask.maskChannel }, fill }] : [];
}

function painting(clip: Clip, index: number, borders: Borders, coats: Coat[]): Painting {
  const picture = clip.frame(index);
  const holes: Coat = { area: { frame: picture, channel: "transparency" }, fill: "flat" };
  return { picture, borders: [...borders], coats: clip.transparency === "none" ? coats : [...coats, holes] };
}

function sourcePainting(layout: Layout, use: number): Painting {
  const { source, mask, extraMask } = layout.clips;
  const fill = layout.cnet === 0 ? "flat" : layout.cnet < 0 ? "picture" : "preset";
  const control = layout.isRestyled ? [{ area: null, fill } as const] : maskCoat(mask, use, fill);
  return painting(source, sourceIndex(layout, use), layout.borders, [...maskCoat(extraMask, use, "flat"), ...control]);
}

function extraPainting({ clips, extraSpan, extraBorders }: Layout, use: number): Painting {
  const coats: Coat[] = extraBorders ? [] : [{ area: null, fill: "picture" }];
  return painting(clips.extraVideo!, extraSpan.first + use, extraBorders ?? NO_BORDERS, coats);
}

/** The layout must be free of problems. */
export function jobOf(layout: Layout, flat: number): Job {
  const paint = { source: sourcePainting, extra: extraPainting, blank: () => null };
  const frames = layout.segments.flatMap(({ from, first, count }) =>
    Array.from({ length: count }, (_, step) => paint[from](layout, first + step))
  );
  const needsPreset = frames.some((frame) => frame?.coats.some(({ fill }) => fill === "preset"));
  const { width, height, cnet, clips } = layout;
  return { width, height, flat, preset: needsPreset ? cnet : 0, reference: clips.reference?.frame(0) ?? null, frames };
}
