import { html } from "htm/preact";
import { ChevronDown, Monitor, Moon, Sun } from "lucide-preact";
import type { VNode } from "preact";
import { IconButton } from "../components/button.ts";
import { kindAddress, kindAt, MAIN_KINDS } from "./addresses.ts";
import { THEMES } from "./boot.ts";
import { useExtensions } from "./extensions.ts";
import type { MenuEntry } from "./layers.ts";
import { useStore } from "./store.ts";

export const THEME_ICONS = { system: Monitor, light: Sun, dark: Moon };

function Navigation(): VNode {
  const { t, route, kinds, kindTitle, layers } = useStore();
  const pages = useExtensions("pages");
  const kind = kindAt(route.path, kinds.value);
  const here = kind ? kindAddress(kind) : route.path;
  const ofKind = (id: string): { path: string; label: string } => ({ path: kindAddress(id), label: kindTitle(id) });
  const placed = (nav: string): { path: string; label: string }[] =>
    pages.filter((page) => page.nav === nav).map(({ path, title, icon }) => ({ path, icon, label: t(title) }));

  const otherKinds = kinds.value.filter(({ id, has_folders }) =>
    (has_folders || id === kind) && !MAIN_KINDS.includes(id)
  )
    .map(({ id }) => ofKind(id));
  const more = [...otherKinds, ...placed("more")];
  const current = more.find(({ path }) => path === here);
  const entry = (link: typeof more[number]): MenuEntry => ({ ...link, run: () => route.go(link.path) });
  const openMore = (event: MouseEvent): void =>
    layers.openMenu(event, [...otherKinds.map(entry), "separator", ...placed("more").map(entry)]);

  return html`
    <nav class="nav" aria-label=${t("nav.label")}>
      ${[...MAIN_KINDS.map(ofKind), ...placed("main")].map(({ path, label }) =>
        html`<a href=${path} aria-current=${path === here ? "page" : undefined}>${label}</a>`
      )}
      ${more.length > 0 && html`
        <button type="button" aria-haspopup="menu" aria-current=${current && "page"} onClick=${openMore}>
          ${current?.label ?? t("nav.more")}
          <${ChevronDown} size=${14} />
        </button>
      `}
    </nav>
  `;
}

export function Header(): VNode {
  const { t, route, preferences, prefer, layers } = useStore();
  const { theme } = preferences.value;
  const chooseTheme = (event: MouseEvent): void =>
    layers.openMenu(
      event,
      THEMES.map((name) => ({
        label: t(`theme.${name}`),
        checked: name === theme,
        run: () => prefer({ theme: name }),
      })),
    );
  return html`
    <header class="header">
      <a class="brand" href="/loras" aria-label="LoRA Manager">
        <img src="/loras_static/images/icon.svg" alt="" width="22" height="22" />
        <span>LoRA Manager</span>
      </a>
      <${Navigation} />
      <div class="header-end">
        ${useExtensions("headerItems").map((Item) => html`<${Item} />`)}
        <${IconButton} icon=${THEME_ICONS[theme]} label=${t(
          "theme.label",
        )} aria-haspopup="menu" onClick=${chooseTheme} />
        ${useExtensions("pages").filter(({ nav }) => nav === "end").map(({ path, title, icon }) =>
          html`<${IconButton} href=${path} icon=${icon} label=${t(title)} aria-current=${
            path === route.path ? "page" : undefined
          } />`
        )}
      </div>
    </header>
  `;
}
