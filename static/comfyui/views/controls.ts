/** The small controls that fit inside a node. */
import { html } from "htm/preact";
import { TriangleAlert, X } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Icon } from "../../../templates/shell/layers.ts";
import { useSession } from "../session.ts";

interface Valued<Value> {
  label: string;
  value: Value;
  onValue(value: Value): void;
}

export interface Bounds {
  min: number;
  max: number;
  step: number;
}

export const STRENGTH: Bounds = { min: -10, max: 10, step: 0.05 };

export function NumberBox({ label, value, onValue, min, max, step }: Valued<number> & Bounds): VNode {
  // A reply that redraws the widget must not undo what is half typed.
  const [draft, setDraft] = useState<string>();
  const onInput = ({ currentTarget }: Event): void => setDraft((currentTarget as HTMLInputElement).value);
  const onChange = ({ currentTarget }: Event): void => {
    const input = currentTarget as HTMLInputElement;
    const typed = Number.isInteger(step) ? Math.round(input.valueAsNumber) : input.valueAsNumber;
    const next = Number.isNaN(typed) ? value : Math.min(Math.max(typed, min), max);
    setDraft(undefined);
    onValue(next);
  };
  return html`
    <input type="number" class="lm-number" aria-label=${label} title=${label} value=${draft ?? Number(value.toFixed(6))}
      min=${min} max=${max} step=${step} onInput=${onInput} onChange=${onChange} onBlur=${() => setDraft(undefined)} />
  `;
}

export function Check({ label, value, onValue }: Valued<boolean>): VNode {
  const onChange = ({ currentTarget }: Event): void => onValue((currentTarget as HTMLInputElement).checked);
  return html`<label class="lm-check"><input type="checkbox" checked=${value} onChange=${onChange} />${label}</label>`;
}

export function Line({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return html`<div class="lm-line" role="group" aria-label=${label}><span class="lm-grow">${label}</span>${children}</div>`;
}

export function Tool(props: { icon: Icon; label: string; pressed?: boolean; onClick(): unknown }): VNode {
  const { icon, label, pressed, onClick } = props;
  return html`
    <button type="button" class="lm-tool" aria-label=${label} title=${label} aria-pressed=${pressed}
      onClick=${onClick}>
      <${icon} size=${14} />
    </button>
  `;
}

export function Problem({ children }: { children?: string }): VNode | null {
  if (!children) return null;
  return html`<p class="lm-problem" role="status"><${TriangleAlert} size=${14} /><bdi>${children}</bdi></p>`;
}

/** Several values, typed or picked from those that `suggest` finds. */
export function Chips(props: Valued<string[]> & { suggest?(typed: string): Promise<string[]> }): VNode {
  const { label, value, onValue, suggest } = props;
  const { t } = useSession();
  // Each widget is a Preact root of its own, so `useId` would repeat.
  const [listId] = useState(() => `lm-${Math.random().toString(36).slice(2)}`);
  const [typed, setTyped] = useState<string>();
  const [options, setOptions] = useState<string[]>([]);
  useEffect(() => {
    let isWanted = true;
    if (typed !== undefined) suggest?.(typed).then((found) => isWanted && setOptions(found), () => {});
    return () => isWanted = false;
  }, [typed]);

  const follow = ({ currentTarget }: Event): void => setTyped((currentTarget as HTMLInputElement).value);
  const add = ({ currentTarget }: Event): void => {
    const input = currentTarget as HTMLInputElement, added = input.value.trim();
    setTyped(input.value = "");
    if (added && !value.includes(added)) onValue([...value, added]);
  };
  return html`
    <div class="lm-chips">
      ${value.map((one) =>
        html`
          <span class="lm-chip" key=${one}>
            <bdi>${one}</bdi>
            <${Tool} icon=${X} label=${t("common.remove_named", { name: one })}
              onClick=${() => onValue(value.filter((other) => other !== one))} />
          </span>
        `
      )}
      <input type="text" aria-label=${label} placeholder=${t("common.add")} list=${listId} onFocus=${follow}
        onInput=${follow} onChange=${add} />
      <datalist id=${listId}>${options.map((one) => html`<option value=${one} />`)}</datalist>
    </div>
  `;
}
