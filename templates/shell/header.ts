import { html } from "htm/preact";
import { ChevronDown, Images, Monitor, Moon, Sun } from "lucide-preact";
import type { VNode } from "preact";
import { IconButton } from "../components/button.ts";
import { kindAddress, kindAt, MAIN_KINDS } from "./addresses.ts";
import { THEMES } from "./boot.ts";
import type { Page } from "./extension.ts";
import { useExtensions } from "./extensions.ts";
import type { Icon, MenuEntry } from "./layers.ts";
import { useStore } from "./store.ts";

const THEME_ICONS = { system: Monitor, light: Sun, dark: Moon };

interface Link {
  path: string;
  label: string;
  icon?: Icon;
}

/** Tabs, with the rest under "More". A narrow screen has one menu for all. */
function Navigation(): VNode {
  const { t, route, kinds, kindTitle, layers } = useStore();
  const pages = useExtensions("pages");
  const kind = kindAt(route.path, kinds.value);
  const here = kind ? kindAddress(kind) : route.path;
  const ofKind = (id: string): Link => ({ path: kindAddress(id), label: kindTitle(id), icon: Images });
  const placed = (nav: Page["nav"]): Link[] =>
    pages.filter((page) => page.nav === nav).map(({ path, title, icon }) => ({ path, icon, label: t(title) }));
  const tabs = [...MAIN_KINDS.map(ofKind), ...placed("main")];
  const otherKinds = kinds.value.filter(({ id, has_folders }) => has_folders || id === kind)
    .filter(({ id }) => !MAIN_KINDS.includes(id)).map(({ id }) => ofKind(id));

  const tab = ({ path, label }: Link): VNode =>
    html`<a class="when-wide" href=${path} aria-current=${path === here && "page"}>${label}</a>`;
  const menu = (groups: Link[][], look: string, title: string): VNode => {
    const current = groups.flat().find(({ path }) => path === here);
    const entry = (link: Link): MenuEntry => ({ ...link, run: () => route.go(link.path) });
    const open = (event: MouseEvent): void =>
      layers.openMenu(event, groups.flatMap((links): MenuEntry[] => ["separator", ...links.map(entry)]));
    return html`
      <button type="button" class=${look} aria-haspopup="menu" aria-current=${current && "page"} onClick=${open}>
        ${current?.label ?? title}<${ChevronDown} size=${14} />
      </button>
    `;
  };
  return html`
    <nav class="nav" aria-label=${t("nav.label")}>
      ${tabs.map(tab)}
      ${menu([otherKinds, placed("more")], "when-wide", t("nav.more"))}
      ${menu([tabs, otherKinds, placed("more")], "when-narrow", t("nav.label"))}
    </nav>
  `;
}

function ThemeButton(): VNode {
  const { t, preferences, prefer, layers } = useStore();
  const current = preferences.value.theme;
  const choices = THEMES.map((theme) => ({
    label: t(`theme.${theme}`),
    checked: theme === current,
    run: () => prefer({ theme }),
  }));
  const open = (event: MouseEvent): void => layers.openMenu(event, choices);
  const icon = THEME_ICONS[current];
  return html`<${IconButton} icon=${icon} label=${t("theme.label")} aria-haspopup="menu" onClick=${open} />`;
}

export function Header(): VNode {
  const { t, route } = useStore();
  const pageButton = ({ path, title, icon }: Page): VNode =>
    html`<${IconButton} href=${path} icon=${icon} label=${t(title)} aria-current=${path === route.path && "page"} />`;
  return html`
    <header class="header">
      <a class="brand" href="/loras" aria-label="LoRA Manager">
        <img src="/loras_static/images/icon.svg" alt="" width="22" height="22" />
        <span>LoRA Manager</span>
      </a>
      <${Navigation} />
      <div class="header-end">
        ${useExtensions("headerItems").map((Item) => html`<${Item} />`)}
        <${ThemeButton} />
        ${useExtensions("pages").filter(({ nav }) => nav === "end").map(pageButton)}
      </div>
    </header>
  `;
}
