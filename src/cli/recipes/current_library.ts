import type { Kind } from "../../formats/kinds.ts";
import type { ApiClient } from "../../http/client.ts";
import { KindStatus, ScanReply } from "../../http/routes/scan.ts";

/** Lists these kinds again, so that a model that was just copied in counts. False if none of them has a folder. */
export async function rescan(client: ApiClient, kinds: readonly Kind[]): Promise<boolean> {
  let hasFolders = false;
  for (const { id } of kinds) {
    if ((await client.get(`/${id}/status`, KindStatus)).roots.length === 0) continue;
    await client.get(`/${id}/scan`, ScanReply);
    hasFolders = true;
  }
  return hasFolders;
}
