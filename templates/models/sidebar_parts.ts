import { html } from "htm/preact";
import { ChevronRight } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import { classes } from "../components/button.ts";
import { apiAddress, type Query } from "../shell/api.ts";
import type { Icon } from "../shell/layers.ts";
import { preloaded, type Queried, useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { MODELS_CHANGED, useBrowser } from "./browser.ts";
import { filtersExcept } from "./list_query.ts";

const AFTER_THE_CARDS_MS = 250;
/** Up to this many models, counting is so quick that the sidebar is in the HTML too. */
const COUNTED_AT_ONCE = 10_000;

/** Counts are asked for after the cards, which they must never hold up. `route` is below the kind. */
export function useCounts<Reply>(route: string | undefined, query: Query): Queried<Reply> {
  const { kind } = useBrowser();
  const listed = preloaded<KindStatus>(useStore(), apiAddress(`${kind}/status`))?.counts.listed ?? Infinity;
  const options = { refreshOn: MODELS_CHANGED, delayMs: AFTER_THE_CARDS_MS, preload: listed <= COUNTED_AT_ONCE };
  return useQuery<Reply>(route && `${kind}/${route}`, query, options);
}

/** How many models each `<parameter>=<value>` would leave in the list. */
export function useFilterCounts(added: string[]): Record<string, number> {
  const query = { ...filtersExcept(useStore()), with: added };
  return useCounts<{ counts: Record<string, number> }>("filter-counts", query).data?.counts ?? {};
}

/** `folded` is how it begins. What is folded away is not drawn, and so asks for nothing. */
export function Section(
  { title, folded, children }: { title: string; folded?: boolean; children: ComponentChildren },
): VNode {
  const [open, setOpen] = useState(!folded);
  const onToggle = ({ newState }: ToggleEvent): void => setOpen(newState === "open");
  return html`
    <details class="side-section" open=${open} onToggle=${onToggle}>
      <summary class="section-title">${title}<${ChevronRight} size=${12} class="flip" /></summary>
      ${open && children}
    </details>
  `;
}

export interface SideRowProps {
  label: string;
  icon?: Icon;
  count?: number;
  /** A row with an address is a place; one with `onClick` is a switch. */
  href?: string;
  onClick?(event: MouseEvent): void;
  active?: boolean;
  class?: string;
  /** A second control, at the row's end. */
  children?: ComponentChildren;
}

export function SideRow(
  { label, icon, count, href, onClick, active = false, class: extra, children }: SideRowProps,
): VNode {
  const { format } = useStore();
  const content = html`
    ${icon && html`<${icon} size=${15} />`}
    <span class="truncate grow" title=${label}><bdi>${label}</bdi></span>
    ${count !== undefined && html`<span class="side-count">${format.number(count)}</span>`}
  `;
  return html`
    <div class=${classes("side-row", active && "active", count === 0 && "barren", extra)}>
      ${href
        ? html`<a href=${href} draggable=${false} aria-current=${active || undefined}>${content}</a>`
        : html`<button type="button" aria-pressed=${active} onClick=${onClick}>${content}</button>`}
      ${children}
    </div>
  `;
}
