import { useLayoutEffect } from "preact/hooks";
import { useLatest } from "./queries.ts";
import { useStore } from "./store.ts";

export function isTyping({ target }: Event): boolean {
  const fields = "textarea, select, [contenteditable], input:not([type=checkbox], [type=radio], [type=button])";
  // A paste is aimed at the paragraph inside an editable element.
  return target instanceof Element && target.closest(fields) !== null;
}

/** Such as `ArrowUp`, `c`, `?` or `mod+k`. A letter of a non-Latin layout counts as the Latin one on its key. */
function nameOf({ key, code, ctrlKey, metaKey }: KeyboardEvent): string {
  const latin = /^[^\p{ASCII}]$/u.test(key) && code.startsWith("Key") ? code.slice(3) : key;
  return (ctrlKey || metaKey ? "mod+" : "") + (latin.length === 1 ? latin.toLowerCase() : latin);
}

/**
 * Shortcuts of a page. They rest while a menu or a modal dialog is open, and while the user types, unless they are
 * named in `whileTyping`.
 */
export function useKeys(
  bindings: Record<string, ((event: KeyboardEvent) => unknown) | undefined | false>,
  whileTyping: readonly string[] = [],
): void {
  const { layers, attempt } = useStore();
  const latest = useLatest(bindings);
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (!event.key || event.defaultPrevented || event.altKey || event.isComposing) return;
      const name = nameOf(event), run = latest.current[name];
      if (!run || layers.menu.peek() || layers.modals.peek().length > 0) return;
      if (isTyping(event) && !whileTyping.includes(name)) return;
      event.preventDefault();
      void attempt(() => run(event));
    };
    document.addEventListener("keydown", listener);
    return () => document.removeEventListener("keydown", listener);
  }, []);
}
