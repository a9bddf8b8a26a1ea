/** One field for going anywhere, doing anything and finding a model of any kind. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { useId, useLayoutEffect, useState } from "preact/hooks";
import { Dialog } from "../components/dialog.ts";
import { SearchInput } from "../components/fields.ts";
import { Media } from "../components/media.ts";
import { previewOf } from "../models/card.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { type Entry, useCommands, useFoundModels } from "./palette_entries.ts";

const SEARCH_LENGTH = 200;

export function Palette({ close }: Closable): VNode {
  const { t, attempt } = useStore();
  const [typed, setTyped] = useState("");
  const [chosen, setChosen] = useState(0);
  const [entered, setEntered] = useState(false);
  const listId = useId(), models = useFoundModels(typed.trim());
  const entries = [...useCommands(typed), ...models.entries];
  const at = Math.min(chosen, entries.length - 1);
  useLayoutEffect(() => void document.getElementById(listId + at)?.scrollIntoView({ block: "nearest" }), [at]);

  const run = (entry: Entry): void => {
    close();
    void attempt(entry.run);
  };
  // Enter may come before the models that it is meant for.
  const isSettled = !models.loading || (entries[at] !== undefined && !entries[at].model);
  useLayoutEffect(() => {
    if (!entered || !isSettled) return;
    setEntered(false);
    if (entries[at]) run(entries[at]);
  }, [entered, isSettled]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    if (step === undefined || event.isComposing) return;
    event.preventDefault();
    if (step === 0) setEntered(true);
    else setChosen((at + step + entries.length) % entries.length || 0);
  };
  const onValue = (text: string): void => {
    setTyped(text);
    setChosen(0);
  };
  const option = (entry: Entry, index: number): VNode => {
    const pointing = { onClick: () => run(entry), onPointerMove: () => setChosen(index) };
    const picture = entry.model && html`<span class="thumb"><${Media} ...${previewOf(entry.model)} plain /></span>`;
    return html`
      <li id=${listId + index} class="list-row" role="option" aria-selected=${index === at} ...${pointing}>
        ${picture ?? html`<${entry.icon} size=${16} />`}
        <span class="grow truncate"><bdi>${entry.label}</bdi></span>
        <span class="small muted">${entry.hint}</span>
      </li>
    `;
  };
  const field = {
    type: "text",
    role: "combobox",
    label: t("palette.placeholder"),
    maxlength: SEARCH_LENGTH,
    "aria-expanded": entries.length > 0,
    "aria-controls": listId,
    "aria-activedescendant": at >= 0 ? listId + at : undefined,
  };
  const nothing = models.error?.message ?? t(models.loading ? "common.loading" : "palette.nothing");
  return html`
    <${Dialog} title=${t("palette.title")} class="palette" close=${close}>
      <${SearchInput} autofocus value=${typed} onValue=${onValue} onKeyDown=${onKeyDown} ...${field} />
      <ul id=${listId} class="scroll" role="listbox" aria-label=${t("palette.title")} hidden=${at < 0}>
        ${entries.map(option)}
      </ul>
      ${at < 0 && html`<p class="state muted" role="status">${nothing}</p>`}
    <//>
  `;
}
