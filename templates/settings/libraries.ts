import { html } from "htm/preact";
import { Library, Pencil, Plus, X } from "lucide-preact";
import type { VNode } from "preact";
import type { LibrarySettings } from "../../src/config/settings_schema.ts";
import { Badge } from "../components/badge.ts";
import { Button, IconButton } from "../components/button.ts";
import { askText, confirm } from "../components/dialog.ts";
import { Loaded } from "../components/states.ts";
import type { SettingsSection } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { SettingRow } from "./rows.ts";

interface Libraries {
  libraries: Record<string, LibrarySettings>;
  active_library: string;
}

function LibraryRow({ name, library, active }: { name: string; library: LibrarySettings; active: boolean }): VNode {
  const store = useStore(), { t, api } = store;
  const change = (action: string, more?: object): Promise<unknown> =>
    api.post(`settings/libraries/${action}`, { library: name, ...more });
  const renameLabel = t("settings.libraries.rename", { name }), removeLabel = t("common.remove_named", { name });
  const rename = (): void =>
    void askText(store, {
      title: renameLabel,
      label: t("model.name"),
      value: name,
      action: t("common.save"),
      run: (new_name) => change("rename", { new_name }),
    });
  const remove = async (): Promise<void> => {
    const question = { title: removeLabel, message: t("settings.libraries.confirm"), action: t("common.delete") };
    if (await confirm(store, { ...question, danger: true })) await change("remove");
  };
  const count = new Set([library.folder_paths, library.extra_folder_paths].flatMap(Object.values).flat()).size;
  const state = active
    ? html`<${Badge} tone="accent">${t("settings.libraries.in_use")}<//>`
    : html`<${Button} onClick=${() => change("activate")}>${t("settings.libraries.switch")}<//>`;
  return html`
    <li class="settings-item">
      <${Library} size=${16} />
      <span class="grow row"><bdi class="truncate">${name}</bdi>
        <span class="small muted">${t("settings.libraries.folders", { count })}</span></span>
      ${state}
      <${IconButton} icon=${Pencil} label=${renameLabel} onClick=${rename} />
      ${!active && html`<${IconButton} icon=${X} label=${removeLabel} onClick=${remove} />`}
    </li>
  `;
}

function LibraryList(): VNode {
  const store = useStore(), { t, api } = store;
  const query = useQuery<Libraries>("settings/libraries", {}, { preload: true, refreshOn: ["settings_changed"] });
  const run = async (library: string): Promise<void> => {
    if (Object.hasOwn(query.data?.libraries ?? {}, library)) throw new Error(t("settings.libraries.exists"));
    await api.post("settings/libraries/save", { library });
  };
  const title = t("settings.libraries.new");
  const create = (): void =>
    void askText(store, {
      title,
      label: t("model.name"),
      hint: t("settings.libraries.new_hint"),
      action: t("common.add"),
      run,
    });
  const rows = ({ libraries, active_library }: Libraries): VNode => {
    const all = Object.entries(libraries).map(([name, library]) => ({
      name,
      library,
      active: name === active_library,
    }));
    return html`<ul>${all.map((row) => html`<${LibraryRow} key=${row.name} ...${row} />`)}</ul>`;
  };
  const button = html`<${Button} icon=${Plus} onClick=${create}>${title}<//>`;
  return html`
    <${SettingRow} label=${t("settings.libraries.label")} hint=${t("settings.libraries.hint")} children=${button} />
    <${Loaded} query=${query} children=${rows} />
  `;
}

export const LIBRARIES: SettingsSection = {
  id: "libraries",
  title: "settings.libraries",
  keywords: ["settings.libraries.label", "settings.libraries.hint", "settings.libraries.new"],
  view: LibraryList,
};
