import { html } from "htm/preact";
import { BookmarkPlus, X } from "lucide-preact";
import type { VNode } from "preact";
import { Button } from "../components/button.ts";
import { useExtensions } from "../shell/extensions.ts";
import { useStore } from "../shell/store.ts";
import { useBrowser } from "./browser.ts";
import { LICENSE_FILTERS, NO_TAGS } from "./facets.ts";
import { activeFilters, applyFilter, shelfOf, toggled, withoutFilters } from "./list_query.ts";
import { saveFilter } from "./saved_filters.ts";

/** What narrows the list, each with a way to take it off. */
export function FilterChips(): VNode | null {
  const store = useStore(), { kind } = useBrowser();
  const { t, route } = store;
  const flags = useExtensions("flagFilters"), facets = useExtensions("facetFilters");
  const names = useExtensions("filterNames");
  const filters = activeFilters(store).filter(([name]) => name !== "search");
  if (filters.length === 0 || shelfOf(store)) return null;

  const describe = (name: string, value: string): string => {
    const own = names.find(({ param }) => param === name);
    if (own) return own.describe(value, store);
    const named = flags.find(({ param }) => param === name) ??
      LICENSE_FILTERS.find(({ added }) => added === `${name}=${value}`);
    if (named) return t(named.label);
    if (name === "civitai_model_id") return t("filter.versions");
    const tag = value === NO_TAGS ? t("filter.no_tags") : value;
    if (name === "tag_include") return tag;
    if (name === "tag_exclude") return t("filter.without", { tag });
    const label = name === "folder" ? "model.folder" : facets.find(({ param }) => param === name)?.label;
    return `${label ? t(label) : name}: ${value || "/"}`;
  };
  const needsAll = route.params.get("tag_logic") === "all";
  const chip = ([name, value]: [string, string]): VNode => {
    const text = describe(name, value), label = t("common.remove_named", { name: text });
    const remove = (): void => applyFilter(store, toggled(store, name, value));
    return html`
      <button type="button" class="chip active" aria-label=${label} onClick=${remove}>
        <bdi class="truncate">${text}</bdi><${X} size=${12} />
      </button>
    `;
  };
  const switchLogic = (): void => applyFilter(store, { tag_logic: needsAll ? undefined : "all" });
  const save = (): void => void saveFilter(store, kind);
  return html`
    <div class="filter-chips row">
      ${filters.map(chip)}
      ${route.params.getAll("tag_include").length > 1 && html`
        <${Button} variant="quiet" onClick=${switchLogic}>${t(needsAll ? "filter.all_tags" : "filter.any_tag")}<//>
      `}
      <${Button} variant="quiet" href=${route.with(withoutFilters(store))}>${t("filter.clear")}<//>
      <${Button} variant="quiet" icon=${BookmarkPlus} onClick=${save}>${t("filter.save")}<//>
    </div>
  `;
}
