import { html } from "htm/preact";
import { ChevronRight, Pencil } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Descriptions } from "../../../src/http/pages/view_routes.ts";
import { Button } from "../../components/button.ts";
import { markupOf, RichText } from "../../components/rich_text.ts";
import { Loaded } from "../../components/states.ts";
import { useQuery } from "../../shell/queries.ts";
import { useStore } from "../../shell/store.ts";
import { MODELS_CHANGED } from "../browser.ts";
import { useEditing } from "./in_place.ts";
import { useOpenModel } from "./open_model.ts";

interface DescriptionProps {
  markup: string;
  reload(): Promise<void>;
}

/** The text is edited as it looks. */
function DescriptionEditor({ markup, reload, close }: DescriptionProps & { close(): void }): VNode {
  const { t } = useStore(), { save } = useOpenModel();
  const [first] = useState(markup);
  const ref = useRef<HTMLElement>(null);
  useLayoutEffect(() => ref.current!.focus(), []);
  const keep = async (): Promise<void> => {
    await save({ modelDescription: markupOf(ref.current!) });
    await reload();
    close();
  };
  const onPaste = (event: ClipboardEvent): void => {
    event.preventDefault();
    document.execCommand("insertText", false, event.clipboardData?.getData("text/plain"));
  };
  const field = { role: "textbox", "aria-multiline": true, "aria-label": t("detail.description"), ref, onPaste };
  return html`
    <div class="stack">
      <${RichText} markup=${first} contenteditable="true" ...${field} />
      <div class="row">
        <${Button} variant="primary" onClick=${keep}>${t("common.save")}<//>
        <${Button} onClick=${close}>${t("common.cancel")}<//>
      </div>
    </div>
  `;
}

function ModelDescription({ markup, reload }: DescriptionProps): VNode {
  const { t } = useStore(), { editable } = useOpenModel();
  const { editing, opener, close } = useEditing();
  if (editing) return html`<${DescriptionEditor} markup=${markup} reload=${reload} close=${close} />`;
  const label = t(markup ? "detail.edit_description" : "detail.write_description");
  return html`
    <div class="stack">
      ${markup ? html`<${RichText} markup=${markup} />` : html`<p class="muted">${t("detail.no_description")}</p>`}
      ${editable && html`
        <div>
          <${Button} icon=${Pencil} ...${opener}>${label}<//></div>
      `}
    </div>
  `;
}

function Fold({ title, open, children }: { title: string; open?: boolean; children: ComponentChildren }): VNode {
  return html`
    <details class="fold" name="description" open=${open}>
      <summary><${ChevronRight} size=${14} class="flip" />${title}</summary>
      ${children}
    </details>
  `;
}

export function Description(): VNode {
  const { t } = useStore(), { kind, model } = useOpenModel();
  const query = useQuery<Descriptions>(`${kind}/descriptions`, { id: model.id }, { refreshOn: MODELS_CHANGED });
  const content = ({ of_model, of_version }: Descriptions): VNode => {
    const ofModel = html`<${ModelDescription} markup=${of_model} reload=${query.reload} />`;
    if (!of_version) return ofModel;
    return html`
      <${Fold} title=${t("detail.about_version")} open>
        <${RichText} markup=${of_version} />
        <//>
        <${Fold} title=${t("detail.about_model")}>${ofModel}<//>
    `;
  };
  return html`<${Loaded} query=${query}>${content}<//>`;
}
