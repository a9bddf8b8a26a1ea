import { html } from "htm/preact";
import { ArchiveRestore, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import type { Emptied, TrashItem, TrashPage as Page } from "../../src/http/routes/organize/history.ts";
import { Button, IconButton } from "../components/button.ts";
import { confirm } from "../components/dialog.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { type Store, useStore } from "../shell/store.ts";
import { Pager, usePage } from "./pager.ts";
import { type ChangeReply, reportFailures } from "./undo.ts";

async function destroy(
  store: Store,
  action: string,
  { count, size }: Record<"count" | "size", number>,
  which: object,
): Promise<void> {
  const { t, api, format, toast } = store;
  const message = t("trash.destroy_confirm", { count, size: format.bytes(size) });
  if (!await confirm(store, { title: action, message, action, danger: true })) return;
  const { removed_count, freed_bytes, failures } = await api.post<Emptied>("trash/empty", which);
  if (removed_count > 0) toast(t("trash.freed", { size: format.bytes(freed_bytes) }));
  reportFailures(store, { results: failures.map(({ id, error }) => ({ file_path: id, error })) });
}

function Entry({ item: { id, name, path, size, expires_at } }: { item: TrashItem }): VNode {
  const store = useStore(), { t, api, format, toast } = store;
  const restore = async (): Promise<void> => {
    if (!reportFailures(store, await api.post<ChangeReply>("trash/restore", { ids: [id] }))) {
      toast(t("trash.restored", { name }));
    }
  };
  const onDestroy = (): Promise<void> => destroy(store, t("trash.destroy"), { count: 1, size }, { ids: [id] });
  return html`
    <li class="entry">
      <div class="grow">
        <span class="entry-title truncate"><bdi>${name}</bdi></span>
        <p class="small muted path">${path}</p>
        <p class="small muted">${`${format.bytes(size)} · ${
          t("trash.until", { date: format.date(expires_at * 1000) })
        }`}</p>
      </div>
      <${Button} icon=${ArchiveRestore} onClick=${restore} children=${t("trash.restore")} />
      <${IconButton} icon=${Trash2} label=${t("trash.destroy")} onClick=${onDestroy} />
    </li>
  `;
}

export function TrashPage(): VNode {
  const store = useStore(), { t, format, settings } = store;
  const query = usePage<Page>("trash");
  const { total: count = 0, total_bytes: size = 0 } = query.data ?? {};
  const empty = (): Promise<void> => destroy(store, t("trash.empty_all"), { count, size }, { all: true });
  const actions = count > 0 && html`
    <span class="muted">${format.bytes(size)}</span>
    <${Button} icon=${Trash2} onClick=${empty} children=${t("trash.empty_all")} />
  `;
  const list = (page: Page): VNode =>
    page.total === 0
      ? html`<${EmptyState} icon=${Trash2} title=${t("trash.empty")} hint=${t("trash.empty_hint")} />`
      : html`
        <ul class="panel divided">${page.items.map((item) => html`<${Entry} key=${item.id} item=${item} />`)}</ul>
        <${Pager} ...${page} />
      `;
  const hint = t("trash.hint", { days: settings.value.trash_retention_days });
  const body = html`<${Loaded} query=${query} children=${list} />`;
  return html`<${PageLayout} title=${t("trash.title")} ...${{ hint, actions }}>${body}<//>`;
}
