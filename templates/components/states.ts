/** What a list shows when it has nothing to show. */
import { html } from "htm/preact";
import { CircleAlert, LoaderCircle } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { messageOf } from "../../src/formats/errors.ts";
import type { Icon } from "../shell/layers.ts";
import type { Queried } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { Button, classes } from "./button.ts";

export interface EmptyStateProps {
  icon: Icon;
  title: string;
  /** What to do next. */
  hint?: string;
  /** Buttons. */
  children?: ComponentChildren;
}

export function EmptyState({ icon, title, hint, children }: EmptyStateProps): VNode {
  return html`
    <div class="state">
      <span class="state-icon"><${icon} size=${26} /></span>
      <p class="state-title">${title}</p>
      ${hint && html`<p class="muted" dir="auto">${hint}</p>`}
      ${children && html`<div class="row">${children}</div>`}
    </div>
  `;
}

export function Loading({ label }: { label?: string }): VNode {
  const { t } = useStore();
  return html`
    <div class="state loading" role="status">
      <${LoaderCircle} size=${22} class="spin" />
      <p class="muted">${label ?? t("common.loading")}</p>
    </div>
  `;
}

export function ErrorState(
  { error, retry, children }: { error: unknown; retry(): unknown; children?: ComponentChildren },
): VNode {
  const { t } = useStore();
  return html`
    <${EmptyState} icon=${CircleAlert} title=${t("common.failed")} hint=${messageOf(error)}>
      <${Button} onClick=${retry}>${t("common.retry")}<//>
      ${children}
    <//>
  `;
}

/** Draws a query's reply with the function that is its child, or else that it is loading or has failed. */
export function Loaded<Reply>(
  { query, children }: { query: Queried<Reply>; children(reply: Reply): ComponentChildren },
): ComponentChildren {
  if (query.data !== undefined) return children(query.data);
  return query.error ? html`<${ErrorState} error=${query.error} retry=${query.reload} />` : html`<${Loading} />`;
}

export function Notice(
  { tone, icon = CircleAlert, children }: { tone?: "warning" | "danger"; icon?: Icon; children: ComponentChildren },
): VNode {
  return html`
    <div class=${classes("notice", tone)}>
      <${icon} size=${16} />
      <div>${children}</div>
    </div>
  `;
}

/** For a failure beside what is still worth showing. */
export function Failure({ error, retry }: { error: unknown; retry(): unknown }): VNode {
  const button = html`<${Button} onClick=${retry}>${useStore().t("common.retry")}<//>`;
  return html`
    <${Notice} tone="danger">
      <div class="row"><bdi class="grow">${messageOf(error)}</bdi>${button}</div>
      <//>
  `;
}

/** Without a total it only shows that work goes on. */
export function Progress({ label, done, total }: { label: string; done: number; total?: number | null }): VNode {
  const percent = total ? Math.min(Math.round(100 * done / total), 100) : undefined;
  return html`
    <div class="progress" role="progressbar" aria-label=${label} aria-valuenow=${percent}>
      <span style=${percent === undefined ? undefined : `inline-size:${percent}%`}></span>
    </div>
  `;
}
