import { html } from "htm/preact";
import {
  ArrowUpDown,
  Ellipsis,
  FileSearch,
  FolderInput,
  Link2,
  PanelLeft,
  RefreshCw,
  SlidersHorizontal,
  Wrench,
  X,
} from "lucide-preact";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button, IconButton } from "../components/button.ts";
import { SearchInput } from "../components/fields.ts";
import { useKeys } from "../shell/keys.ts";
import type { MenuItem } from "../shell/layers.ts";
import { type Store, useStore } from "../shell/store.ts";
import { mend } from "./actions.ts";
import { pickAndOpen } from "./dropped.ts";
import { activeFilters, SEARCH_FIELDS, toggleFilter, withoutFilters } from "./filters.ts";
import { ImportDialog } from "./import_dialog.ts";

const SORTS = {
  "date:desc": "sort.date_desc",
  "date:asc": "sort.date_asc",
  "name:asc": "sort.name_asc",
  "name:desc": "sort.name_desc",
  "loras_count:desc": "recipes.sort_loras",
  "opened:desc": "recipes.sort_opened",
  "random": "sort.random",
};

export function openImport({ layers }: Store): void {
  void layers.open(ImportDialog, {});
}

function RecipeSearch(): VNode {
  const { t, route, layers } = useStore();
  const inAddress = route.params.get("search") ?? "";
  const [text, setText] = useState(inAddress);
  const input = useRef<HTMLInputElement>(null);
  const onValue = (value: string): void => {
    setText(value);
    const search = value.trim() || undefined;
    route.update({ search, shelf: undefined }, { replace: route.params.has("search") && Boolean(search) });
  };
  useLayoutEffect(() => setText((typed) => typed.trim() === inAddress ? typed : inAddress), [inAddress]);
  // What was typed before the script had loaded.
  useLayoutEffect(() => void (input.current!.value !== text && onValue(input.current!.value)), []);
  useKeys({ "/": () => input.current!.select() });

  const option = (field: string): MenuItem => {
    const checked = route.params.get(`search_${field}`) !== "false";
    return {
      label: t(`recipes.in_${field}`),
      checked,
      run: () => route.update({ [`search_${field}`]: checked ? false : undefined }),
    };
  };
  return html`
    <${SearchInput} ref=${input} label=${t("search.label")} maxlength=${500} value=${text} onValue=${onValue}>
      <${IconButton} icon=${SlidersHorizontal} label=${t("search.options")} aria-haspopup="menu"
        onClick=${(event: MouseEvent) => layers.openMenu(event, SEARCH_FIELDS.map(option))} />
      <//>
  `;
}

export function RecipeToolbar({ total, toggleSidebar }: { total?: number; toggleSidebar(): void }): VNode {
  const store = useStore(), { t, api, route, layers, toast } = store;
  const sorts = Object.entries(SORTS);
  const [, current] = sorts.find(([sort]) => route.params.get("sort_by")?.startsWith(sort)) ?? sorts[0]!;
  const sortChoices = sorts.map(([sort, label]): MenuItem => ({
    label: t(label),
    checked: label === current,
    run: () => route.update({ sort_by: sort === "random" ? `random:${Date.now().toString(36)}` : sort }),
  }));
  const rescan = async (): Promise<void> =>
    toast(
      t("recipes.count", { count: (await api.get<{ total: number }>("recipes/scan", { full_rebuild: true })).total }),
    );
  const mendAll = (mending: "repair" | "rematch") => async (): Promise<void> => {
    const { recipe_ids } = await api.get<{ recipe_ids: string[] }>("recipes/ids");
    if (recipe_ids.length > 0) await mend(store, mending, recipe_ids);
    else toast(t("change.none"));
  };
  const more: MenuItem[] = [
    { label: t("library.rebuild"), icon: RefreshCw, run: rescan },
    { label: t("recipes.rematch_all"), icon: Link2, run: mendAll("rematch") },
    { label: t("recipes.repair_all"), icon: Wrench, run: mendAll("repair") },
  ];
  return html`
    <div class="toolbar">
      <${IconButton} icon=${PanelLeft} class="flip" label=${t("sidebar.label")} onClick=${toggleSidebar} />
      <${RecipeSearch} />
      <span class="toolbar-count muted grow truncate" role="status">
        ${total !== undefined && t("recipes.count", { count: total })}
      </span>
      <${Button} variant="quiet" icon=${ArrowUpDown} class="collapses" aria-haspopup="menu" title=${t("sort.label")}
        onClick=${(event: MouseEvent) => layers.openMenu(event, sortChoices)}><span>${t(current)}</span><//>
      <${IconButton} icon=${Ellipsis} label=${t("common.more_actions")} aria-haspopup="menu"
        onClick=${(event: MouseEvent) => layers.openMenu(event, more)} />
      <${Button} icon=${FileSearch} class="collapses" title=${t("needs.open")}
        onClick=${() => void store.attempt(() => pickAndOpen(store))}><span>${t("needs.open_short")}</span><//>
      <${Button} icon=${FolderInput} class="collapses" title=${t("import.title")}
        onClick=${() => openImport(store)}><span>${t("import.start")}</span><//>
    </div>
  `;
}

/** What narrows the list, each with a way to take it off. */
export function RecipeFilterChips(): VNode | false {
  const { t, route } = useStore();
  const filters = activeFilters(route).filter(([name]) => name !== "search");
  const describe = (name: string, value: string): string => {
    const text = value === "__no_tags__" ? t("filter.no_tags") : value;
    if (name === "favorite") return t("filter.favorites");
    if (name === "tag_exclude") return t("filter.without", { tag: text });
    return name === "model_path" ? value.split("/").at(-1)! : name.endsWith("_hash") ? value.slice(0, 10) : text || "/";
  };
  return filters.length > 0 && html`
    <div class="filter-chips row">
      ${filters.map(([name, value]) =>
        html`
          <button type="button" class="chip active" aria-label=${t("common.remove_named", {
            name: describe(name, value),
          })}
            onClick=${() => toggleFilter(route, name, value)}>
            <bdi class="truncate">${describe(name, value)}</bdi><${X} size=${12} />
          </button>
        `
      )}
      <${Button} variant="quiet" href=${withoutFilters(route)}>${t("filter.clear")}<//>
    </div>
  `;
}
