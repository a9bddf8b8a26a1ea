/** What lies over the page: toasts, a menu and dialogs. */
import { signal } from "@preact/signals";
import type { ComponentType } from "preact";

export type Icon = ComponentType<{ size?: number }>;

export interface Toast {
  message: string;
  tone?: "error";
  action?: { label: string; run(): unknown };
}

export interface MenuItem {
  label: string;
  icon?: Icon;
  /** Shown at the end of the line, such as a shortcut. */
  hint?: string;
  checked?: boolean;
  danger?: boolean;
  run(): unknown;
}

/** False and undefined are left out, so that an item can be written as `condition && item`. */
export type MenuEntry = MenuItem | "separator" | false | undefined;

export interface OpenMenu {
  entries: MenuEntry[];
  /** The button that it hangs from, or the pointer. */
  anchor: DOMRect;
  opener: Element | null;
}

/** What a dialog's view is given. */
export interface Closable<Result = unknown> {
  close(result?: Result): void;
}

const MOST_TOASTS = 3;

export class Layers {
  readonly toasts = signal<(Toast & { id: number })[]>([]);
  readonly menu = signal<OpenMenu | undefined>(undefined);
  readonly dialogs = signal<{ id: number; view: ComponentType<never>; props: object }[]>([]);
  /** The modal dialogs on screen. Only the last takes input, so toasts and menus are drawn inside it. */
  readonly modals = signal<string[]>([]);
  #lastId = 0;

  toast(toast: Toast): void {
    const others = this.toasts.peek().filter(({ message, action }) => action || message !== toast.message);
    this.toasts.value = [...others, { ...toast, id: ++this.#lastId }].slice(-MOST_TOASTS);
  }

  dismiss(id: number): void {
    this.toasts.value = this.toasts.peek().filter((toast) => toast.id !== id);
  }

  /** Opens below the button that was clicked, or at the pointer for a context menu. */
  openMenu(event: MouseEvent, entries: MenuEntry[]): void {
    event.preventDefault();
    event.stopPropagation();
    const isAtPointer = event.type === "contextmenu" && event.clientX > 0;
    const anchor = isAtPointer
      ? new DOMRect(event.clientX, event.clientY)
      : (event.currentTarget as Element).getBoundingClientRect();
    this.menu.value = {
      entries,
      anchor,
      opener: isAtPointer ? document.activeElement : event.currentTarget as Element,
    };
  }

  /** Shows a view that draws a `Dialog`. Resolves with what it passes to `close`. */
  open<Result = unknown, Props extends object = object>(
    view: ComponentType<Props & Closable<Result>>,
    props: NoInfer<Omit<Props, "close">>,
  ): Promise<Result | undefined> {
    const id = ++this.#lastId;
    return new Promise((resolve) => {
      const close = (result?: Result): void => {
        this.dialogs.value = this.dialogs.peek().filter((dialog) => dialog.id !== id);
        resolve(result);
      };
      this.dialogs.value = [...this.dialogs.peek(), {
        id,
        view: view as ComponentType<never>,
        props: { ...props, close },
      }];
    });
  }
}
