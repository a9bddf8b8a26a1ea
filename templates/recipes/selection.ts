import { html } from "htm/preact";
import { X } from "lucide-preact";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import { Button, IconButton } from "../components/button.ts";
import { useKeys } from "../shell/keys.ts";
import type { PagedList } from "../shell/paged_list.ts";
import { useRefresh } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { bulkActions } from "./actions.ts";
import { listQuery } from "./filters.ts";

export interface Selection {
  ids: ReadonlySet<string>;
  /** With `toHere`, everything from the last one that was toggled. */
  toggle(index: number, toHere: boolean): Promise<void>;
  selectAll(): Promise<void>;
  clear(): void;
}

export function useSelection(list: PagedList<RecipeItem>): Selection {
  const { api, route } = useStore();
  const [ids, setIds] = useState<ReadonlySet<string>>(new Set());
  const anchor = useRef(0);
  const listed = async (): Promise<string[]> =>
    (await api.get<{ recipe_ids: string[] }>("recipes/ids", listQuery(route))).recipe_ids;
  const clear = (): void => setIds(new Set());
  useLayoutEffect(clear, [list.identity, route.params.get("shelf")]);
  // What has been deleted, or moved out of the list, is no longer selected.
  useRefresh(["recipes_changed"], async () => {
    const kept = ids.size > 0 && new Set(await listed().catch(() => ids));
    if (kept) setIds((old) => old.intersection(kept));
  });
  return {
    ids,
    clear,
    selectAll: async () => setIds(new Set(await listed())),
    async toggle(index, toHere): Promise<void> {
      const from = toHere && ids.size > 0 ? anchor.current : anchor.current = index;
      const range = new Set<string>();
      for (let at = Math.min(from, index); at <= Math.max(from, index); at++) {
        const recipe = await list.fetchAt(at);
        if (recipe) range.add(recipe.id);
      }
      setIds((old) => toHere ? old.union(range) : old.symmetricDifference(range));
    },
  };
}

export function SelectionBar({ selection, total }: { selection: Selection; total: number }): VNode | false {
  const store = useStore(), { t } = store, count = selection.ids.size;
  const actions = bulkActions(store, [...selection.ids]);
  useKeys({ "mod+a": selection.selectAll, Escape: selection.clear, Delete: count > 0 && actions.delete.run });
  return count > 0 && html`
    <div class="selection-bar" role="toolbar" aria-label=${t("select.label")}>
      <${IconButton} icon=${X} label=${t("select.clear")} onClick=${selection.clear} />
      <strong role="status">${t("select.count", { count })}</strong>
      ${count < total &&
        html`<${Button} variant="quiet" class="link" onClick=${selection.selectAll}>${
          t("select.all", { count: total })
        }<//>`}
      <span class="divider"></span>
      ${Object.values(actions).map(({ label, icon, run }) =>
        html`
          <${Button} variant="quiet" class="collapses" icon=${icon} title=${label}
            onClick=${run}><span>${label}</span><//>
        `
      )}
    </div>
  `;
}
