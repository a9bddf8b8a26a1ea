import { html } from "htm/preact";
import type { ComponentChildren, VNode } from "preact";
import { classes } from "../components/button.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { Query } from "../shell/api.ts";
import type { Store } from "../shell/store.ts";

/** The grid with exactly the models that were counted, so with every version of each. */
export function gridAddress({ settings }: Store, kind: string, filter: Query = {}): string {
  return kindAddress(kind, { ...filter, group_by_model: settings.value.group_by_model ? false : undefined });
}

export interface PanelProps {
  title: string;
  /** Beside the title. */
  aside?: ComponentChildren;
  wide?: boolean;
  children: ComponentChildren;
}

export function Panel({ title, aside, wide, children }: PanelProps): VNode {
  return html`
    <section class=${classes("panel stack stats-panel", wide && "wide")}>
      <div class="row"><h2 class="grow">${title}</h2>${aside}</div>
      ${children}
    </section>
  `;
}
