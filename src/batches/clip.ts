/** A run of frames of one size, whichever files they are stored in. */
import * as z from "zod";
import type { Size } from "../formats/images/pixels.ts";
import type { Timing, Transparency } from "./probes/media.ts";

/** GIF stores times in hundredths of a second and WebM in thousandths, so a frame may seem to start this much late. */
const ROUNDING_SECONDS = 0.006;

export const FrameRef = z.object({
  path: z.string(),
  reader: z.enum(["picture", "video", "psd"]),
  index: z.number().describe(
    "Among all stored frames in the order of showing, or among a PSD's layers from the bottom",
  ),
  orientation: z.number().describe("How to turn the stored pixels, as in EXIF"),
});
export type FrameRef = z.output<typeof FrameRef>;

export interface Clip extends Size {
  /** How messages name it. */
  name: string;
  length: number;
  transparency: Transparency;
  /** What marks the area to generate when it serves as a mask. */
  maskChannel: "transparency" | "brightness";
  /** Whether its length depends on the frame rate. */
  isResampled: boolean;
  frame(index: number): FrameRef;
}

export function sizeText({ width, height }: Size): string {
  return `${width} × ${height}`;
}

export function isSameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

/** The number of frames at another rate, and the stored frame that is on show at the time of each. */
export function resample({ starts, end }: Timing, fps: number): { length: number; stored(index: number): number } {
  const slack = Math.min(ROUNDING_SECONDS, (end - starts[0]!) / starts.length / 4);
  const begin = Math.max(starts[0]!, 0);
  return {
    length: Math.max(Math.round((end - begin) * fps + 1e-6), 1),
    stored(index): number {
      const time = begin + index / fps + slack;
      let [low, high] = [0, starts.length - 1];
      while (low < high) {
        const middle = Math.ceil((low + high) / 2);
        if (starts[middle]! <= time) low = middle;
        else high = middle - 1;
      }
      return low;
    },
  };
}

/** Frames of a clip: `count` of them, from `first`. */
export interface Span {
  first: number;
  count: number;
}

/** Drops frames from the start and then caps the count. Negative values count from the end. */
export function cut(length: number, skip = 0, cap = 0): Span {
  const first = skip < 0 ? Math.max(length + skip, 0) : Math.min(skip, length);
  const left = length - first;
  return { first, count: cap > 0 ? Math.min(cap, left) : Math.max(left + cap, 0) };
}
