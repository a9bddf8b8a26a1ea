import { html } from "htm/preact";
import { Check, CloudOff } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useState } from "preact/hooks";
import type { ModelItem } from "../../../src/http/wire/model_item.ts";
import { Button } from "../../components/button.ts";
import { NOTE_SAVED } from "../../shell/note_drafts.ts";
import { useLive } from "../../shell/queries.ts";
import { useStore } from "../../shell/store.ts";
import { useOpenModel } from "./open_model.ts";

/** Saved as they are typed. */
export function Notes(): VNode {
  const { t, notes } = useStore(), { kind, model, editable } = useOpenModel();
  const [stored, setStored] = useState(model.notes);
  const [wasSaved, setWasSaved] = useState(false);
  const id = useId(), draft = notes.of(model), text = draft?.text ?? stored;
  useLayoutEffect(() => setStored(model.notes), [model.notes]);
  useLive<{ item: ModelItem }>([NOTE_SAVED], ({ item }) => {
    if (item.id !== model.id) return;
    setStored(item.notes);
    setWasSaved(true);
  });

  const indicator = (): ComponentChildren => {
    if (draft?.failure) return html`<${CloudOff} size=${13} />${t("note.kept")}`;
    return draft ? t("note.saving") : wasSaved && html`<${Check} size=${13} />${t("detail.saved")}`;
  };
  const onInput = (event: Event): void => notes.write(kind, model, text, (event.target as HTMLTextAreaElement).value);
  const field = { id, placeholder: t("note.placeholder"), readOnly: !editable, onInput, onBlur: notes.send };
  return html`
    <section>
      <div class="fact-head">
        <label class="section-title grow" for=${id}>${t("detail.notes")}</label>
        <span class="row nowrap note-state small muted" role="status">${indicator()}</span>
      </div>
      <textarea class="notes" dir="auto" value=${text} ...${field}></textarea>
      ${Boolean(draft?.failure?.status) && html`
        <div class="row" role="alert">
          <span class="field-error grow">${draft!.failure!.message}</span>
          <${Button} variant="quiet" onClick=${notes.send}>${t("common.retry")}<//>
        </div>
      `}
    </section>
  `;
}
