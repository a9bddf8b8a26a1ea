import { html } from "htm/preact";
import { Copy, FolderInput, FolderTree, History, ImageUp, PencilLine, Tags, Trash2, Undo2 } from "lucide-preact";
import type { VNode } from "preact";
import type { HistoryPage as Page, OperationItem, OperationPage } from "../../src/http/routes/organize/history.ts";
import { Badge } from "../components/badge.ts";
import { Button } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import type { Closable, Icon } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { type Store, useStore } from "../shell/store.ts";
import { Pager, usePage } from "./pager.ts";
import { PathChange } from "./template_input.ts";
import { undoOperation } from "./undo.ts";

const MOST_ITEMS = 300;

const ICONS: Record<string, Icon> = {
  edit: Tags,
  preview: ImageUp,
  rename: PencilLine,
  move: FolderInput,
  reunite: FolderInput,
  organize: FolderTree,
  deduplicate: Copy,
  delete: Trash2,
};

function titleOf({ t, boot }: Store, { type }: OperationItem): string {
  return boot.messages[`operation.${type}`] ?? t("operation.other");
}

function Details({ operation, close }: Closable & { operation: OperationItem }): VNode {
  const store = useStore(), { t } = store;
  const query = useQuery<OperationPage>(`history/${operation.id}`, { page_size: MOST_ITEMS });
  const line = ({ name, path, new_path, fields, state }: OperationPage["items"][number]): VNode =>
    html`
      <li>
        <div class="row">
          <bdi>${name}</bdi>
          ${fields.map((field) => html`<${Badge}>${field}<//>`)}
          ${state !== "done" && html`<${Badge} tone="warning">${t(`history.${state}`)}<//>`}
        </div>
        ${new_path ? html`<${PathChange} from=${path} to=${new_path} />` : html`<p class="mono path muted">${path}</p>`}
      </li>
    `;
  const list = ({ items, total }: OperationPage): VNode =>
    html`
      <ul class="divided" tabindex="0">
        ${items.map(line)}
        ${total > items.length && html`<li class="muted">${t("list.more", { count: total - items.length })}</li>`}
      </ul>
    `;
  const body = html`<${Loaded} query=${query} children=${list} />`;
  return html`<${Dialog} size="large" title=${titleOf(store, operation)} close=${close}>${body}<//>`;
}

function Entry({ operation }: { operation: OperationItem }): VNode {
  const store = useStore(), { t, format, layers, toast } = store;
  const { id, type, name, count, time, status, can_undo } = operation;
  const undo = async (): Promise<void> => {
    if (await undoOperation(store, id)) toast(t("common.undone"));
  };
  const state = t(`history.${status === "expired" ? "purged" : status}`);
  return html`
    <li class="entry">
      <${Object.hasOwn(ICONS, type) ? ICONS[type] : History} size=${18} />
      <button type="button" class="grow" title=${t("common.details")} onClick=${() =>
        layers.open(Details, { operation })}>
        <span class="entry-title truncate">
          <bdi>${name}</bdi>
          ${count > 1 && html`<span class="muted">${` ${t("list.more", { count: count - 1 })}`}</span>`}
        </span>
        <span class="small muted">${`${titleOf(store, operation)} · ${format.dateTime(time * 1000)}`}</span>
      </button>
      ${status !== "done" && html`<${Badge}>${state}<//>`}
      ${can_undo && html`<${Button} icon=${Undo2} onClick=${undo}>${t("common.undo")}<//>`}
    </li>
  `;
}

export function HistoryPage(): VNode {
  const { t } = useStore();
  const query = usePage<Page>("history");
  const list = (page: Page): VNode =>
    page.total === 0
      ? html`<${EmptyState} icon=${History} title=${t("history.empty")} hint=${t("history.empty_hint")} />`
      : html`
        <ul class="panel divided">${page.items.map((item) => html`<${Entry} key=${item.id} operation=${item} />`)}</ul>
        <${Pager} ...${page} />
      `;
  const body = html`<${Loaded} query=${query} children=${list} />`;
  return html`<${PageLayout} title=${t("history.title")} hint=${t("history.hint")}>${body}<//>`;
}
