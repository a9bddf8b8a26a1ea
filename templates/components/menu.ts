import { html } from "htm/preact";
import { Check } from "lucide-preact";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { MenuEntry, MenuItem, OpenMenu } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

const MARGIN = 8;

/** Without the entries that were left out, and the separators that then separate nothing. */
function tidy(entries: MenuEntry[]): (MenuItem | "separator")[] {
  const present = entries.filter((entry) => !!entry);
  return present.filter((entry, index) =>
    entry !== "separator" ||
    (typeof present[index + 1] === "object" && present.slice(0, index).some((before) => before !== "separator"))
  );
}

function place(element: HTMLElement, anchor: DOMRect): void {
  const { offsetWidth: width, offsetHeight: height } = element;
  const fitsAfter = document.dir === "rtl" ? anchor.right - width < MARGIN : anchor.left + width < innerWidth - MARGIN;
  const left = fitsAfter ? anchor.left : anchor.right - width;
  const fitsBelow = anchor.bottom + height < innerHeight - MARGIN;
  const top = fitsBelow
    ? anchor.bottom + 4
    : anchor.top > height
    ? anchor.top - height - 4
    : innerHeight - height - MARGIN;
  element.style.left = `${Math.max(left, MARGIN)}px`;
  element.style.top = `${Math.max(top, MARGIN)}px`;
}

export function Menu({ menu }: { menu: OpenMenu }): VNode {
  const { layers, attempt } = useStore();
  const element = useRef<HTMLElement>(null);
  const close = (): void => {
    layers.menu.value = undefined;
    if (menu.opener instanceof HTMLElement) menu.opener.focus({ preventScroll: true });
  };
  useLayoutEffect(() => {
    place(element.current!, menu.anchor);
    element.current!.focus();
  }, [menu]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const items = [...element.current!.querySelectorAll("button")];
    const at = items.findIndex((item) => item === document.activeElement);
    const next = { ArrowDown: (at + 1) % items.length, ArrowUp: Math.max(at, 0) - 1, Home: 0, End: -1 }[event.key];
    if (next !== undefined) items.at(next)?.focus();
    else if (event.key === "Escape" || event.key === "Tab") close();
    else return;
    event.preventDefault();
  };
  const dismiss = (event: Event): void => {
    event.preventDefault();
    close();
  };
  const item = ({ label, icon, hint, checked, danger, run }: MenuItem): VNode => {
    const mark = checked ? Check : icon;
    const choose = (): void => {
      close();
      void attempt(run);
    };
    const role = checked === undefined ? "menuitem" : "menuitemcheckbox";
    return html`
      <button type="button" role=${role} aria-checked=${checked} class=${danger && "danger"} onClick=${choose}>
        <span class="menu-icon">${mark && html`<${mark} size=${16} />`}</span>
        <span class="truncate">${label}</span>
        ${hint && html`<kbd aria-hidden="true">${hint}</kbd>`}
      </button>
    `;
  };
  return html`
    <div class="menu-backdrop" onClick=${dismiss} onContextMenu=${dismiss}></div>
    <div class="menu" role="menu" tabindex="-1" ref=${element} onKeyDown=${onKeyDown}>
      ${tidy(menu.entries).map((entry) => entry === "separator" ? html`<hr />` : item(entry))}
    </div>
  `;
}
