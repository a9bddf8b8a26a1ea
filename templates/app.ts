/** The whole page, as the server draws it and the browser takes it over. */
import { html } from "htm/preact";
import { Compass, WifiOff } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { Button } from "./components/button.ts";
import { Floating } from "./components/floating.ts";
import { EmptyState, ErrorState } from "./components/states.ts";
import { FEATURES } from "./features.ts";
import { kindAt } from "./shell/addresses.ts";
import { ExtensionContext, useExtensions } from "./shell/extensions.ts";
import { Header } from "./shell/header.ts";
import type { LazyView } from "./shell/lazy.ts";
import { type Store, StoreContext, useStore } from "./shell/store.ts";
import { ModelsPage } from "./models/page.ts";

export interface FoundPage {
  title: string;
  content: VNode;
  /** To be loaded before the page is drawn for the first time. */
  view?: Pick<LazyView, "load">;
}

export function pageAt(path: string, { t, kinds, kindTitle }: Store): FoundPage | undefined {
  const page = FEATURES.flatMap(({ pages = [] }) => pages).find((page) => page.path === path);
  if (page) return { title: t(page.title), view: page.view, content: html`<${page.view} />` };
  const kind = kindAt(path, kinds.value);
  return kind ? { title: kindTitle(kind), content: html`<${ModelsPage} kind=${kind} />` } : undefined;
}

export function documentTitle(store: Store): string {
  return `${pageAt(store.route.path, store)?.title ?? store.t("page.not_found")} · LoRA Manager`;
}

function CurrentPage(): VNode {
  const store = useStore();
  const { t, route } = store;
  const [error, retry] = useErrorBoundary((error) => console.error(error));
  useEffect(() => void (document.title = documentTitle(store)), []);
  if (error) return html`<${ErrorState} error=${error} retry=${retry} />`;
  return pageAt(route.path, store)?.content ?? html`
    <${EmptyState} icon=${Compass} title=${t("page.not_found")} hint=${t("page.not_found_hint")}>
      <${Button} href="/loras" variant="primary">${t("kind.loras")}<//>
    <//>
  `;
}

function Main(): VNode {
  return html`
    <main id="main" tabindex="-1">
      <${CurrentPage} key=${useStore().route.path} />
    </main>
  `;
}

function ConnectionBanner(): VNode | false {
  const { t, live } = useStore();
  return live.lost.value && html`<div class="connection" role="alert"><${WifiOff} size=${16} />${t("live.lost")}</div>`;
}

function Frame(): VNode {
  const { t, layers } = useStore();
  return html`
    <div class="frame">
      <a class="skip" href="#main">${t("nav.skip")}</a>
      <${Header} />
      <${ConnectionBanner} />
      <${Main} />
      ${useExtensions("overlays").map((Overlay) => html`<${Overlay} />`)}
      ${layers.dialogs.value.map(({ id, view, props }) => html`<${view} key=${id} ...${props} />`)}
      <${Floating} />
    </div>
  `;
}

export function App({ store }: { store: Store }): VNode {
  const frame = html`
    <${ExtensionContext.Provider} value=${FEATURES}>
      <${Frame} />
      <//>
  `;
  return html`<${StoreContext.Provider} value=${store}>${frame}<//>`;
}
