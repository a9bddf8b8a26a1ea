/** Controls that turn into a field where they stand. */
import { html } from "htm/preact";
import { Pencil, Plus } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../src/formats/errors.ts";
import { IconButton } from "../../components/button.ts";
import { TextInput } from "../../components/fields.ts";
import { useStore } from "../../shell/store.ts";
import { useOpenModel } from "./open_model.ts";

/** Gives the texts to suggest for what has been typed. It is a hook, so that it asks only while the field is open. */
export type UseSuggestions = (typed: string) => string[];

interface EditorProps {
  label: string;
  value?: string;
  useSuggestions?: UseSuggestions;
  /** If it throws, the field stays open with the reason. */
  save(text: string): Promise<unknown>;
  /** After Enter it is emptied for the next one, and does not close. */
  repeats?: boolean;
  close(): void;
}

/** Enter saves, and so does leaving the field. Escape gives up. */
export function InlineEditor({ label, value = "", useSuggestions, save, repeats, close }: EditorProps): VNode {
  const [text, setText] = useState(value);
  const [error, setError] = useState("");
  const input = useRef<HTMLInputElement>(null), listId = useId();
  const state = useRef({ settled: false }).current;
  const suggestions = useSuggestions?.(text === value ? "" : text) ?? [];
  useLayoutEffect(() => {
    input.current!.focus();
    input.current!.select();
  }, []);

  const leave = (): void => {
    state.settled = true;
    close();
  };
  const commit = async (stays = false): Promise<void> => {
    if (state.settled) return;
    const typed = input.current!.value;
    if (typed.trim() === value) return leave();
    state.settled = true;
    try {
      await save(typed.trim());
      if (!stays || document.activeElement !== input.current) return leave();
      setText((now) => now.startsWith(typed) ? now.slice(typed.length) : now);
      setError("");
    } catch (error) {
      setError(messageOf(error));
    }
    state.settled = false;
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
    event.preventDefault();
    if (event.key === "Enter") void commit(repeats);
    else leave();
  };
  // Going to another window, perhaps to copy something, is not leaving the field.
  const onBlur = (): unknown => document.hasFocus() && !error && commit();
  const field = { "aria-label": label, placeholder: label, list: useSuggestions && listId, onKeyDown, onBlur };
  return html`
    <span class="inline-editor">
      <${TextInput} ref=${input} value=${text} onValue=${setText} ...${field} />
      <datalist id=${listId}>${suggestions.map((one) => html`<option value=${one}></option>`)}</datalist>
      ${error && html`<span class="field-error" role="alert">${error}</span>`}
    </span>
  `;
}

/** Whether a field is open in place of a button. The button gets the focus back. */
export function useEditing(): { editing: boolean; opener: object; close(): void } {
  const [editing, setEditing] = useState<boolean>();
  const ref = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    if (editing === false && document.activeElement === document.body) ref.current?.focus();
  }, [editing]);
  return {
    editing: editing === true,
    opener: { ref, onClick: () => setEditing(true) },
    close: () => setEditing(false),
  };
}

export function Editable({ children, ...editor }: Omit<EditorProps, "close"> & { children: ComponentChildren }): VNode {
  const { t } = useStore(), { editable } = useOpenModel();
  const { editing, opener, close } = useEditing();
  if (editing) return html`<${InlineEditor} ...${editor} close=${close} />`;
  const label = t("common.edit_named", { name: editor.label });
  return html`
    <div class="editable">
      ${children}
      ${editable && html`<${IconButton} icon=${Pencil} label=${label} ...${opener} />`}
    </div>
  `;
}

/** The last chip of a list. */
export function AddChip(editor: Omit<EditorProps, "close">): VNode | false {
  const { editable } = useOpenModel();
  const { editing, opener, close } = useEditing();
  if (editing) return html`<${InlineEditor} ...${editor} repeats close=${close} />`;
  return editable &&
    html`<button type="button" class="chip add" ...${opener}><${Plus} size=${13} />${editor.label}</button>`;
}
