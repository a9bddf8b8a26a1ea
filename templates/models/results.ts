/** The grid or table of a page of models, or why there is none. */
import { html } from "htm/preact";
import { ArrowDown, ArrowUp, FolderOpen, FolderPlus, PackageCheck, SearchX } from "lucide-preact";
import type { VNode } from "preact";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { Button, classes } from "../components/button.ts";
import { EmptyState, ErrorState, Loading } from "../components/states.ts";
import { VirtualGrid } from "../components/virtual_grid.ts";
import { kindAddress } from "../shell/addresses.ts";
import { useStore } from "../shell/store.ts";
import { useBrowser } from "./browser.ts";
import { Card, Row } from "./card.ts";
import { addFolders, rescan } from "./folders.ts";
import { activeFilters, shelfOf, withoutFilters } from "./list_query.ts";

function Nothing({ status }: { status?: KindStatus }): VNode {
  const store = useStore(), { kind } = useBrowser();
  const { t, route, kinds, jobs } = store;
  const shelf = shelfOf(store);
  const isScanning = status?.scanning ||
    jobs.value.some((job) => job.type === "scan" && job.scope === kind && job.status === "running");
  const choose = (): void => void addFolders(store, kind);
  const add = html`<${Button} variant="primary" icon=${FolderPlus} onClick=${choose}>${t("library.add_folder")}<//>`;

  if (!kinds.value.find(({ id }) => id === kind)?.has_folders) {
    const state = kinds.value.some(({ has_folders }) => has_folders) ? "no_folders" : "welcome";
    const words = { title: t(`empty.${state}`), hint: t(`empty.${state}_hint`) };
    return html`<${EmptyState} icon=${FolderOpen} ...${words}>${add}<//>`;
  }
  if (activeFilters(store).length > 0) {
    const canWiden = route.params.has("search") && !shelf && !route.params.has("fuzzy_search");
    const wider = route.with({ fuzzy_search: true, search_tags: true, search_creator: true });
    return html`
      <${EmptyState} icon=${SearchX} title=${t("empty.no_match")} hint=${t("empty.no_match_hint")}>
        <${Button} href=${route.with(withoutFilters(store))}>${t("filter.clear")}<//>
        ${canWiden && html`<${Button} href=${wider}>${t("search.wider")}<//>`}
      <//>
    `;
  }
  if (shelf) {
    return html`<${EmptyState} icon=${PackageCheck} title=${t("empty.shelf")} hint=${t(`shelf.${shelf}_hint`)} />`;
  }
  if (isScanning) return html`<${Loading} label=${t("empty.scanning")} />`;
  const hint = t("empty.no_models_hint", { folders: status?.roots.map(({ path }) => path).join(", ") ?? "" });
  return html`
    <${EmptyState} icon=${FolderOpen} title=${t("empty.no_models")} hint=${hint}>
      ${add}
      <${Button} onClick=${() => rescan(store, kind)}>${t("library.rescan")}<//>
    <//>
  `;
}

function TableHead(): VNode {
  const { t, route } = useStore();
  const [current, direction = "asc"] = (route.params.get("sort_by") ?? "name").split(":");
  const sorter = (key: string, label: string, extra?: string): VNode => {
    const href = route.with({ sort_by: `${key}:${key === current && direction === "asc" ? "desc" : "asc"}` });
    const arrow = key === current && html`<${direction === "asc" ? ArrowUp : ArrowDown} size=${12} />`;
    return html`<a class=${classes("sorter", extra)} href=${href}>${t(label)}${arrow}</a>`;
  };
  return html`
    <div class="table-row table-head">
      <span></span><span></span>
      ${sorter("name", "model.name")}
      <span>${t("model.base_model")}</span>
      <span class="optional">${t("model.folder")}</span>
      <span class="optional">${t("model.tags")}</span>
      ${sorter("size", "model.size", "number")}
      ${sorter("date", "model.added", "number optional")}
    </div>
  `;
}

export function Results({ status }: { status?: KindStatus }): VNode {
  const store = useStore(), { kind, list, grid, selected } = useBrowser();
  const { t, settings, preferences, route } = store;
  if (list.error && !list.total) {
    return html`
      <${ErrorState} error=${list.error} retry=${list.reload}>
        ${route.params.size > 0 && html`<${Button} href=${kindAddress(kind)}>${t("filter.clear")}<//>`}
      <//>
    `;
  }
  if (list.total === undefined) return html`<${Loading} />`;
  if (list.total === 0) return html`<${Nothing} status=${status} />`;

  const isTable = preferences.value.layout === "table";
  const { display_density, card_info_display } = settings.value;
  const cell = (model: ModelItem | undefined, index: number): VNode =>
    model
      ? html`<${isTable ? Row : Card} key=${model.id} model=${model} index=${index} />`
      : isTable
      ? html`<div key=${`at${index}`} class="table-row"></div>`
      : html`
        <div key=${`at${index}`} class="card">
          <div class="card-picture"></div>
          <div class="card-caption"></div>
        </div>
      `;
  const look = isTable ? "rows" : classes("cards", display_density, card_info_display === "hover" && "bare");
  return html`
    <div class=${classes("results", isTable && "as-table", selected.value.size > 0 && "selecting")}>
      ${isTable && html`<${TableHead} />`}
      <${VirtualGrid} list=${list} class=${look} cell=${cell} handle=${grid} />
    </div>
  `;
}
