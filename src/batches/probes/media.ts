import type { Size } from "../../formats/images/pixels.ts";
import { BATCH_LIMITS } from "../limits.ts";
import { Unreadable } from "./file_bytes.ts";

/** `possible`: the file has an alpha channel, and only decoding would tell whether it is used. */
export type Transparency = "none" | "possible" | "total";

/** When each frame is first shown and when the last one ends, in seconds. Frames before 0 are trimmed off. */
export interface Timing {
  starts: number[];
  end: number;
}

export interface Layer {
  name: string;
  isVisible: boolean;
  isEmpty: boolean;
}

/** What a file's structure says about it. The size is the one shown, after `orientation`. */
export interface Media extends Size {
  format: "png" | "jpeg" | "webp" | "gif" | "video" | "psd";
  frameCount: number;
  transparency: Transparency;
  /** How the stored pixels are turned to be shown, as in EXIF: 1 is not at all. */
  orientation?: number;
  timing?: Timing;
  /** It can be read as far as it goes, but its writer did not close it. */
  isUnfinished?: boolean;
  /** Bottom first, without the groups. */
  layers?: Layer[];
}

export function checkFrameCount(count: number): void {
  if (count > BATCH_LIMITS.fileFrames) throw new Unreadable(`it has more than ${BATCH_LIMITS.fileFrames} frames`);
}

/** Adds a frame of an animation. Players show one that states no delay for a tenth of a second. */
export function addFrame(timing: Timing, seconds: number): void {
  checkFrameCount(timing.starts.push(timing.end));
  timing.end += seconds || 0.1;
}
