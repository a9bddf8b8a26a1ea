import { html } from "htm/preact";
import type { VNode } from "preact";
import { Dialog } from "../components/dialog.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

/** Under each heading's message, the keys and the message for what they do. */
const SHORTCUTS: Record<string, [keys: string, label: string][]> = {
  "keys.anywhere": [["Ctrl K", "palette.title"], ["/", "search.label"], ["?", "keys.title"]],
  "keys.grid": [
    ["← → ↑ ↓", "keys.move"],
    ["Home End", "keys.ends"],
    ["Enter", "keys.open"],
    ["X", "select.one"],
    ["Ctrl A", "keys.select_all"],
    ["Esc", "select.clear"],
    ["C", "action.copy_syntax"],
    ["F", "model.favorite"],
    ["E", "common.edit"],
    ["M", "keys.move_files"],
    ["F2", "keys.rename"],
    ["Del", "common.delete"],
  ],
  "detail.label": [
    ["← →", "keys.examples"],
    ["↑ ↓", "keys.models"],
    ["I", "example.parameters"],
    ["C", "example.copy_prompt"],
    ["F", "model.favorite"],
    ["Esc", "common.close"],
  ],
};

export function Shortcuts({ close }: Closable): VNode {
  const { t } = useStore();
  const cap = (key: string): VNode => html`<kbd>${key === "Ctrl" && /Mac/.test(navigator.userAgent) ? "⌘" : key}</kbd>`;
  const line = ([keys, label]: [string, string]): VNode =>
    html`
      <div>
        <dt>${t(label)}</dt>
        <dd dir="ltr">${keys.split(" ").map(cap)}</dd>
      </div>
    `;
  const group = ([title, lines]: [string, [string, string][]]): VNode =>
    html`
      <section>
        <h3 class="section-title">${t(title)}</h3>
        <dl>${lines.map(line)}</dl>
      </section>
    `;
  return html`
    <${Dialog} title=${t("keys.title")} class="shortcuts" close=${close}>
      <div class="shortcut-groups">${Object.entries(SHORTCUTS).map(group)}</div>
      <p class="small muted">${t("keys.pointer")}</p>
      <//>
  `;
}
