import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { unlessAbsent } from "./read.ts";

const LOCK_RETRY_DELAYS_MS = [20, 100, 400, 1000];

/** Repeats a call that Windows refuses while a virus scanner or an indexer has the file open. */
export async function retryWhileLocked<T>(call: () => Promise<T>): Promise<T> {
  for (const pause of Deno.build.os === "windows" ? LOCK_RETRY_DELAYS_MS : []) {
    try {
      return await call();
    } catch (error) {
      if (!/os error (5|32|33)\)/.test(String(error))) throw error;
      await delay(pause);
    }
  }
  return await call();
}

export interface WriteOptions {
  mode?: number;
  /** Skip waiting for the disk, for files that can be made again. */
  disposable?: boolean;
  /** Called last before the file is replaced. If it throws, the file stays as it is. */
  confirm?(): Promise<void>;
}

/** Fails if the file exists. */
export async function writeNewFile(path: string, bytes: Uint8Array, options: WriteOptions = {}): Promise<void> {
  using file = await Deno.open(path, { write: true, createNew: true, mode: options.mode });
  for (let written = 0; written < bytes.length;) written += await file.write(bytes.subarray(written));
  if (!options.disposable) await file.syncData();
}

/** Whether `writeAtomically` gives such names. The file is of no use once the process that wrote it has ended. */
export function isUnfinishedWrite(name: string): boolean {
  return /^\.lm-[0-9a-f]{8}\.tmp$/.test(name);
}

/** Replaces a file so that a reader, or a start after a crash, finds the old content or the new and never a part. */
export async function writeAtomically(
  path: string,
  content: string | Uint8Array,
  options: WriteOptions = {},
): Promise<void> {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  // The name is short so that it fits wherever the real one does.
  const temporary = join(dirname(path), `.lm-${crypto.randomUUID().slice(0, 8)}.tmp`);
  try {
    await writeNewFile(temporary, bytes, options);
    await options.confirm?.();
    await retryWhileLocked(() => Deno.rename(temporary, path));
  } catch (error) {
    await unlessAbsent(Deno.remove(temporary)).catch(() => undefined);
    throw error;
  }
}
