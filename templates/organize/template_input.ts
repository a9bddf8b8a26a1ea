import { html } from "htm/preact";
import { ArrowRight } from "lucide-preact";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { checkTemplate, DEFAULT_FOLDER_TEMPLATE, PLACEHOLDERS } from "../../src/formats/path_template.ts";
import { MAIN_KINDS } from "../shell/addresses.ts";
import { type Store, useStore } from "../shell/store.ts";

export function isTemplate(text: string): boolean {
  try {
    checkTemplate(text);
    return true;
  } catch {
    return false;
  }
}

/** The key of a kind in the settings that have one value for each. */
export function settingKeyOf({ kinds }: Store, kind: string): string {
  return kinds.value.find(({ id }) => id === kind)!.singular;
}

export function savedTemplate(store: Store, kind: string): string {
  return store.settings.value.download_path_templates[settingKeyOf(store, kind)] ??
    (MAIN_KINDS.includes(kind) ? DEFAULT_FOLDER_TEMPLATE : "");
}

/** A field with a button for each placeholder. Its attributes are those of the `input`. */
export function TemplateInput(attributes: { value: string }): VNode {
  const { t } = useStore();
  const field = useRef<HTMLInputElement>(null);
  const insert = (text: string): void => {
    const input = field.current!;
    const isEditing = document.activeElement === input;
    const [start, end] = [input.selectionStart, input.selectionEnd].map((at) => isEditing ? at! : input.value.length);
    input.setRangeText(text, start!, end!, "end");
    input.focus();
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
  };
  const chip = (name: string): VNode => {
    // The field keeps the focus, and so its caret.
    const events = { onMouseDown: (event: Event) => event.preventDefault(), onClick: () => insert(`{${name}}`) };
    return html`<button type="button" class="chip mono" dir="ltr" ...${events}>${`{${name}}`}</button>`;
  };
  const plain = { type: "text", dir: "ltr", autocomplete: "off", spellcheck: false };
  return html`
    <div class="template-input">
      <input ref=${field} class="mono" ...${plain} ...${attributes} />
      <div class="row" role="group" aria-label=${t("template.placeholders")}>${PLACEHOLDERS.map(chip)}</div>
      ${!isTemplate(attributes.value) && html`<p class="field-error" role="alert">${t("template.invalid")}</p>`}
    </div>
  `;
}

export function PathChange({ from, to }: { from: string; to: string }): VNode {
  return html`
    <span class="path-change mono" dir="ltr">
      <span class="muted">${from}</span>
      <${ArrowRight} size=${14} />
      <span>${to}</span>
    </span>
  `;
}
