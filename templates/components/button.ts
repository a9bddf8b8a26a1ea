import { html } from "htm/preact";
import { LoaderCircle } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Icon } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

export interface ButtonProps {
  variant?: "primary" | "danger" | "quiet";
  icon?: Icon;
  /** Makes it a link. */
  href?: string;
  class?: string;
  /** While a promise that it returns is pending, the button is busy. A failure is shown as a toast. */
  onClick?(event: MouseEvent): unknown;
  children?: ComponentChildren;
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

/** Any other attribute is passed on. */
export function Button({ variant, icon, href, class: extra, onClick, children, ...rest }: ButtonProps): VNode {
  const { attempt } = useStore();
  const [busy, setBusy] = useState(false);
  const click = (event: MouseEvent): unknown =>
    busy || attempt(() => {
      const work = onClick?.(event);
      if (!(work instanceof Promise)) return;
      setBusy(true);
      return work.finally(() => setBusy(false));
    });
  const shown = busy && icon ? html`<${LoaderCircle} size=${16} class="spin" />` : icon && html`<${icon} size=${16} />`;
  const shared = { class: classes("button", variant, extra), onClick: onClick && click, ...rest };
  return href
    ? html`<a href=${href} ...${shared}>${shown}${children}</a>`
    : html`<button type="button" aria-busy=${busy || undefined} ...${shared}>${shown}${children}</button>`;
}

export function IconButton({ label, class: extra, ...rest }: ButtonProps & { icon: Icon; label: string }): VNode {
  const named = { "aria-label": label, title: label };
  return html`<${Button} variant="quiet" class=${classes("icon", extra)} ...${named} ...${rest} />`;
}
