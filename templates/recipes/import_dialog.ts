import { html } from "htm/preact";
import { FolderOpen } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Button } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { Checkbox, Field, Select, TextInput } from "../components/fields.ts";
import { pickFolder } from "../components/folder_picker.ts";
import { Tabs } from "../components/tabs.ts";
import { splitTags } from "../components/tags.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { FolderField } from "./dialogs.ts";
import { ImportReport } from "./import_report.ts";

const CONCURRENCIES = Array.from(
  { length: 10 },
  (_, index) => ({ value: String(index + 1), label: String(index + 1) }),
);
/** An address, or a path from the top of a drive or a share. */
const SOURCE = /^"?((https?|file):\/\/\S|[a-z]:[\\/]|[\\/])/i;

function ImportForm({ close, started }: Closable & { started(id: string): void }): VNode {
  const store = useStore(), { t, api } = store;
  const [form, setForm] = useState({
    mode: "folder",
    directory: "",
    lines: "",
    tags: "",
    folder: "",
    concurrency: "3",
    recursive: true,
    lookUp: false,
    skip: undefined as boolean | undefined,
  });
  const set = <Key extends keyof typeof form>(key: Key) => (value: typeof form[Key]): void =>
    setForm((old) => ({ ...old, [key]: value }));
  const isFolder = form.mode === "folder", skip = form.skip ?? isFolder;
  const sources = form.lines.split("\n").map((line) => line.trim()).filter(Boolean);
  const wrong = sources.find((source) => !SOURCE.test(source));

  const run = async (): Promise<void> => {
    const { directory, folder, recursive } = form;
    const options = {
      tags: splitTags(form.tags),
      folder: folder.trim(),
      skip_no_metadata: skip,
      look_up: form.lookUp,
      concurrency: Number(form.concurrency),
    };
    const input = isFolder ? { directory, recursive } : { items: sources.map((source) => ({ source })) };
    const route = `recipes/batch-import/${isFolder ? "directory" : "start"}`;
    started((await api.post<{ operation_id: string }>(route, { ...options, ...input })).operation_id);
  };
  const browse = (): void =>
    void pickFolder(store, { title: t("import.directory"), start: form.directory, run: set("directory") });
  const onInput = (event: Event): void => set("lines")((event.target as HTMLTextAreaElement).value);
  const input = isFolder
    ? html`
      <div class="row nowrap import-source">
        <${Field} label=${t("import.directory")}>
          <${TextInput} dir="ltr" autofocus value=${form.directory} onValue=${set("directory")} />
          <//>
          <${Button} icon=${FolderOpen} onClick=${browse}>${t("import.browse")}<//>
      </div>
      <${Checkbox} label=${t("folder.recursive")} checked=${form.recursive} onValue=${set("recursive")} />
    `
    : html`
      <${Field} label=${t("import.lines")} hint=${t("import.lines_hint")}
        error=${wrong && t("import.wrong_line", { line: wrong.slice(0, 80) })}>
        <textarea dir="ltr" rows="5" spellcheck=${false} value=${form.lines} onInput=${onInput}></textarea>
        <//>
    `;
  const tabs = [{ id: "folder", label: t("model.folder") }, { id: "list", label: t("import.list") }];
  const disabled = isFolder ? !form.directory.trim() : sources.length === 0 || wrong !== undefined;
  return html`
    <${Dialog} title=${t("import.title")} close=${close} submit=${{ label: t("import.start"), disabled, run }}>
      <${Tabs} label=${t("recipes.source")} tabs=${tabs} current=${form.mode} onChoose=${set("mode")}>
        <div class="stack import-input">${input}</div>
        <//>
        <${Checkbox} label=${t("import.skip")} checked=${skip} onValue=${set("skip")} />
        <${Checkbox} label=${t("import.look_up")} checked=${form.lookUp} onValue=${set("lookUp")} />
        <div class="recipe-pair">
          <${Field} label=${t("import.tags")} hint=${t("recipes.tags_hint")}>
            <${TextInput} value=${form.tags} onValue=${set("tags")} />
            <//>
            <${Field} label=${t("import.concurrency")}>
              <${Select} options=${CONCURRENCIES} value=${form.concurrency} onValue=${set("concurrency")} />
              <//>
              </div>
              <${FolderField} value=${form.folder} onValue=${set("folder")} />
              <//>
  `;
}

/** While an import runs, it shows that one. */
export function ImportDialog({ close }: Closable): VNode {
  const { jobs } = useStore();
  const [id, setId] = useState(() =>
    jobs.peek().find(({ type, status }) => type === "import_recipes" && status === "running")?.id
  );
  return id
    ? html`<${ImportReport} id=${id} close=${close} />`
    : html`<${ImportForm} started=${setId} close=${close} />`;
}
