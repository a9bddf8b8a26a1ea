import { AppError } from "../../formats/errors.ts";
import type { Kind } from "../../formats/kinds.ts";
import type { ApiClient } from "../../http/client.ts";
import { KindStatus, ScanReply } from "../../http/routes/scan.ts";

/** Those of the kinds that have folders, with the paths of those, once their index is current. */
export async function scannedKinds(client: ApiClient, kinds: readonly Kind[]): Promise<Map<Kind, string[]>> {
  const scanned = new Map<Kind, string[]>();
  for (const kind of kinds) {
    const { roots } = await client.get(`/${kind.id}/status`, KindStatus);
    if (roots.length === 0) continue;
    await client.get(`/${kind.id}/scan`, ScanReply);
    scanned.set(kind, roots.map(({ path }) => path));
  }
  if (scanned.size > 0) return scanned;
  throw new AppError("invalid", "There are no such folders yet. Name one: lora-manager scan FOLDER");
}
