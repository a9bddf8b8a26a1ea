/** Names what a layout does, for people. Nothing that is painted depends on it. */
import { hasMask, type Layout, type Segment, sourceIndex } from "./layout.ts";
import type { Mode, Run } from "./report.ts";

function isEmptySource({ clips, sourceUses }: Layout): boolean {
  return sourceUses === 0 || clips.source.transparency === "total";
}

/** An alpha channel counts only where the item would otherwise do nothing, since many opaque pictures have one. */
function isInpainted({ clips, isRestyled, borders, length, sourceUses }: Layout): boolean {
  const hasOtherWork = isRestyled || borders.some(Boolean) || length > sourceUses;
  return hasMask(clips) || (clips.source.transparency === "possible" && !hasOtherWork);
}

function timeMode(layout: Layout): Mode | undefined {
  const { gaps, tail, sourceUses, clips } = layout;
  if (isEmptySource(layout)) return clips.extraVideo ? undefined : "text-to-video";
  if (sourceUses === 1) return layout.length > 1 ? "image-to-video" : undefined;
  if (gaps.length === 0) return tail > 0 || clips.extraVideo ? "extension" : undefined;
  const endsOnKeyframe = layout.segments.at(-1)?.from === "source";
  if (endsOnKeyframe && sourceIndex(layout, sourceUses - 1) === sourceIndex(layout, 0)) return "loop";
  return endsOnKeyframe && gaps.length === 2 ? "first-and-last-frame" : "keyframes";
}

export function modesOf(layout: Layout): Mode[] {
  const hasSource = !isEmptySource(layout);
  const { extraVideo } = layout.clips;
  const candidates: (Mode | false | undefined)[] = [
    timeMode(layout),
    hasSource && isInpainted(layout) && "inpainting",
    (hasSource && layout.borders.some(Boolean) || extraVideo && layout.extraBorders?.some(Boolean)) && "outpainting",
    hasSource && layout.isRestyled && "restyle",
    extraVideo && !layout.extraBorders && "motion",
  ];
  const modes = candidates.filter((mode) => typeof mode === "string");
  return modes.length > 0 ? modes : [layout.segments.some(({ from }) => from === "blank") ? "extension" : "unchanged"];
}

function runOf(layout: Layout, { from, first, count }: Segment): Run {
  if (from === "blank") return { kind: "generated", from, count, first: null };
  if (from === "extra") {
    const kind = !layout.extraBorders ? "restyled" : layout.extraBorders.some(Boolean) ? "masked" : "kept";
    return { kind, from, count, first: layout.extraSpan.first };
  }
  const partOrWhole = isInpainted(layout) || layout.borders.some(Boolean) ? "masked" : "kept";
  const kind = isEmptySource(layout) ? "generated" : layout.isRestyled ? "restyled" : partOrWhole;
  return { kind, from, count, first: sourceIndex(layout, first) };
}

export function timelineOf(layout: Layout): Run[] {
  return layout.segments.map((segment) => runOf(layout, segment));
}
