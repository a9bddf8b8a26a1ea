import { KINDS } from "../../src/formats/kinds.ts";
import type { Store } from "../shell/store.ts";

/** A folder key is called like its kind, unless that kind has several. */
export function folderKeyTitle({ boot, kindTitle }: Store, key: string): string {
  const kind = KINDS.find(({ folders }) => folders.some((folder) => folder.key === key));
  return boot.messages[`folder_key.${key}`] ?? kindTitle(kind?.id ?? key);
}
