import { html } from "htm/preact";
import { TriangleAlert } from "lucide-preact";
import type { VNode } from "preact";
import { Notice } from "../components/states.ts";

function Lines({ lines }: { lines: readonly string[] }): VNode {
  return html`<ul class="batch-lines" lang="en" dir="ltr">${lines.map((line) => html`<li>${line}</li>`)}</ul>`;
}

export function Findings({ problems, warnings }: Record<"problems" | "warnings", readonly string[]>): VNode {
  return html`
    ${problems.length > 0 && html`
      <${Notice} tone="danger">
        <${Lines} lines=${problems} />
        <//>
    `}
    ${warnings.length > 0 && html`
      <${Notice} tone="warning" icon=${TriangleAlert}>
        <${Lines} lines=${warnings} />
        <//>
    `}
  `;
}
