import { html } from "htm/preact";
import { FileSearch } from "lucide-preact";
import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { isTyping } from "../shell/keys.ts";
import { useStore } from "../shell/store.ts";

/** `dragover` repeats while something is held over the page. No event says reliably that it has left. */
const LEFT_AFTER_MS = 400;

/** Takes pictures and workflows that are dropped or pasted wherever nothing else wants them. */
export function DropAnywhere(): VNode | false {
  const store = useStore(), { t } = store;
  const [isOver, setOver] = useState(false);
  useLayoutEffect(() => {
    const listening = new AbortController(), { signal } = listening;
    let timer: ReturnType<typeof setTimeout> | undefined, isOwnDrag = false;
    const brings = (event: DragEvent): boolean =>
      !isOwnDrag && !event.defaultPrevented && Boolean(event.dataTransfer?.types.includes("Files"));
    const open = (files: File[]): unknown =>
      store.attempt(async () => (await import("./dropped.ts")).openFiles(store, files));

    document.addEventListener("dragstart", () => isOwnDrag = true, { signal });
    // A card that is moved away while it is dragged sends no dragend.
    for (const type of ["dragend", "pointermove"]) document.addEventListener(type, () => isOwnDrag = false, { signal });
    document.addEventListener("dragover", (event) => {
      if (!brings(event)) return;
      event.preventDefault();
      setOver(true);
      clearTimeout(timer);
      timer = setTimeout(() => setOver(false), LEFT_AFTER_MS);
    }, { signal });
    document.addEventListener("drop", (event) => {
      setOver(false);
      if (!brings(event)) return;
      event.preventDefault();
      open([...event.dataTransfer!.files]);
    }, { signal });
    document.addEventListener("paste", (event) => {
      const files = [...event.clipboardData?.files ?? []], text = event.clipboardData?.getData("text/plain") ?? "";
      if (event.defaultPrevented || (isTyping(event) && (text || files.length === 0))) return;
      if (files.length > 0) open(files);
      else if (/^\s*\{/.test(text) && /"(nodes|class_type)"/.test(text)) open([new File([text], "workflow.json")]);
    }, { signal });
    return () => listening.abort();
  }, []);
  return isOver && html`
    <div class="drop-anywhere">
      <${FileSearch} size=${32} />
      <p>${t("needs.drop")}</p>
    </div>
  `;
}
