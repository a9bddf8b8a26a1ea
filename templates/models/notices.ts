/** What the user should know about the list before trusting it. */
import { html } from "htm/preact";
import { Info, Unplug } from "lucide-preact";
import type { VNode } from "preact";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import { Button } from "../components/button.ts";
import { confirm } from "../components/dialog.ts";
import { Failure, Notice, Progress } from "../components/states.ts";
import { useStore } from "../shell/store.ts";
import { useBrowser } from "./browser.ts";
import { shelfOf } from "./list_query.ts";

const MOST_OBSTACLES = 50;

export function ScanProgress(): VNode | undefined {
  const { t, jobs } = useStore(), { kind } = useBrowser();
  const scan = jobs.value.find(({ type, scope, status }) => type === "scan" && scope === kind && status === "running");
  return scan && html`
    <div class="scan-progress">
      <${Progress} label=${t("job.scan")} done=${scan.done} total=${scan.total} />
      <span class="small muted">${t("library.scanning", { count: scan.done })}</span>
    </div>
  `;
}

export function Notices({ status }: { status?: KindStatus }): VNode {
  const store = useStore(), { kind, list } = useBrowser();
  const { t, api, live } = store;
  const shelf = shelfOf(store);
  const offline = status?.roots.filter(({ online }) => !online) ?? [];
  const obstacles = status?.obstacles.filter(({ path }) => !offline.some((root) => root.path === path)) ?? [];
  const forget = async (): Promise<void> => {
    const action = t("shelf.forget");
    if (!await confirm(store, { title: action, message: t("shelf.forget_confirm"), action, danger: true })) return;
    await api.post(`${kind}/forget-missing`, { all: true });
  };
  return html`
    <div class="notices">
      ${offline.map(({ path }) => html`<${Notice} tone="warning" icon=${Unplug}>${t("library.offline", { path })}<//>`)}
      ${obstacles.length > 0 && html`
        <${Notice} tone="warning">
          <details>
            <summary>${t("library.obstacles", { count: obstacles.length })}</summary>
            ${obstacles.slice(0, MOST_OBSTACLES).map(({ path, message }) =>
              html`<p class="small path">${`${path}: ${message}`}</p>`
            )}
          </details>
          <//>
      `}
      ${list.error && Boolean(list.total) && !live.lost.value &&
        html`<${Failure} error=${list.error} retry=${list.reload} />`}
      ${(shelf === "excluded" || shelf === "missing") && Boolean(list.total) && html`
        <${Notice} icon=${Info}>
          <div class="row">
            <span class="grow">${t(`shelf.${shelf}_hint`)}</span>
            ${shelf === "missing" && html`<${Button} onClick=${forget}>${t("shelf.forget")}<//>`}
          </div>
          <//>
      `}
    </div>
  `;
}
