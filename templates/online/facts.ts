import { html } from "htm/preact";
import type { VNode } from "preact";

/** A line of short facts, without those that are absent. */
export function Facts({ facts }: { facts: (string | false | null | 0)[] }): VNode {
  return html`<span class="separated small muted">${
    facts.filter(Boolean).map((fact) => html`<span>${fact}</span>`)
  }</span>`;
}
