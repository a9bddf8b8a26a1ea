import { html } from "htm/preact";
import { Search } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";

interface Labelled {
  label: string;
  hint?: string;
}

/** Labels the one `input`, `textarea` or `Select` inside it. */
export function Field(
  { label, hint, error, children }: Labelled & { error?: string; children: ComponentChildren },
): VNode {
  return html`
    <div class="field">
      <label><span class="field-label">${label}</span>${children}</label>
      ${hint && html`<p class="field-hint">${hint}</p>`}
      ${error && html`<p class="field-error" role="alert">${error}</p>`}
    </div>
  `;
}

/** An `input` that reports its text on every key. Other attributes are passed on. */
export function TextInput({ onValue, ...rest }: { value: string; onValue(text: string): void }): VNode {
  const onInput = (event: Event): void => onValue((event.target as HTMLInputElement).value);
  return html`<input type="text" dir="auto" autocomplete="off" spellcheck=${false} onInput=${onInput} ...${rest} />`;
}

export function SearchInput({ label, children, ...rest }: { label: string; children?: ComponentChildren }): VNode {
  return html`
    <div class="search">
      <${Search} size=${16} />
      <${TextInput} type="search" role="searchbox" dir=${undefined} aria-label=${label} placeholder=${label} ...${rest} />
      ${children}
    </div>
  `;
}

export interface SelectProps {
  value: string;
  options: readonly { value: string; label: string }[];
  onValue(value: string): void;
}

export function Select({ value, options, onValue, ...rest }: SelectProps): VNode {
  return html`
    <select value=${value} onChange=${(event: Event) => onValue((event.target as HTMLSelectElement).value)} ...${rest}>
      ${options.map((option) => html`<option value=${option.value}>${option.label}</option>`)}
    </select>
  `;
}

export function Checkbox(
  { label, hint, onValue, ...rest }: Labelled & { checked: boolean; onValue(checked: boolean): void },
): VNode {
  const onChange = (event: Event): void => onValue((event.target as HTMLInputElement).checked);
  return html`
    <label class="check">
      <input type="checkbox" onChange=${onChange} ...${rest} />
      <span>${label}${hint && html`<span class="field-hint">${hint}</span>`}</span>
    </label>
  `;
}

/** A checkbox for what takes effect at once. */
export function Switch(props: Parameters<typeof Checkbox>[0]): VNode {
  return html`<${Checkbox} role="switch" ...${props} />`;
}
