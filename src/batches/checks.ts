/** What VACE would refuse or spoil in a layout, each with the way to put it right. */
import { isSameSize, sizeText } from "./clip.ts";
import { counted, type Findings } from "./findings.ts";
import { hasMask, type Layout, padded } from "./layout.ts";
import { BATCH_LIMITS } from "./limits.ts";

const FRAME_STEP = 4;
const PIXEL_STEP = 16;
/** How far two shapes may differ for one to be scaled to the other. */
const ASPECT_TOLERANCE = 0.01;

function shortOf(value: number, step: number): number {
  return (step - value % step) % step;
}

/** The first gap that puts the keyframe after it between two of VACE's steps, or -1. */
function oddGap(gaps: number[]): number {
  return gaps.slice(0, -1).findIndex((gap) => (gap + 1) % FRAME_STEP !== 0);
}

function lengthFix({ length, gaps, tail, clips, extraSpan, sourceUses }: Layout): string {
  const missing = shortOf(length - 1, FRAME_STEP);
  const surplus = FRAME_STEP - missing;
  const [longer, shorter] = [length + missing, length - surplus];
  const replace = (value: number, where: string): string =>
    surplus < missing && surplus <= value
      ? `use ${value - surplus} instead of ${value} to get ${shorter} (in ${where})`
      : `use ${value + missing} instead of ${value} to get ${longer} (in ${where})`;
  if (tail > 0) return replace(tail, '"extra_frames"');
  if (gaps.length > 0 && !clips.extraVideo) {
    const odd = gaps.findIndex((gap, at) => at < gaps.length - 1 && (gap + 1 + missing) % FRAME_STEP === 0);
    const at = odd >= 0 ? odd : gaps.length - 1;
    return replace(gaps[at]!, gaps.length > 1 ? `number ${at + 1} of "frames"` : '"frames"');
  }
  const extend = `set extra_frames to ${missing} to get ${longer}`;
  if (extraSpan.count > surplus) {
    return `set extra_load_cap to ${extraSpan.count - surplus} to get ${shorter}, or ${extend}`;
  }
  if (clips.extraVideo) return extend;
  return hasMask(clips) ? extend : `set load_cap to ${sourceUses - surplus} to get ${shorter}, or ${extend}`;
}

export function checkLength(layout: Layout, { problems, warnings }: Findings): void {
  const { length, gaps, sourceSpan, extraSpan, clips: { source, extraVideo } } = layout;
  const had = `${source.name} has ${counted(source.length, "frame")}`;
  if (extraVideo && extraSpan.count === 0) {
    const has = `${extraVideo.name} has ${counted(extraVideo.length, "frame")}`;
    problems.push(`${has}, and extra_skip_index and extra_load_cap leave none. Cut fewer.`);
  } else if (sourceSpan.count === 0 && (length === 0 || gaps.length > 0)) {
    problems.push(`${had}, and skip_index and load_cap leave none. Cut fewer.`);
  } else if (length > BATCH_LIMITS.itemFrames) {
    problems.push(`${length} frames: the limit is ${BATCH_LIMITS.itemFrames}. Split the item, or set load_cap.`);
  } else if (length * layout.width * layout.height > BATCH_LIMITS.itemPixels) {
    problems.push(`${length} frames of ${sizeText(layout)} would not fit in memory. Make it shorter or smaller.`);
  } else if (length % FRAME_STEP !== 1) {
    problems.push(`${length} frames: ${lengthFix(layout)}. The count must be 4n + 1.`);
  } else if (oddGap(gaps) >= 0) {
    const at = oddGap(gaps);
    warnings.push(`frames: keyframe ${at + 2} may blur, because ${gaps[at]} is not one less than a multiple of 4.`);
  }
}

function checkSides(layout: Layout, problems: string[]): void {
  const isSizedByExtra = layout.sourceUses === 0 && layout.clips.extraVideo;
  const [, right, bottom] = (isSizedByExtra ? undefined : layout.borders) ?? [0, 0, 0];
  for (
    const [side, key, border] of [["width", "outpaint_right", right], ["height", "outpaint_bottom", bottom]] as const
  ) {
    const pixels = layout[side];
    const missing = shortOf(pixels, PIXEL_STEP);
    if (pixels > BATCH_LIMITS.side) problems.push(`The ${side} is ${pixels}: the limit is ${BATCH_LIMITS.side}.`);
    else if (missing > 0) {
      const nearest = Math.max(Math.round(pixels / PIXEL_STEP), 1) * PIXEL_STEP;
      const fix = isSizedByExtra
        ? `resize ${isSizedByExtra.name} to get ${nearest}`
        : `set ${key} to ${border + missing} to get ${pixels + missing}, or resize the source`;
      problems.push(`The ${side} is ${pixels}, not a multiple of ${PIXEL_STEP}: ${fix}.`);
    }
  }
}

export function checkSizes(layout: Layout, { problems, warnings }: Findings): void {
  const { source, mask, extraMask, extraVideo } = layout.clips;
  checkSides(layout, problems);
  for (const clip of [mask, extraMask]) {
    if (!clip || isSameSize(clip, source)) continue;
    problems.push(`${clip.name} is ${sizeText(clip)}: resize it to ${sizeText(source)}, the size of ${source.name}.`);
  }
  const extra = extraVideo && padded(extraVideo, layout.extraBorders);
  if (!extra || isSameSize(extra, layout)) return;
  const isPadded = !isSameSize(extra, extraVideo);
  const mismatch = `${extraVideo.name} is ${sizeText(extra)}${isPadded ? " with its borders" : ""}`;
  if (!isPadded && Math.abs(extra.width * layout.height / extra.height / layout.width - 1) < ASPECT_TOLERANCE) {
    warnings.push(`${mismatch}, and is scaled to ${sizeText(layout)}.`);
  } else problems.push(`${mismatch}: resize it, or set extra_control_video_outpainting, to get ${sizeText(layout)}.`);
}

/** Things that work as the conventions say, and are seldom what was meant. */
export function checkSurprises({ clips, gaps, sourceSpan, sourceUses }: Layout, { warnings }: Findings): void {
  if (gaps.length > 0 && sourceSpan.count > gaps.length) {
    const unused = counted(sourceSpan.count - gaps.length, "frame");
    warnings.push(
      `frames has ${counted(gaps.length, "number")}, which leaves ${unused} of ${clips.source.name} unused.`,
    );
  }
  for (const clip of gaps.length === 0 && hasMask(clips) ? [clips.source, clips.mask, clips.extraMask] : []) {
    if (!clip || clip.length === 1 || clip.length >= sourceUses) continue;
    warnings.push(`${clip.name} has ${clip.length} of the ${sourceUses} frames, and repeats from its start.`);
  }
  for (const clip of [clips.mask, clips.extraMask]) {
    if (clip?.maskChannel !== "transparency" || clip.transparency !== "none") continue;
    warnings.push(`${clip.name} has no transparency, so it masks nothing. Erase the area that is to be generated.`);
  }
}
