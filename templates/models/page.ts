import { html } from "htm/preact";
import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { classes } from "../components/button.ts";
import { useExtensions } from "../shell/extensions.ts";
import { usePagedList } from "../shell/paged_list.ts";
import { useLive, useQuery, useRefresh } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import type { JobState } from "../../src/jobs/job.ts";
import { BrowserContext, ModelBrowser, MODELS_CHANGED } from "./browser.ts";
import { FilterChips } from "./filter_chips.ts";
import { GridKeys } from "./grid_keys.ts";
import { listQuery, shelfOf } from "./list_query.ts";
import { Notices, ScanProgress } from "./notices.ts";
import { Results } from "./results.ts";
import { SelectionBar } from "./selection_bar.ts";
import { Sidebar } from "./sidebar.ts";
import { Toolbar } from "./toolbar.ts";
import { ModelView } from "./view/model_view.ts";

export function ModelsPage({ kind }: { kind: string }): VNode {
  const store = useStore(), { preferences, kinds, kindTitle } = store;
  const shelf = shelfOf(store), showsDuplicates = shelf === "duplicates";
  const list = usePagedList<ModelItem>(
    `${kind}/${shelf && !showsDuplicates ? shelf : "list"}`,
    listQuery(store),
    MODELS_CHANGED,
  );
  const status = useQuery<KindStatus>(`${kind}/status`, {}, { preload: true, refreshOn: MODELS_CHANGED });
  const [browser] = useState(() => new ModelBrowser(store, kind, list));
  useLayoutEffect(browser.clearSelection, [list.identity, shelf]);
  useRefresh(["models_changed"], () => browser.refreshSelection());
  useLive<{ job: JobState }>(["job"], ({ job }) => {
    if (job.type === "scan" && job.scope === kind && job.status !== "running") void status.reload();
  });

  const openId = store.route.params.get("model");
  const shelfView = useExtensions("shelves").find(({ id }) => id === shelf)?.view;
  const hasFolders = kinds.value.some(({ id, has_folders }) => id === kind && has_folders);
  const look = classes(
    "library",
    !preferences.value.sidebar && "no-sidebar",
    browser.drawerOpen.value && "drawer-open",
  );
  return html`
    <${BrowserContext.Provider} value=${browser}>
      <div class=${look}>
        <h1 class="visually-hidden">${kindTitle(kind)}</h1>
        ${hasFolders && html`<${Sidebar} status=${status.data} />`}
        <div class="library-main">
          <div class="library-list" inert=${Boolean(openId)}>
            ${hasFolders && html`<${Toolbar} forGrid=${!shelfView} />`}
            <${FilterChips} />
            <div class="library-scroll scroll">
              <${Notices} status=${status.data} />
              ${shelfView ? html`<${shelfView} kind=${kind} />` : html`<${Results} status=${status.data} />`}
            </div>
            <${ScanProgress} />
            <${SelectionBar} />
          </div>
          ${openId ? html`<${ModelView} id=${openId} />` : !shelfView && html`<${GridKeys} />`}
        </div>
      </div>
      <//>
  `;
}
