/** Files on the computer that shows the page. */
import { apiAddress } from "../shell/api.ts";
import type { Store } from "../shell/store.ts";

export function chooseFile(accept: string): Promise<File | undefined> {
  const input = Object.assign(document.createElement("input"), { type: "file", accept });
  return new Promise((resolve) => {
    input.onchange = input.oncancel = () => resolve(input.files?.[0]);
    input.click();
  });
}

/** Saves the reply to a POST, under the name that the server gives it. */
export async function download({ t }: Store, path: string): Promise<void> {
  const response = await fetch(apiAddress(path), { method: "POST" }).catch(() => undefined);
  if (!response?.ok) throw new Error((await response?.json().catch(() => undefined))?.error ?? t("common.unreachable"));
  const [, name] = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
