import { html } from "htm/preact";
import { ArrowUpDown, Ellipsis, LayoutGrid, List, PanelLeft, SlidersHorizontal } from "lucide-preact";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button, IconButton } from "../components/button.ts";
import { SearchInput } from "../components/fields.ts";
import { useExtensions } from "../shell/extensions.ts";
import { useKeys } from "../shell/keys.ts";
import type { MenuItem } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { useBrowser } from "./browser.ts";
import { CLOSE_MODEL } from "./list_query.ts";

const SEARCH_LENGTH = 500;
const SORTS = ["name:asc", "name:desc", "date:desc", "date:asc", "size:desc", "size:asc", "usage:desc", "usage:asc"];
const DENSITIES = ["default", "medium", "compact"] as const;
const NARROW = "(max-width: 900px)";

function ModelSearch(): VNode {
  const { t, route, layers } = useStore(), browser = useBrowser();
  const inAddress = route.params.get("search") ?? "";
  const [text, setText] = useState(inAddress);
  const input = useRef<HTMLInputElement>(null);
  const typing = useRef<{ timer?: ReturnType<typeof setTimeout>; sent: string }>({ sent: inAddress }).current;

  const onValue = (value: string): void => {
    setText(value);
    clearTimeout(typing.timer);
    // Keys that are already waiting come first, and make one search.
    typing.timer = setTimeout(() => {
      typing.sent = value.trim();
      // One search is one step back, however many keys it took.
      const replace = route.params.has("search") && typing.sent !== "";
      route.update({ ...CLOSE_MODEL, search: typing.sent || undefined }, { replace });
    });
  };
  useLayoutEffect(() => {
    if (inAddress !== typing.sent) setText(typing.sent = inAddress);
  }, [inAddress]);
  useLayoutEffect(() => {
    // What was typed before the script had loaded.
    if (input.current!.value !== text) onValue(input.current!.value);
    return () => clearTimeout(typing.timer);
  }, []);
  useKeys({
    "/": () => {
      route.update(CLOSE_MODEL);
      // The field takes no focus until the model view has gone.
      const enter = (): void => (input.current!.focus(), input.current!.select());
      if (input.current!.closest("[inert]")) requestAnimationFrame(enter);
      else enter();
    },
  });

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Escape" && !text) input.current!.blur();
    if (event.key !== "ArrowDown" || event.isComposing) return;
    event.preventDefault();
    void browser.focus(0);
  };
  const option = (param: string): MenuItem => ({
    label: t(`search.${param}`),
    checked: route.params.has(param),
    run: () => route.update({ [param]: !route.params.has(param) || undefined }),
  });
  const openOptions = (event: MouseEvent): void =>
    layers.openMenu(event, ["search_tags", "search_creator", "fuzzy_search"].map(option));
  const options = { label: t("search.options"), onClick: openOptions };
  return html`
    <${SearchInput} ref=${input} label=${t("search.label")} maxlength=${SEARCH_LENGTH} value=${text} onValue=${onValue}
      onKeyDown=${onKeyDown}>
      <${IconButton} icon=${SlidersHorizontal} aria-haspopup="menu" ...${options} />
      <//>
  `;
}

function SortButton(): VNode {
  const { t, route, layers } = useStore();
  const [key, direction = "asc"] = (route.params.get("sort_by") ?? "name").split(":");
  const current = key === "random" ? key : SORTS.find((sort) => sort === `${key}:${direction}`) ?? SORTS[0]!;
  const label = (sort: string): string => t(`sort.${sort.replace(":", "_")}`);
  const choice = (sort: string, sort_by: string | undefined): MenuItem => ({
    label: label(sort),
    checked: sort === current,
    run: () => route.update({ sort_by }),
  });
  const open = (event: MouseEvent): void =>
    layers.openMenu(event, [
      ...SORTS.map((sort, index) => choice(sort, index === 0 ? undefined : sort)),
      choice("random", `random:${Date.now().toString(36)}`),
    ]);
  return html`
    <${Button} variant="quiet" icon=${ArrowUpDown} class="collapses" aria-haspopup="menu" title=${t("sort.label")}
      onClick=${open}>
      <span>${label(current)}</span>
      <//>
  `;
}

function ViewButton(): VNode {
  const { t, layers, settings, saveSettings, preferences, prefer } = useStore();
  const isTable = preferences.value.layout === "table";
  const flag = (key: "group_by_model" | "blur_mature_content"): MenuItem => ({
    label: t(`view.${key}`),
    checked: settings.value[key],
    run: () => saveSettings({ [key]: !settings.value[key] }),
  });
  const density = (display_density: typeof DENSITIES[number]): MenuItem => ({
    label: t(`view.${display_density}`),
    checked: !isTable && settings.value.display_density === display_density,
    run(): Promise<void> {
      prefer({ layout: "grid" });
      return saveSettings({ display_density });
    },
  });
  const open = (event: MouseEvent): void =>
    layers.openMenu(event, [
      ...DENSITIES.map(density),
      { label: t("view.table"), checked: isTable, run: () => prefer({ layout: "table" }) },
      "separator",
      flag("group_by_model"),
      flag("blur_mature_content"),
    ]);
  const icon = isTable ? List : LayoutGrid;
  return html`<${IconButton} icon=${icon} label=${t("view.label")} aria-haspopup="menu" onClick=${open} />`;
}

export function Toolbar({ forGrid }: { forGrid: boolean }): VNode {
  const store = useStore(), { kind, list, drawerOpen } = useBrowser();
  const { t, layers, preferences, prefer } = store;
  const actions = useExtensions("libraryActions").filter(({ when }) => when?.(kind, store) ?? true)
    .map(({ label, icon, prominent, run }) => ({ label: t(label), icon, prominent, run: () => run(kind, store) }));
  const toggleSidebar = (): void => {
    if (matchMedia(NARROW).matches) drawerOpen.value = !drawerOpen.value;
    else prefer({ sidebar: !preferences.value.sidebar });
  };
  const openMenu = (event: MouseEvent): void => layers.openMenu(event, actions.filter(({ prominent }) => !prominent));
  const gridControls = html`
    <${ModelSearch} />
    <span class="toolbar-count muted grow truncate" role="status">
      ${list.total !== undefined && t("library.count", { count: list.total })}
    </span>
    <${SortButton} />
    <${ViewButton} />
  `;
  return html`
    <div class="toolbar">
      <${IconButton} icon=${PanelLeft} class="flip" label=${t("sidebar.label")} onClick=${toggleSidebar} />
      ${forGrid ? gridControls : html`<span class="grow"></span>`}
      <${IconButton} icon=${Ellipsis} label=${t("library.actions")} aria-haspopup="menu" onClick=${openMenu} />
      ${actions.filter(({ prominent }) => prominent).map(({ label, icon, run }) =>
        html`<${Button} icon=${icon} class="collapses" title=${label} onClick=${run}><span>${label}</span><//>`
      )}
    </div>
  `;
}
