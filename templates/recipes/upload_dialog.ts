import { html } from "htm/preact";
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../src/formats/errors.ts";
import type { Saved } from "../../src/http/routes/recipes/saving.ts";
import { Dialog } from "../components/dialog.ts";
import { Field, TextInput } from "../components/fields.ts";
import { Progress } from "../components/states.ts";
import { splitTags } from "../components/tags.ts";
import { offerUndo } from "../organize/undo.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { formWith } from "./files.ts";

/** Imports pictures from the browser's own machine, which may not be the server's. */
export function UploadDialog({ files, close }: Closable & { files: File[] }): VNode {
  const store = useStore(), { t, api } = store;
  const [tags, setTags] = useState("");
  const [done, setDone] = useState<number>();
  const state = useRef({ isOpen: true }).current;
  useEffect(() => () => void (state.isOpen = false), []);

  const run = async (): Promise<void> => {
    const saved: Saved[] = [], results: { file_path: string; error: string }[] = [];
    for (const [index, file] of files.entries()) {
      if (!state.isOpen) break;
      setDone(index);
      await api.post<Saved>("recipes/import", formWith(file, { tags: JSON.stringify(splitTags(tags)) }))
        .then((reply) => saved.push(reply), (error) => results.push({ file_path: file.name, error: messageOf(error) }));
    }
    close();
    const count = saved.filter(({ already_exists }) => !already_exists).length;
    offerUndo(store, t("import.uploaded", { count }), ...saved, { failure_count: results.length, results });
  };
  return html`
    <${Dialog} title=${t("import.title")} size="small" close=${close} submit=${{ label: t("import.start"), run }}>
      <p>${t("import.upload", { count: files.length })}</p>
      <${Field} label=${t("import.tags")} hint=${t("recipes.tags_hint")}>
        <${TextInput} value=${tags} onValue=${setTags} />
      <//>
      ${done !== undefined && html`<${Progress} label=${t("job.import_recipes")} done=${done} total=${files.length} />`}
    <//>
  `;
}
