/** Lays out an item: which frame of which clip, or which blank, fills each place in time. */
import type { Size } from "../formats/images/pixels.ts";
import { type Clip, cut, type Span } from "./clip.ts";
import type { Resolution } from "./levels.ts";
import { OUTPAINT_KEYS } from "./settings.ts";

export interface Clips {
  source: Clip;
  mask?: Clip;
  extraMask?: Clip;
  extraVideo?: Clip;
  reference?: Clip;
}

export type Borders = readonly [top: number, right: number, bottom: number, left: number];

/** `first` counts the frames that the item has taken from that clip so far. */
export interface Segment extends Span {
  from: "source" | "extra" | "blank";
}

export interface Layout extends Size {
  clips: Clips;
  length: number;
  segments: Segment[];
  /** What is left of the source after its cuts. It repeats if `sourceUses` is more. */
  sourceSpan: Span;
  sourceUses: number;
  extraSpan: Span;
  /** The blank frames after each keyframe. Empty if the item has no keyframes. */
  gaps: number[];
  /** The blank frames at the very end. */
  tail: number;
  borders: Borders;
  /** Undefined if the extra video is masked as a whole. */
  extraBorders?: Borders;
  /** What fills the control mask: the item's own `cnet`, or the default. */
  cnet: number;
  /** Whether the control mask covers all of every source frame. */
  isRestyled: boolean;
}

export function padded({ width, height }: Size, [top, right, bottom, left]: Borders = [0, 0, 0, 0]): Size {
  return { width: left + width + right, height: top + height + bottom };
}

export function hasMask({ mask, extraMask }: Clips): boolean {
  return mask !== undefined || extraMask !== undefined;
}

function bordersOf([top = 0, right = 0, bottom = 0, left = 0]: (number | undefined)[]): Borders {
  return [top, right, bottom, left];
}

function noteIgnored(settings: Resolution, { clips, gaps, sourceUses }: Layout): void {
  if (hasMask(clips)) {
    for (const key of ["skip_index", "load_cap"] as const) settings.ignore(key, "the item has a mask");
  }
  if (clips.extraMask && !clips.mask) settings.ignore("cnet", "an extra mask is always painted flat");
  else if (sourceUses === 0) settings.ignore("cnet", "no frame of the source is used");
  if (sourceUses === 0 && clips.extraVideo) {
    for (const key of OUTPAINT_KEYS) settings.ignore(key, "no frame of the source is used");
  }
  if (settings.values.extra_control_video) return;
  if (gaps.length > 0) settings.ignore("extra_frames", "frames is set and there is no extra_control_video");
  for (const key of ["extra_skip_index", "extra_load_cap", "extra_control_video_outpainting"] as const) {
    settings.ignore(key, "there is no extra_control_video");
  }
}

export function layOut(clips: Clips, settings: Resolution, defaultCnet: number): Layout {
  const { source, mask, extraMask, extraVideo } = clips;
  const { values } = settings;
  const sourceSpan = hasMask(clips) ? cut(source.length) : cut(source.length, values.skip_index, values.load_cap);
  const extraSpan = cut(extraVideo?.length ?? 0, values.extra_skip_index, values.extra_load_cap);
  const gaps = values.frames ?? [];
  const tail = gaps.length > 0 && !extraVideo ? 0 : values.extra_frames ?? 0;
  const sourceUses = gaps.length || Math.max(sourceSpan.count, mask?.length ?? 0, extraMask?.length ?? 0);

  const segments: Segment[] = gaps.length === 0
    ? [{ from: "source", first: 0, count: sourceUses }]
    : gaps.flatMap((gap, first) => [{ from: "source", first, count: 1 }, { from: "blank", first: 0, count: gap }]);
  segments.push({ from: "extra", first: 0, count: extraSpan.count }, { from: "blank", first: 0, count: tail });

  const borders = bordersOf(OUTPAINT_KEYS.map((key) => values[key]));
  const extraBorders = values.extra_control_video_outpainting && bordersOf(values.extra_control_video_outpainting);
  const layout: Layout = {
    // A source that only serves as the reference has no say in the size.
    ...sourceUses === 0 && extraVideo ? padded(extraVideo, extraBorders) : padded(source, borders),
    clips,
    length: segments.reduce((sum, { count }) => sum + count, 0),
    segments: segments.filter(({ count }) => count > 0),
    sourceSpan,
    sourceUses,
    extraSpan,
    gaps,
    tail,
    borders,
    extraBorders,
    cnet: values.cnet ?? defaultCnet,
    isRestyled: Boolean(values.cnet) && !hasMask(clips),
  };
  noteIgnored(settings, layout);
  return layout;
}

/** The frame of the source that the item's `use`th source frame shows. */
export function sourceIndex({ sourceSpan }: Layout, use: number): number {
  return sourceSpan.first + use % (sourceSpan.count || 1);
}
