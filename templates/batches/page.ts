import { html } from "htm/preact";
import { Clapperboard, Folder, FolderOpen, SlidersHorizontal } from "lucide-preact";
import type { VNode } from "preact";
import { Button } from "../components/button.ts";
import { pickFolder } from "../components/folder_picker.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, ErrorState, Loading } from "../components/states.ts";
import { withQuery } from "../shell/api.ts";
import { type Store, useStore } from "../shell/store.ts";
import { Findings } from "./findings.ts";
import { Items } from "./items.ts";
import { OptionsDialog, optionsIn } from "./options.ts";
import { useReport } from "./use_report.ts";

const RECENT_FOLDERS = 8;

async function chooseFolder(store: Store): Promise<void> {
  const { t, route, settings, saveSettings } = store;
  const recent = settings.value.batch_recent_folders;
  const folder = await pickFolder(store, {
    title: t("batches.choose"),
    start: route.params.get("folder") ?? recent[0],
  });
  if (!folder) return;
  route.go(withQuery(route.path, { folder }));
  await saveSettings({ batch_recent_folders: [...new Set([folder, ...recent])].slice(0, RECENT_FOLDERS) });
}

function Start(): VNode {
  const store = useStore();
  const { t, route } = store;
  const recent = store.settings.value.batch_recent_folders;
  const link = (folder: string): VNode =>
    html`
      <li>
        <a class="list-row" href=${withQuery(route.path, { folder })}>
          <${Folder} size=${16} /><span class="path">${folder}</span>
        </a>
      </li>
    `;
  return html`
    <${EmptyState} icon=${Clapperboard} title=${t("batches.start")} hint=${t("batches.start_hint")}>
      <${Button} variant="primary" icon=${FolderOpen} onClick=${() => chooseFolder(store)}>${t("batches.choose")}<//>
    <//>
    ${recent.length > 0 && html`
      <section class="stack batch-recent">
        <h2 class="section-title">${t("batches.recent")}</h2>
        <ul>${recent.map(link)}</ul>
      </section>
    `}
  `;
}

function Report({ folder }: { folder: string }): VNode {
  const { t, route } = useStore();
  const { report, error, retry } = useReport({ folder, ...optionsIn(route.params) });
  if (!report) return error ? html`<${ErrorState} error=${error} retry=${retry} />` : html`<${Loading} />`;
  return report.items.length > 0
    ? html`
      <${Findings} ...${report} />
      <${Items} report=${report} />
    `
    : html`
      <${Findings} problems=${[]} warnings=${report.warnings} />
      <${EmptyState} icon=${Clapperboard} title=${t("batches.empty")} hint=${t("batches.empty_hint")} />
    `;
}

export function BatchesPage(): VNode {
  const store = useStore();
  const { t, route, layers } = store;
  const folder = route.params.get("folder");
  if (!folder) {
    return html`
      <${PageLayout} title=${t("batches.title")}>
        <${Start} />
        <//>
    `;
  }
  const actions = html`
    <${Button} icon=${SlidersHorizontal} onClick=${() => void layers.open(OptionsDialog, {})}>${t(
      "batches.options",
    )}<//>
    <${Button} icon=${FolderOpen} onClick=${() => chooseFolder(store)}>${t("batches.choose")}<//>
  `;
  return html`
    <${PageLayout} title=${t("batches.title")} actions=${actions}>
      <p class="path muted batch-folder">${folder}</p>
      <${Report} key=${folder} folder=${folder} />
      <//>
  `;
}
