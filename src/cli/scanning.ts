/** Bringing the library up to date before a command works on it. */
import type * as z from "zod";
import { AppError } from "../formats/errors.ts";
import type { Kind } from "../formats/kinds.ts";
import type { ApiClient } from "../http/client.ts";
import { Libraries } from "../http/routes/libraries.ts";
import { HashingStatus, KindStatus, ScanReply } from "../http/routes/scan.ts";

export interface Scanned {
  kind: Kind;
  roots: string[];
  summary: NonNullable<z.output<typeof ScanReply>["summary"]>;
}

/** Without folders, the library in use stays. */
export async function openFolders(client: ApiClient, folders: string[]): Promise<void> {
  if (folders.length > 0) await client.post("/folders/open", Libraries, { paths: folders });
}

/** Scans those of the kinds that have folders. */
export async function scanAny(client: ApiClient, kinds: readonly Kind[], { full = false } = {}): Promise<Scanned[]> {
  const scanned: Scanned[] = [];
  for (const kind of kinds) {
    const { roots } = await client.get(`/${kind.id}/status`, KindStatus);
    if (roots.length === 0) continue;
    const { summary, message } = await client.get(`/${kind.id}/scan`, ScanReply, { full_rebuild: full });
    if (!summary) throw new AppError("unavailable", message);
    scanned.push({ kind, roots: roots.map(({ path }) => path), summary });
  }
  return scanned;
}

/** For a command that has nothing to do unless one of the kinds has a folder. */
export async function scanRequired(...request: Parameters<typeof scanAny>): Promise<Scanned[]> {
  const scanned = await scanAny(...request);
  if (scanned.length > 0) return scanned;
  throw new AppError("invalid", "There are no such folders yet. Name one: lora-manager scan FOLDER");
}

/** How many files have no hash, now or once hashing has gone as far as it can. */
export async function unhashedCount(client: ApiClient, { hash }: { hash: boolean }): Promise<number> {
  const status = hash ? client.post("/hashing/finish", HashingStatus) : client.get("/hashing", HashingStatus);
  return (await status).pending_files;
}
