import { html } from "htm/preact";
import type { ComponentChildren, VNode } from "preact";
import { useId } from "preact/hooks";

export interface TabsProps {
  label: string;
  tabs: readonly { id: string; label: string }[];
  current: string;
  onChoose(id: string): void;
  /** The content of the current tab. */
  children: ComponentChildren;
}

export function Tabs({ label, tabs, current, onChoose, children }: TabsProps): VNode {
  const prefix = useId();
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const at = tabs.findIndex(({ id }) => id === current) + (document.dir === "rtl" ? -step : step);
    const { id } = tabs.at(at % tabs.length)!;
    onChoose(id);
    document.getElementById(prefix + id)?.focus();
  };
  const tab = ({ id, label }: TabsProps["tabs"][number]): VNode => {
    const state = { "aria-selected": id === current, tabindex: id === current ? 0 : -1, onClick: () => onChoose(id) };
    return html`<button type="button" role="tab" id=${prefix + id} ...${state}>${label}</button>`;
  };
  return html`
    <div class="tabs">
      <div role="tablist" aria-label=${label} onKeyDown=${onKeyDown}>${tabs.map(tab)}</div>
      <div role="tabpanel" aria-labelledby=${prefix + current}>${children}</div>
    </div>
  `;
}
