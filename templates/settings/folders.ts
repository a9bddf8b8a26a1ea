import { html } from "htm/preact";
import { ChevronDown, Folder, FolderPlus, Unplug, X } from "lucide-preact";
import type { VNode } from "preact";
import { FOLDER_KEYS, folderKeyNamed } from "../../src/formats/kinds.ts";
import type { Folders } from "../../src/http/routes/folders.ts";
import { Badge } from "../components/badge.ts";
import { Button, IconButton } from "../components/button.ts";
import { Select } from "../components/fields.ts";
import { pickFolder } from "../components/folder_picker.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { folderKeyTitle } from "../identify/names.ts";
import type { SettingsSection } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { controlOf, SettingRow } from "./rows.ts";
import { useSetting } from "./use_setting.ts";

type ModelFolder = Folders["folders"][number];

function FolderRow({ folder: { path, key, online } }: { folder: ModelFolder }): VNode {
  const store = useStore(), { t, api, layers, toast } = store;
  const assign = async (to: string | undefined): Promise<void> => {
    await api.post("folders/assign", { path, from: key, to });
    const message = to
      ? t("settings.folders.changed", { kind: folderKeyTitle(store, to) })
      : t("settings.folders.removed");
    toast(message, () => api.post("folders/assign", { path, from: to, to: key }));
  };
  const chooseKind = (event: MouseEvent): void =>
    layers.openMenu(
      event,
      FOLDER_KEYS.map(({ key: other }) => ({
        label: folderKeyTitle(store, other),
        checked: other === key,
        run: () => other === key || assign(other),
      })),
    );
  const kind = [folderKeyTitle(store, key), html`<${ChevronDown} size=${14} />`];
  const remove = { icon: X, label: t("common.remove_named", { name: path }), onClick: () => assign(undefined) };
  return html`
    <li class="settings-item">
      <${online ? Folder : Unplug} size=${16} />
      <span class="path grow">${path}</span>
      ${!online && html`<${Badge} tone="warning">${t("model.offline")}<//>`}
      <${Button} variant="quiet" aria-haspopup="menu" onClick=${chooseKind} children=${kind} />
      <${IconButton} ...${remove} />
    </li>
  `;
}

function DefaultFolder({ folderKey, paths }: { folderKey: string; paths: string[] }): VNode {
  const store = useStore();
  const { value, row, save } = useSetting<string>(folderKeyNamed(folderKey)!.defaultRootSetting!);
  const label = store.t("settings.folders.default", { kind: folderKeyTitle(store, folderKey) });
  const select = { value, options: paths.map((path) => ({ value: path, label: path })), onValue: save, dir: "ltr" };
  return html`
    <${SettingRow} ...${row} label=${label}>
      <${Select} ...${select} ...${controlOf(row.name)} />
      <//>
  `;
}

function FolderList({ folders }: Folders): VNode {
  const { t } = useStore();
  if (folders.length === 0) {
    return html`<${EmptyState} icon=${Folder} title=${t("settings.folders.none")} hint=${t("empty.welcome_hint")} />`;
  }
  const choices = [...Map.groupBy(folders, ({ key }) => key)]
    .filter(([key, { length }]) => length > 1 && folderKeyNamed(key)?.defaultRootSetting)
    .map(([key, same]) => ({ key, folderKey: key, paths: same.map(({ path }) => path) }));
  return html`
    <ul>${folders.map((folder) => html`<${FolderRow} key=${folder.key + folder.path} folder=${folder} />`)}</ul>
    ${choices.map((choice) => html`<${DefaultFolder} ...${choice} />`)}
  `;
}

function ModelFolders(): VNode {
  const store = useStore(), { t, api, boot } = store;
  const query = useQuery<Folders>("folders", {}, { preload: true, refreshOn: ["settings_changed", "models_changed"] });
  const run = (path: string): Promise<void> => api.post("folders/add", { paths: [path] }).then(query.reload);
  const add = (): void =>
    void pickFolder(store, { title: t("picker.models_title"), action: t("picker.add"), forModels: true, run });
  const button = html`<${Button} icon=${FolderPlus} onClick=${add}>${t("library.add_folder")}<//>`;
  const hint = t(boot.mode === "plugin" ? "settings.folders.plugin_hint" : "settings.folders.hint");
  return html`
    <${SettingRow} label=${t("settings.folders.label")} hint=${hint} children=${button} />
    <${Loaded} query=${query} children=${(reply: Folders) => html`<${FolderList} ...${reply} />`} />
  `;
}

export const FOLDERS: SettingsSection = {
  id: "folders",
  title: "folder.title",
  keywords: ["settings.folders.label", "settings.folders.hint", "library.add_folder", "setting.folder_paths"],
  view: ModelFolders,
};
