import { html } from "htm/preact";
import { Bookmark, Copy, EyeOff, FileQuestionMark, Images, X } from "lucide-preact";
import type { VNode } from "preact";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import { IconButton } from "../components/button.ts";
import { moveToFolder } from "../organize/move.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { ActionTarget } from "../shell/extension.ts";
import { useExtensions } from "../shell/extensions.ts";
import { useStore } from "../shell/store.ts";
import { useBrowser } from "./browser.ts";
import { FacetSection, LicenseSection, TagSection } from "./facets.ts";
import { DropTarget, FolderTree } from "./folder_tree.ts";
import { activeFilters, applyFilter, type Shelf, shelfOf, SHELVES, withoutFilters } from "./list_query.ts";
import { currentFilter, forgetFilter, type SavedFilter, savedFilters } from "./saved_filters.ts";
import { Section, SideRow, useFilterCounts } from "./sidebar_parts.ts";

const SHELF_ICONS = { duplicates: Copy, excluded: EyeOff, missing: FileQuestionMark };

export function Sidebar({ status }: { status?: KindStatus }): VNode {
  const store = useStore(), { kind, drawerOpen } = useBrowser();
  const { t, route } = store;
  const flags = useExtensions("flagFilters"), [mainFacet, ...minorFacets] = useExtensions("facetFilters");
  const counts = useFilterCounts(flags.map(({ param }) => `${param}=true`));
  const shelf = shelfOf(store);
  const saved = savedFilters(store).filter((filter) => filter.kind === kind);
  const onShelf = { duplicates: undefined, excluded: status?.counts.excluded, missing: status?.counts.missing };

  const flagRows = flags.map(({ param, label, icon }, index) => {
    const active = route.params.get(param) === "true", count = counts[`${param}=true`];
    return (index === 0 || active || Boolean(count)) && html`
      <${SideRow} key=${param} label=${t(label)} icon=${icon} count=${count} active=${active}
        onClick=${() => applyFilter(store, { [param]: !active || undefined })} />
    `;
  });
  const savedRow = (filter: SavedFilter): VNode => {
    const place = { href: `${kindAddress(kind)}?${filter.query}`, active: filter.query === currentFilter(store) };
    const label = t("common.remove_named", { name: filter.name });
    const remove = html`<${IconButton} icon=${X} label=${label} onClick=${() => forgetFilter(store, filter)} />`;
    return html`<${SideRow} key=${filter.name} label=${filter.name} icon=${Bookmark} ...${place}>${remove}<//>`;
  };
  const shelfRow = (name: Shelf): VNode => {
    const place = { href: kindAddress(kind, { shelf: name }), active: shelf === name };
    const count = onShelf[name] || undefined;
    return html`<${SideRow} label=${t(`shelf.${name}`)} icon=${SHELF_ICONS[name]} count=${count} ...${place} />`;
  };
  const everything = { href: route.with(withoutFilters(store)), active: !shelf && activeFilters(store).length === 0 };
  const close = (): void => void (drawerOpen.value = false);
  const closeAfterLink = (event: Event): unknown => (event.target as Element).closest("a") && close();
  return html`
    <div class="drawer-backdrop" onClick=${close}></div>
    <aside class="sidebar scroll" aria-label=${t("sidebar.label")} onClick=${closeAfterLink}>
      <div class="side-section">
        <${DropTarget} onDrop=${(models: ActionTarget) => moveToFolder(store, models, "")}>
          <${SideRow} label=${t("filter.all")} icon=${Images} count=${status?.counts.listed} ...${everything} />
        <//>
        ${flagRows}
        ${saved.map(savedRow)}
      </div>
      <${FolderTree} />
      <${FacetSection} facet=${mainFacet} />
      <${TagSection} />
      ${minorFacets.map((facet) => html`<${FacetSection} key=${facet.param} facet=${facet} minor />`)}
      ${Boolean(status?.counts.listed) && html`<${LicenseSection} />`}
      <div class="side-foot"><${Section} title=${t("shelf.title")}>${SHELVES.map(shelfRow)}<//></div>
    </aside>
  `;
}
