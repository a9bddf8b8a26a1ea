import { html } from "htm/preact";
import { CircleAlert, X } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Toast } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { Button, classes, IconButton } from "./button.ts";
import { Menu } from "./menu.ts";

const BRIEF_MS = 3000;
const LONG_MS = 15_000;

function ToastView({ id, message, tone, action }: Toast & { id: number }): VNode {
  const { t, layers } = useStore();
  const [held, setHeld] = useState(false);
  useEffect(() => {
    const timer = held ? undefined : setTimeout(() => layers.dismiss(id), action || tone ? LONG_MS : BRIEF_MS);
    return () => clearTimeout(timer);
  }, [held]);
  const act = (): unknown => {
    layers.dismiss(id);
    return action?.run();
  };
  return html`
    <div class=${classes("toast", tone)} onPointerEnter=${() => setHeld(true)} onPointerLeave=${() => setHeld(false)}>
      ${tone && html`<${CircleAlert} size=${16} />`}
      <span dir="auto">${message}</span>
      ${action && html`<${Button} variant="quiet" class="toast-action" onClick=${act}>${action.label}<//>`}
      <${IconButton} icon=${X} label=${t("common.dismiss")} onClick=${() => layers.dismiss(id)} />
    </div>
  `;
}

/** The menu and the toasts. They are drawn inside the uppermost modal dialog, or else on the page. */
export function Floating({ modal }: { modal?: string }): VNode | null {
  const { menu, toasts, modals } = useStore().layers;
  if (modals.value.at(-1) !== modal) return null;
  return html`
    ${menu.value && html`<${Menu} menu=${menu.value} />`}
    <div class="toasts" aria-live="polite">
      ${toasts.value.map((toast) => html`<${ToastView} key=${toast.id} ...${toast} />`)}
    </div>
  `;
}
