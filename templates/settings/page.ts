import { html } from "htm/preact";
import { SearchX } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Button } from "../components/button.ts";
import { SearchInput } from "../components/fields.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, Notice } from "../components/states.ts";
import type { SettingsSection } from "../shell/extension.ts";
import { useExtensions } from "../shell/extensions.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { ACCESS } from "./access.ts";
import { SETTINGS_PATH } from "./address.ts";
import { DISPLAY, LANGUAGE } from "./display.ts";
import { FOLDERS } from "./folders.ts";
import { HASHING } from "./hashing.ts";
import { LIBRARIES } from "./libraries.ts";
import { isSought, textsOf } from "./search.ts";

const OWN_MOVES = ["wheel", "touchmove", "pointerdown", "keydown"];

function reveal(section: string): void {
  document.getElementById(`settings-${section}`)?.scrollIntoView();
}

/** Sections grow as their code and their lists arrive, so the chosen one is held in view until the user moves. */
function holdInView(section: string, list: Element): () => void {
  const sizes = new ResizeObserver(() => reveal(section)), held = new AbortController();
  const release = (): void => {
    sizes.disconnect();
    held.abort();
  };
  sizes.observe(list);
  for (const type of OWN_MOVES) addEventListener(type, release, { signal: held.signal, passive: true });
  return release;
}

function Section({ section: { id, title, view } }: { section: SettingsSection }): VNode {
  return html`
    <section id=${`settings-${id}`} class="settings-section" aria-labelledby=${`settings-${id}-title`}>
      <h2 id=${`settings-${id}-title`}>${useStore().t(title)}</h2>
      <div class="panel">
        <${view} />
      </div>
    </section>
  `;
}

/** Values in the file that could not be used. */
function FileWarnings(): VNode[] | undefined {
  const options = { preload: true, refreshOn: ["settings_changed"] };
  const { data } = useQuery<{ messages: { message: string }[] }>("settings", {}, options);
  return data?.messages.map(({ message }) => html`<${Notice} tone="warning"><bdi>${message}</bdi><//>`);
}

export function SettingsPage(): VNode {
  const store = useStore(), { t, route, settings, boot } = store;
  const all = [FOLDERS, LIBRARIES, DISPLAY, LANGUAGE, ...useExtensions("settingsSections"), HASHING, ACCESS];
  const search = route.params.get("search") ?? "", chosen = route.params.get("section");
  const shown = search.trim() ? all.filter((section) => isSought(store, textsOf(store, section))) : all;
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => chosen ? holdInView(chosen, list.current!) : undefined, [chosen]);

  const onSearch = (text: string): void =>
    route.update({ search: text || undefined, section: undefined }, { replace: true });
  const link = ({ id, title }: SettingsSection): VNode => {
    const state = { href: route.with({ section: id }), "aria-current": id === chosen || undefined };
    return html`<a key=${id} class="list-row" ...${state} onClick=${() => reveal(id)}>${t(title)}</a>`;
  };
  const searchBox = html`<${SearchInput} label=${t("settings.search")} value=${search} onValue=${onSearch} />`;
  const clear = html`<${Button} href=${SETTINGS_PATH}>${t("settings.show_all")}<//>`;
  const nothing = { icon: SearchX, title: t("settings.no_match"), hint: t("settings.no_match_hint") };
  const content = html`
    <div class="settings">
      <nav class="settings-nav" aria-label=${t("settings.sections")}>${shown.map(link)}</nav>
      <div class="settings-list" ref=${list}>
        <${FileWarnings} />
        ${shown.map((section) => html`<${Section} key=${section.id} section=${section} />`)}
        ${shown.length === 0 && html`<${EmptyState} ...${nothing} children=${clear} />`}
        <p class="small muted path">${`LoRA Manager ${boot.version} · ${settings.value.settings_file}`}</p>
      </div>
    </div>
  `;
  return html`<${PageLayout} title=${t("settings.title")} hint=${
    t("settings.hint")
  } actions=${searchBox}>${content}<//>`;
}
