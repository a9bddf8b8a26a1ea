import { html } from "htm/preact";
import type { VNode } from "preact";
import type { Run } from "../../src/batches/report.ts";
import { type Store, useStore } from "../shell/store.ts";

/** The more of a frame is kept, the taller it is drawn, so that colour is not the only sign. In percent. */
const HEIGHTS: Readonly<Record<Run["kind"], number>> = { kept: 100, masked: 76, restyled: 52, generated: 26 };
const DESCRIBED_RUNS = 12;

export interface PlacedRun extends Run {
  start: number;
}

export function placed(runs: readonly Run[]): PlacedRun[] {
  let end = 0;
  return runs.map((run) => ({ ...run, start: (end += run.count) - run.count }));
}

/** Frames are numbered from 1. */
export function rangeOf(start: number, count: number): string {
  return count === 1 ? `${start + 1}` : `${start + 1}–${start + count}`;
}

function describe({ t }: Store, { kind, start, count }: PlacedRun): string {
  return `${t(`batches.kind.${kind}`)}: ${rangeOf(start, count)}`;
}

export function Timeline({ runs }: { runs: readonly Run[] }): VNode {
  const store = useStore();
  const all = placed(runs);
  const total = runs.reduce((sum, { count }) => sum + count, 0);
  const label = all.slice(0, DESCRIBED_RUNS).map((run) => describe(store, run)).join(", ");
  const bar = (run: PlacedRun): VNode => {
    const box = {
      x: `${100 * run.start / total}%`,
      width: `${100 * run.count / total}%`,
      y: `${100 - HEIGHTS[run.kind]}%`,
      height: `${HEIGHTS[run.kind]}%`,
    };
    return html`
      <rect class="batch-${run.kind}" ...${box}>
        <title>${describe(store, run)}</title>
      </rect>
    `;
  };
  return html`<svg class="batch-timeline" role="img" aria-label=${label}>${all.map(bar)}</svg>`;
}

export function Swatch({ kind }: { kind: Run["kind"] }): VNode {
  const { t } = useStore();
  return html`
    <span class="batch-key">
      <span class="batch-swatch batch-${kind}" style="block-size:${HEIGHTS[kind] * 0.14}px"></span>
      ${t(`batches.kind.${kind}`)}
    </span>
  `;
}

export function Legend(): VNode {
  return html`
    <p class="batch-legend muted small">${Object.keys(HEIGHTS).map((kind) => html`<${Swatch} kind=${kind} />`)}</p>
  `;
}
