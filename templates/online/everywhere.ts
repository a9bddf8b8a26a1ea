/** The few parts that every page loads. */
import { html } from "htm/preact";
import { CircleArrowUp } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { DownloadItem } from "../../src/http/routes/online/download_item.ts";
import { Badge } from "../components/badge.ts";
import type { ModelProps } from "../shell/extension.ts";
import { isTyping } from "../shell/keys.ts";
import { useLive } from "../shell/queries.ts";
import { type Store, useStore } from "../shell/store.ts";
import { isModelLink } from "./addresses.ts";
import { tellOfDownloads } from "./toasts.ts";

export async function openDownload({ layers }: Store, link = ""): Promise<void> {
  void layers.open((await import("./download_dialog.ts")).DownloadDialog, { link });
}

export function UpdateBadge({ model }: ModelProps): VNode | null {
  const { t } = useStore();
  if (!model.update_available) return null;
  return html`<${Badge} tone="accent" icon=${CircleArrowUp} title=${t("online.has_update")}>${
    t("versions.update")
  }<//>`;
}

/** Tells how downloads end, and takes a link that is pasted outside any field. */
export function DownloadWatcher(): null {
  const store = useStore();
  useLive<{ item: DownloadItem }>(["download"], ({ item: { status, model_name: name, error, is_already_exists } }) => {
    if (status === "failed") tellOfDownloads(store, [name, error].filter(Boolean).join(": "), "error");
    if (status !== "completed") return;
    tellOfDownloads(store, store.t(is_already_exists ? "downloads.was_there" : "downloads.finished", { name }));
  });
  useEffect(() => {
    const onPaste = (event: ClipboardEvent): void => {
      const text = event.clipboardData?.getData("text").trim() ?? "";
      if (isTyping(event) || store.layers.modals.peek().length > 0 || !isModelLink(text)) return;
      event.preventDefault();
      void store.attempt(() => openDownload(store, text.replace(/\s*\n\s*/g, " ")));
    };
    document.addEventListener("paste", onPaste);
    return () => document.removeEventListener("paste", onPaste);
  }, []);
  return null;
}
