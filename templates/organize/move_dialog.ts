import { html } from "htm/preact";
import { Folder, FolderPlus, FolderRoot } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import { Dialog } from "../components/dialog.ts";
import { Checkbox, Field, Select, TextInput } from "../components/fields.ts";
import { Loaded } from "../components/states.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Closable, Icon } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { moveToFolder, tidyFolder } from "./move.ts";
import { closeWhenUnderWay } from "./requests.ts";

const MOST_FOLDERS = 200;

/** With the folders that hold only other folders. */
function withParents(folders: string[]): string[] {
  const paths = folders.flatMap((folder) => folder.split("/").map((_, at, names) => names.slice(0, at + 1).join("/")));
  return [...new Set(paths)].filter(Boolean);
}

export function MoveDialog({ target, close }: Closable & { target: ActionTarget }): VNode {
  const store = useStore(), { t } = store;
  // What is typed narrows the list, and what is clicked in it does not.
  const [{ text, search }, setFolder] = useState({ text: target.model?.folder, search: "" });
  const [root, setRoot] = useState("");
  const [byTemplate, setByTemplate] = useState(false);
  const [keepBoth, setKeepBoth] = useState(false);
  const roots = useQuery<KindStatus>(`${target.kind}/status`).data?.roots.filter(({ online }) => online) ?? [];
  const folders = useQuery<{ folders: string[] }>(`${target.kind}/folders`);
  const folder = tidyFolder(text ?? "");
  // A selection has no folder to begin with, and a stray Enter must not put it all at the top.
  const isChosen = text !== undefined || byTemplate || root !== "";

  const row = (path: string, icon: Icon, label: string): VNode => {
    const state = { "aria-pressed": isChosen && path === folder, onClick: () => setFolder({ text: path, search }) };
    const content = html`<${icon} size=${16} /><bdi class="truncate">${label}</bdi>`;
    return html`<button key=${path} type="button" class="list-row" ...${state}>${content}</button>`;
  };
  const list = (reply: { folders: string[] }): VNode[] => {
    const all = withParents(reply.folders), wanted = tidyFolder(search).toLowerCase();
    const isNew = folder !== "" && !all.some((path) => path.toLowerCase() === folder.toLowerCase());
    return [
      ...isNew ? [row(folder, FolderPlus, t("move.new_folder", { folder }))] : [],
      ...wanted ? [] : [row("", FolderRoot, t("move.top"))],
      ...all.filter((path) => path.toLowerCase().includes(wanted)).slice(0, MOST_FOLDERS)
        .map((path) => row(path, Folder, path)),
    ];
  };
  const options = [
    { value: "", label: t("move.same_root") },
    ...roots.map(({ path }) => ({ value: path, label: path })),
  ];
  const input = {
    value: text ?? "",
    placeholder: t("move.folder_hint"),
    onValue: (text: string) => setFolder({ text, search: text }),
    onFocus: (event: Event) => (event.target as HTMLInputElement).select(),
  };
  const move = (): Promise<void> =>
    moveToFolder(store, target, folder, { root: root || undefined, byTemplate, keepBoth });
  const submit = { label: t("move.submit"), disabled: !isChosen, run: () => closeWhenUnderWay(store, move(), close) };
  const rootSelect = html`<${Select} value=${root} options=${options} onValue=${setRoot} />`;
  const fields = html`
    ${roots.length > 1 && html`<${Field} label=${t("move.root")} children=${rootSelect} />`}
    <${Field} label=${t("model.folder")} children=${html`<${TextInput} autofocus ...${input} />`} />
    <div class="picker-list move-folders scroll">
      <${Loaded} query=${folders} children=${list} />
    </div>
    <${Checkbox} label=${t("move.by_template")} checked=${byTemplate} onValue=${setByTemplate} />
    <${Checkbox} label=${t("move.keep_both")} checked=${keepBoth} onValue=${setKeepBoth} />
  `;
  const title = t("move.title", { count: target.paths.length });
  return html`<${Dialog} ...${{ title, close, submit }}>${fields}<//>`;
}
