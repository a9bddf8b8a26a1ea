import { html } from "htm/preact";
import { Download, History, Pause, Play, Plus, RotateCcw } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { DownloadItem } from "../../src/http/routes/online/download_item.ts";
import type { HistoryReply, QueueReply } from "../../src/http/routes/online/queue.ts";
import { Button } from "../components/button.ts";
import { confirm } from "../components/dialog.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { useLive, useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { HistoryRow, QueueRow } from "./download_row.ts";
import { openDownload } from "./everywhere.ts";
import { ExampleProgress } from "./example_progress.ts";

const PAGE = 30;
const CURRENT = { preload: true, refreshOn: ["downloads_changed"] };

function Queue(): VNode {
  const { t, api } = useStore();
  const query = useQuery<QueueReply>("downloads/queue", {}, CURRENT);
  const [progress, setProgress] = useState<Record<string, DownloadItem>>({});
  useLive<{ item: DownloadItem }>(
    ["download"],
    ({ item }) => setProgress((old) => ({ ...old, [item.download_id]: item })),
  );

  const queue = (query.data?.queue ?? []).map((item) => {
    const newer = progress[item.download_id];
    return item.status === "downloading" && newer?.status === item.status ? newer : item;
  });
  const paused = queue.filter(({ status }) => status === "paused");
  // From the end, so that no waiting row starts in the place of one that was just paused.
  const going = queue.filter((item) => item.status !== "paused" && !item.waits_for_client).reverse();
  const all = (items: DownloadItem[], route: string, label: string, icon: typeof Play): VNode | false => {
    const onClick = async (): Promise<void> => {
      for (const { download_id } of items) await api.get(route, { download_id });
    };
    return items.length > 1 && html`<${Button} icon=${icon} onClick=${onClick}>${t(label)}<//>`;
  };
  const row = (item: DownloadItem, position: number): VNode =>
    html`<${QueueRow} key=${item.download_id} item=${item} position=${position} isLast=${
      position === queue.length - 1
    } />`;
  const content = (): VNode =>
    queue.length > 0
      ? html`<ol class="releases">${queue.map(row)}</ol>`
      : html`<${EmptyState} icon=${Download} title=${t("downloads.queue_empty")} hint=${t("downloads.queue_hint")} />`;
  return html`
    <section class="panel stack" aria-label=${t("downloads.queue")}>
      <div class="row">
        <h2 class="downloads-title">${t("downloads.queue")}</h2>
        ${all(going, "pause-download", "downloads.pause_all", Pause)}
        ${all(paused, "resume-download", "downloads.resume_all", Play)}
      </div>
      <${Loaded} query=${query}>${content}<//>
    </section>
  `;
}

function Ended(): VNode {
  const store = useStore(), { t, api } = store;
  const [offset, setOffset] = useState(0);
  const query = useQuery<HistoryReply>("downloads/history", { limit: PAGE, offset }, CURRENT);
  const { items = [], total = 0 } = query.data ?? {};
  if (offset > 0 && offset >= total && !query.loading) setOffset(0);

  const clear = async (): Promise<void> => {
    const title = t("downloads.clear");
    if (!await confirm(store, { title, message: t("downloads.clear_question"), action: title, danger: true })) return;
    await api.get("downloads/history/clear");
  };
  const retry = { icon: RotateCcw, onClick: () => api.get("downloads/history/retry-all", { status: "failed" }) };
  const content = (): VNode =>
    total > 0
      ? html`<ul class="releases">${
        items.map((item) => html`<${HistoryRow} key=${item.download_id} item=${item} />`)
      }</ul>`
      : html`<${EmptyState} icon=${History} title=${t("downloads.history_empty")} hint=${
        t("downloads.history_hint")
      } />`;
  const pager = [
    offset > 0 && html`<${Button} onClick=${() => setOffset(offset - PAGE)}>${t("downloads.newer")}<//>`,
    offset + PAGE < total && html`<${Button} onClick=${() => setOffset(offset + PAGE)}>${t("downloads.older")}<//>`,
  ];
  return html`
    <section class="panel stack" aria-label=${t("downloads.history")}>
      <div class="row">
        <h2 class="downloads-title">${t("downloads.history")}</h2>
        ${items.some(({ status }) => status === "failed") &&
          html`<${Button} ...${retry}>${t("downloads.retry_all")}<//>`}
        ${total > 0 && html`<${Button} onClick=${clear}>${t("downloads.clear")}<//>`}
      </div>
      <${Loaded} query=${query}>${content}<//>
      ${total > PAGE && html`<div class="row">${pager}</div>`}
    </section>
  `;
}

export function DownloadsPage(): VNode {
  const store = useStore(), { t } = store;
  const add = html`<${Button} variant="primary" icon=${Plus} onClick=${() => openDownload(store)}>${
    t("downloads.dialog")
  }<//>`;
  return html`
    <${PageLayout} title=${t("downloads.title")} actions=${add}>
      <${Queue} />
      <${ExampleProgress} />
      <${Ended} />
      <//>
  `;
}
