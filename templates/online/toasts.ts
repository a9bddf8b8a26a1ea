import type { Store } from "../shell/store.ts";
import { DOWNLOADS_PATH } from "./addresses.ts";

/** A toast that leads to the page of downloads, unless that is open and shows the same. */
export function tellOfDownloads({ t, layers, route }: Store, message: string, tone?: "error"): void {
  if (route.path === DOWNLOADS_PATH) return;
  layers.toast({ message, tone, action: { label: t("downloads.title"), run: () => route.go(DOWNLOADS_PATH) } });
}
