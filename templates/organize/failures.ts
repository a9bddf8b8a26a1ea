import { html } from "htm/preact";
import type { VNode } from "preact";
import { Dialog } from "../components/dialog.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

const MOST_SHOWN = 500;

export function FailuresDialog(
  { failures, close }: Closable & { failures: { file_path: string; error?: string }[] },
): VNode {
  const { t } = useStore();
  return html`
    <${Dialog} title=${t("change.failed", { count: failures.length })} close=${close}>
      <ul class="stack" tabindex="0">
        ${failures.slice(0, MOST_SHOWN).map(({ file_path, error }) =>
          html`
            <li>
              <p class="mono path">${file_path}</p>
              <p class="muted" dir="auto">${error}</p>
            </li>
          `
        )}
      </ul>
      <//>
  `;
}
