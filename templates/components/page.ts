import { html } from "htm/preact";
import type { ComponentChildren, VNode } from "preact";
import { classes } from "./button.ts";

export interface PageLayoutProps {
  title: string;
  hint?: string;
  /** Controls beside the title. */
  actions?: ComponentChildren;
  /** Takes the whole width, as a grid does. */
  wide?: boolean;
  children: ComponentChildren;
}

/** A page that scrolls as a whole, under its heading. */
export function PageLayout({ title, hint, actions, wide, children }: PageLayoutProps): VNode {
  return html`
    <div class="page scroll">
      <div class=${classes("page-content", wide && "wide")}>
        <div class="page-head">
          <div><h1>${title}</h1>${hint && html`<p class="muted">${hint}</p>`}</div>
          ${actions && html`<div class="row">${actions}</div>`}
        </div>
        ${children}
      </div>
    </div>
  `;
}
