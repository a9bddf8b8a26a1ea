import { html } from "htm/preact";
import { X } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../src/formats/errors.ts";
import type { Closable } from "../shell/layers.ts";
import { type Store, useStore } from "../shell/store.ts";
import { Button, classes, IconButton } from "./button.ts";
import { Field, TextInput } from "./fields.ts";
import { Floating } from "./floating.ts";
import { Notice } from "./states.ts";

export interface DialogProps {
  title: string;
  close(): void;
  size?: "small" | "large";
  class?: string;
  /** Adds Cancel and this button, which Enter also presses. What `run` throws is shown in the dialog. */
  submit?: { label: string; danger?: boolean; disabled?: boolean; run(): unknown };
  /** Other buttons. */
  footer?: ComponentChildren;
  children?: ComponentChildren;
}

/** A modal dialog, which is open for as long as it is drawn. A field with `autofocus` takes the focus. */
export function Dialog({ title, close, size, class: extra, submit, footer, children }: DialogProps): VNode {
  const { t, layers: { modals } } = useStore();
  const id = useId();
  const element = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  useLayoutEffect(() => {
    const dialog = element.current!;
    dialog.showModal();
    if (!dialog.querySelector("[autofocus]")) dialog.focus();
    modals.value = [...modals.peek(), id];
    return () => {
      dialog.close();
      modals.value = modals.peek().filter((other) => other !== id);
    };
  }, []);

  const onSubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (!submit || submit.disabled || state.busy) return;
    setState({ busy: true });
    try {
      await submit.run();
      setState({});
    } catch (error) {
      setState({ error: messageOf(error) });
    }
  };
  const onCancel = (event: Event): void => {
    // A file input that is cancelled sends the same event.
    if (event.target !== element.current) return;
    event.preventDefault();
    close();
  };
  // A stray click must not throw away a form.
  const onMouseDown = (event: Event): unknown => event.target === element.current && !submit && close();

  const frame = { class: classes("dialog", size, extra), tabindex: -1, "aria-labelledby": id, onCancel, onMouseDown };
  const yes = { variant: submit?.danger ? "danger" : "primary", disabled: submit?.disabled, "aria-busy": state.busy };
  return html`
    <dialog ref=${element} ...${frame}>
      <form onSubmit=${onSubmit}>
        <div class="dialog-head">
          <h2 id=${id} dir="auto">${title}</h2>
          <${IconButton} icon=${X} label=${t("common.close")} onClick=${() => close()} />
        </div>
        <div class="dialog-body scroll">${children}</div>
        ${state.error && html`
          <div class="dialog-error" role="alert">
            <${Notice} tone="danger">${state.error}<//></div>
        `}
        ${(submit || footer) && html`
          <div class="dialog-foot">
            ${footer}
            ${submit && html`
              <${Button} onClick=${() => close()}>${t("common.cancel")}<//>
              <${Button} type="submit" ...${yes}>${submit.label}<//>
            `}
          </div>
        `}
      </form>
      <${Floating} modal=${id} />
    </dialog>
  `;
}

export interface Question {
  title: string;
  message: string;
  /** The label of the button that says yes. */
  action: string;
  danger?: boolean;
}

function Confirm({ title, message, action, danger, close }: Question & Closable<boolean>): VNode {
  const submit = { label: action, danger, run: () => close(true) };
  return html`
    <${Dialog} title=${title} size="small" close=${close} submit=${submit}>
      <p>${message}</p>
      <//>
  `;
}

/** For what cannot be undone. Anything else is simply done, and its toast offers Undo. */
export async function confirm({ layers }: Store, question: Question): Promise<boolean> {
  return await layers.open<boolean, Question>(Confirm, question) ?? false;
}

export interface TextRequest {
  title: string;
  label: string;
  hint?: string;
  value?: string;
  action: string;
  /** If it throws, the dialog stays open with the reason. */
  run(text: string): unknown;
}

function AskText({ title, label, hint, value = "", action, run, close }: TextRequest & Closable): VNode {
  const [text, setText] = useState(value);
  const submit = { label: action, disabled: !text.trim(), run: async () => close(await run(text.trim())) };
  const selectAll = (event: Event): void => (event.target as HTMLInputElement).select();
  return html`
    <${Dialog} title=${title} size="small" close=${close} submit=${submit}>
      <${Field} label=${label} hint=${hint}>
        <${TextInput} autofocus value=${text} onValue=${setText} onFocus=${selectAll} />
        <//>
        <//>
  `;
}

export async function askText({ layers }: Store, request: TextRequest): Promise<void> {
  await layers.open<unknown, TextRequest>(AskText, request);
}
