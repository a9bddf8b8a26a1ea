/** What an item shows once it is opened: where each setting comes from, and what fills each frame. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import type { ItemReport, ResolvedSetting } from "../../src/batches/report.ts";
import { Badge } from "../components/badge.ts";
import { useStore } from "../shell/store.ts";
import { placed, type PlacedRun, rangeOf, Swatch } from "./timeline.ts";

function SettingRow({ setting: { key, value, origin, file, ignored } }: { setting: ResolvedSetting }): VNode {
  const { t } = useStore();
  const text = typeof value === "string" && value ? value : JSON.stringify(value);
  return html`
    <tr>
      <td><code>${key}</code></td>
      <td><bdi>${text}</bdi> ${ignored && html`<${Badge} tone="warning">${t("batches.ignored")}<//>`}</td>
      <td>${t(`batches.origin.${origin}`)} ${file && html`<span class="path muted">${file}</span>`}</td>
    </tr>
  `;
}

function RunRow({ run: { kind, from, start, count, first } }: { run: PlacedRun }): VNode {
  const { t } = useStore();
  return html`
    <tr>
      <td><bdi dir="ltr">${rangeOf(start, count)}</bdi></td>
      <td>
        <${Swatch} kind=${kind} />
      </td>
      <td>${t(`batches.from.${from}`, { frame: (first ?? 0) + 1 })}</td>
    </tr>
  `;
}

export function ItemDetails({ item: { source, mask, settings, timeline } }: { item: ItemReport }): VNode {
  const { t } = useStore();
  const head = (...keys: string[]): VNode =>
    html`
      <thead>
        <tr>${keys.map((key) => html`<th scope="col">${t(`batches.column.${key}`)}</th>`)}</tr>
      </thead>
    `;
  return html`
    <div class="batch-details">
      <div class="stack">
        <table class="table">
          ${head("setting", "value", "origin")}
          <tbody>${settings.map((setting) => html`<${SettingRow} setting=${setting} />`)}</tbody>
        </table>
      </div>
      <div class="stack">
        ${timeline.length > 0 && html`
          <table class="table">
            ${head("frames", "kind", "from")}
            <tbody>${placed(timeline).map((run) => html`<${RunRow} run=${run} />`)}</tbody>
          </table>
        `}
        <dl class="facts">
          <dt>${t("batches.source")}</dt>
          <dd class="path">${source}</dd>
          ${mask && html`
            <dt>${t("batches.mask")}</dt>
            <dd class="path">${mask}</dd>
          `}
        </dl>
      </div>
    </div>
  `;
}
