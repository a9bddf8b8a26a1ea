import { html } from "htm/preact";
import { BookImage, FolderInput, SearchX } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { RecipeStatus } from "../../src/http/routes/recipes/facets.ts";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import { Button, classes } from "../components/button.ts";
import { EmptyState, ErrorState, Loading, Notice } from "../components/states.ts";
import { VirtualGrid } from "../components/virtual_grid.ts";
import { type PagedList, usePagedList } from "../shell/paged_list.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { RECIPES_CHANGED, RECIPES_PATH } from "./addresses.ts";
import { BlankCard, RecipeCard } from "./card.ts";
import { RecipeDetail } from "./detail.ts";
import { RecipeDuplicates } from "./duplicates.ts";
import { activeFilters, listQuery, withoutFilters } from "./filters.ts";
import { type Selection, SelectionBar, useSelection } from "./selection.ts";
import { RecipeSidebar } from "./sidebar.ts";
import { openImport, RecipeFilterChips, RecipeToolbar } from "./toolbar.ts";

const MOST_OBSTACLES = 100;

function Nothing({ status }: { status?: RecipeStatus }): VNode {
  const store = useStore(), { t, route } = store;
  if (status && !status.root) {
    return html`
      <${EmptyState} icon=${BookImage} title=${t("recipes.empty")} hint=${t("recipes.no_folder_hint")}>
        <${Button} variant="primary" href="/loras">${t("kind.loras")}<//>
      <//>
    `;
  }
  if (activeFilters(route).length > 0 || status?.total) {
    return html`
      <${EmptyState} icon=${SearchX} title=${t("empty.no_match")} hint=${t("empty.no_match_hint")}>
        <${Button} href=${status?.total && activeFilters(route).length === 0 ? RECIPES_PATH : withoutFilters(route)}>
          ${t("filter.clear")}
        <//>
      <//>
    `;
  }
  if (status?.scanning) return html`<${Loading} />`;
  return html`
    <${EmptyState} icon=${BookImage} title=${t("recipes.empty")} hint=${t("recipes.empty_hint")}>
      <${Button} variant="primary" icon=${FolderInput} onClick=${() => openImport(store)}>${t("import.title")}<//>
    <//>
  `;
}

function Notices({ status: { offline, root, obstacles } }: { status: RecipeStatus }): VNode {
  const { t } = useStore();
  return html`
    <div class="notices">
      ${offline && html`<${Notice} tone="warning">${t("recipes.offline", { path: root! })}<//>`}
      ${obstacles.length > 0 && html`
        <${Notice} tone="warning">
          <details>
            <summary>${t("library.obstacles", { count: obstacles.length })}</summary>
            ${obstacles.slice(0, MOST_OBSTACLES).map(({ message }) => html`<p class="small" dir="auto">${message}</p>`)}
          </details>
          <//>
      `}
    </div>
  `;
}

function Cards(
  { list, status, selection }: { list: PagedList<RecipeItem>; status?: RecipeStatus; selection: Selection },
): VNode {
  const { t, route, settings } = useStore();
  if (list.error && !list.total) {
    return html`
      <${ErrorState} error=${list.error} retry=${list.reload}>
        ${route.params.size > 0 && html`<${Button} href=${RECIPES_PATH}>${t("filter.clear")}<//>`}
      <//>
    `;
  }
  if (list.total === undefined) return html`<${Loading} />`;
  if (list.total === 0) return html`<${Nothing} status=${status} />`;
  const isSelecting = selection.ids.size > 0;
  const cell = (recipe: RecipeItem | undefined, index: number): VNode => {
    if (!recipe) return html`<${BlankCard} key=${index} />`;
    const toggle = ({ shiftKey }: MouseEvent): unknown => selection.toggle(index, shiftKey);
    return html`
      <${RecipeCard} key=${recipe.id} recipe=${recipe} href=${route.with({ recipe: recipe.id })}
        selection=${{ isSelecting, isSelected: selection.ids.has(recipe.id), toggle }} />
    `;
  };
  return html`
    <div class=${classes("results", isSelecting && "selecting")}>
      <${VirtualGrid} list=${list} class=${classes("cards", settings.value.display_density)} cell=${cell} />
    </div>
  `;
}

export function RecipesPage(): VNode {
  const { t, api, route, preferences, prefer } = useStore();
  const list = usePagedList<RecipeItem>("recipes", listQuery(route), RECIPES_CHANGED);
  const status = useQuery<RecipeStatus>("recipes/status", {}, { preload: true, refreshOn: RECIPES_CHANGED });
  const selection = useSelection(list);
  const [drawerOpen, setDrawerOpen] = useState(false);
  // Files may have been added by hand or by another program. If the server is away, the page says so already.
  useEffect(() => void api.get<RecipeStatus>("recipes/scan").then(status.replace, () => {}), []);

  const toggleSidebar = (): void => {
    if (matchMedia("(max-width: 900px)").matches) setDrawerOpen(!drawerOpen);
    else prefer({ sidebar: !preferences.value.sidebar });
  };
  const open = route.params.get("recipe"), showsDuplicates = route.params.has("shelf");
  return html`
    <div class=${classes("library", !preferences.value.sidebar && "no-sidebar", drawerOpen && "drawer-open")}>
      <h1 class="visually-hidden">${t("recipes.title")}</h1>
      <${RecipeSidebar} status=${status.data} close=${() => setDrawerOpen(false)} />
      <div class="library-list">
        <${RecipeToolbar} total=${showsDuplicates ? undefined : list.total} toggleSidebar=${toggleSidebar} />
        <${RecipeFilterChips} />
        <div class="library-scroll scroll">
          ${status.data && html`<${Notices} status=${status.data} />`}
          ${showsDuplicates
            ? html`<${RecipeDuplicates} />`
            : html`<${Cards} list=${list} status=${status.data} selection=${selection} />`}
        </div>
        ${!showsDuplicates && html`<${SelectionBar} selection=${selection} total=${list.total ?? 0} />`}
      </div>
      ${open && html`<${RecipeDetail} id=${open} list=${list} />`}
    </div>
  `;
}
