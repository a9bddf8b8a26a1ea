import { html } from "htm/preact";
import { ChevronDown, ChevronUp } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ItemReport } from "../../src/batches/report.ts";
import { Badge } from "../components/badge.ts";
import { IconButton } from "../components/button.ts";
import { useStore } from "../shell/store.ts";
import { ItemDetails } from "./details.ts";
import { Findings } from "./findings.ts";
import { Timeline } from "./timeline.ts";

export const STATE_TONES = { problems: "danger", ready: "accent", finished: "success" } as const;
export type State = keyof typeof STATE_TONES;

export function stateOf({ problems, finished }: ItemReport): State {
  return problems.length > 0 ? "problems" : finished ? "finished" : "ready";
}

interface ItemProps {
  item: ItemReport;
  index: number;
  /** The folder's own problems, which are shown once, above the items. */
  shared: readonly string[];
}

export function Item({ item, index, shared }: ItemProps): VNode {
  const { t } = useStore();
  const [isOpen, setOpen] = useState(false);
  const { stem, modes, width, height, frames, fps, positive, timeline } = item;
  const state = stateOf(item);
  return html`
    <article class="panel stack batch-item" aria-label=${stem}>
      <div class="row nowrap">
        <div class="row grow">
          <span class="muted number" title=${t("batches.index")}>${index}</span>
          <h2><bdi>${stem}</bdi></h2>
          <${Badge} tone=${STATE_TONES[state]}>${t(`batches.state.${state}`)}<//>
          <span class="muted batch-mode">${modes.map((mode) => t(`batches.mode.${mode}`)).join(" + ")}</span>
          ${frames !== null && html`
            <span class="muted">
              <bdi dir="ltr">${width} × ${height}</bdi>${" · "}${t("batches.length", { frames, fps })}
            </span>
          `}
        </div>
        <${IconButton} icon=${isOpen ? ChevronUp : ChevronDown} label=${t("common.details")} aria-expanded=${isOpen}
          onClick=${() => setOpen(!isOpen)} />
      </div>
      ${timeline.length > 0 && html`<${Timeline} runs=${timeline} />`}
      ${positive && html`<p class="truncate" dir="auto">${positive}</p>`}
      <${Findings} problems=${item.problems.filter((text) => !shared.includes(text))} warnings=${item.warnings} />
      ${isOpen && html`<${ItemDetails} item=${item} />`}
    </article>
  `;
}
