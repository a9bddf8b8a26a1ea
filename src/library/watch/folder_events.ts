import { statfs } from "node:fs/promises";
import { realPathOrSelf } from "../../files/folders.ts";
import { slashed } from "../../formats/paths.ts";

/** Linux's numbers for NFS, SMB, CIFS, SMB2, FUSE, 9p, Ceph and VirtualBox: changes made elsewhere send no event. */
const REMOTE_FILE_SYSTEMS = [0x6969, 0x517b, 0xff534d42, 0xfe534d42, 0x65735546, 0x01021997, 0x00c36400, 0x786f4256];

export async function isRemote(path: string): Promise<boolean> {
  if (Deno.build.os === "windows") return /^\/\//.test(await realPathOrSelf(path));
  return Deno.build.os === "linux" &&
    REMOTE_FILE_SYSTEMS.includes((await statfs(path).catch(() => undefined))?.type ?? 0);
}

export interface WatchedFolders {
  /** The roots, and the folders below them that are links. */
  tops: string[];
  others: string[];
}

export interface EventListener {
  changed(path: string): void;
  /** The system dropped events. */
  overflowed(): void;
}

/**
 * One subscription for all folders. The runtime compares each event with every path of every subscription until one
 * contains it, so the tops come first. Linux is given each folder: its recursive watch would walk them all on the
 * request thread, and follow links out of the library.
 */
export function subscribe({ tops, others }: WatchedFolders, listener: EventListener): Disposable {
  const recursive = Deno.build.os !== "linux";
  const watcher = Deno.watchFs(recursive ? tops : [...tops, ...others], { recursive });
  let isOpen = true;
  const listen = async (): Promise<void> => {
    for await (const { kind, flag, paths } of watcher) {
      if (flag === "rescan") listener.overflowed();
      else if (kind !== "access") { for (const path of paths) listener.changed(slashed(path)); }
    }
  };
  listen().catch(() => isOpen && listener.overflowed());
  return {
    [Symbol.dispose](): void {
      isOpen = false;
      try {
        watcher.close();
      } catch {
        // It has ended by itself.
      }
    },
  };
}
