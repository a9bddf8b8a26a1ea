import { mtimeOf, tryStat } from "../../files/read.ts";
import { SKIPPED_FOLDERS } from "../../formats/file_names.ts";
import { below } from "../../formats/paths.ts";
import type { FolderOutline } from "../../workers/tasks/walk.ts";
import type { Library } from "../library.ts";
import type { Root } from "../roots.ts";
import type { FolderChange } from "../scan/scanner.ts";

/** Some file systems keep times only to two seconds, so a folder that changed this recently may change unseen. */
const CLOCK_TICK_MS = 2500;

/** With more changed names than this in a folder, all of it is looked at. */
const MAX_NAMES = 200;
const STATS_AT_ONCE = 16;

interface Folder extends Pick<FolderOutline, "mtime" | "subfolders" | "isLink"> {
  /** When to look once more, because its time was too fresh to rely on. */
  recheckAt?: number;
}

/** The folders of one root as they were last seen, and the changes in them that are not indexed yet. */
export class RootWatch {
  readonly folders = new Map<string, Folder>();
  /** Whether events are relied on. The folders' times are then checked only slowly, for what events miss. */
  hasEvents = false;
  /** Of the root's own folder. It changes when a drive is mounted there. */
  identity = "";
  /** The changed names in each folder, or undefined for all of it. */
  #changes = new Map<string, Set<string> | undefined>();
  #round: string[] = [];

  constructor(readonly root: Root, private readonly library: Pick<Library, "scanner" | "roots">) {}

  get hasChanges(): boolean {
    return this.#changes.size > 0;
  }

  /** Without a name, anything in the folder may have changed. */
  note(folder: string, name?: string): void {
    if (!this.folders.has(folder)) return;
    const names = this.#changes.has(folder) ? this.#changes.get(folder) : new Set<string>();
    this.#changes.set(folder, name !== undefined && names && names.size < MAX_NAMES ? names.add(name) : undefined);
  }

  /** Learns the folders after a scan that began at this time. Those that changed since are looked at again. */
  async learn(scanStarted: number): Promise<void> {
    // One that is known stays, so that a swap during the scan is seen.
    this.identity ||= await this.#identify();
    const outlines = this.root.online ? await this.library.scanner.outline(this.root, [""], true) : [];
    const before = new Map(this.folders);
    this.folders.clear();
    for (const outline of outlines) {
      const known = before.get(outline.folder);
      this.folders.set(outline.folder, known?.mtime === outline.mtime ? known : this.#seen(outline));
      if (known?.mtime !== outline.mtime && outline.mtime > scanStarted - CLOCK_TICK_MS) this.note(outline.folder);
    }
  }

  /** Whether the root came, went or is another drive now, which takes a whole scan. */
  async hasBeenSwapped(): Promise<boolean> {
    const before = this.identity;
    this.identity = await this.#identify();
    return this.root.online
      ? !this.identity || this.identity !== before
      : await this.library.scanner.isThere(this.root);
  }

  /** Checks the times of the next folders in turn, and of those that are due. */
  async poll(count: number): Promise<void> {
    if (this.#round.length === 0 || count >= this.folders.size) this.#round = [...this.folders.keys()];
    for (const [folder, { recheckAt = Infinity }] of this.folders) if (recheckAt < Date.now()) this.note(folder);
    const turn = this.#round.splice(0, count);
    while (turn.length > 0) {
      await Promise.all(
        turn.splice(0, STATS_AT_ONCE).map(async (folder) => {
          const info = await tryStat(below(this.root.path, folder));
          if (!this.#changes.has(folder) && (info && mtimeOf(info)) !== this.folders.get(folder)?.mtime) {
            this.note(folder);
          }
        }),
      );
    }
  }

  /** Indexes the changes. Says whether folders came or went, and whether only a whole scan can tell what that means. */
  async flush(signal: AbortSignal): Promise<"same" | "reshaped" | "unclear"> {
    const { scanner, roots } = this.library;
    const changes = this.#changes;
    this.#changes = new Map();
    const outlines = await scanner.outline(this.root, [...changes.keys()], false);
    const [added, removed] = [[] as string[], [
      ...new Set(changes.keys()).difference(new Set(outlines.map(({ folder }) => folder))),
    ]];
    let isUnclear = removed.includes("");
    const shallow: FolderChange[] = [];
    for (const outline of outlines) {
      const { folder, subfolders, links, models } = outline;
      const [known, names] = [this.folders.get(folder), changes.get(folder)];
      const before = new Set(known?.subfolders);
      const fresh = subfolders.filter((name) => !before.has(name) && !SKIPPED_FOLDERS.test(name));
      isUnclear ||= fresh.some((name) =>
        links.includes(name) || roots.holding(below(this.root.path, folder, name))[0]?.relativePath === ""
      );
      // A folder that an event names, and that was there before, may have been swapped for another.
      const swapped = subfolders.filter((name) => names?.has(name) && this.folders.has(below(folder, name)));
      added.push(...fresh.map((name) => below(folder, name)));
      for (const name of swapped) this.note(below(folder, name));
      removed.push(...[...before.difference(new Set(subfolders))].map((name) => below(folder, name)));
      shallow.push({ folder, models, names: names && [...names] });
      this.folders.set(folder, {
        ...this.#seen(outline),
        isLink: known?.isLink ?? false,
        ...names && { recheckAt: known?.recheckAt },
      });
    }
    const gone = removed.filter((folder) => this.folders.has(folder));
    for (const folder of this.folders.keys()) {
      if (gone.some((top) => `${folder}/`.startsWith(`${top}/`))) this.folders.delete(folder);
    }
    if (isUnclear) return "unclear";
    for (const outline of await scanner.outline(this.root, added, true)) {
      this.folders.set(outline.folder, this.#seen(outline));
    }
    if (!await scanner.scanPart(this.root, { shallow, deep: [...added, ...gone] }, signal)) return "unclear";
    return added.length + gone.length > 0 ? "reshaped" : "same";
  }

  #seen({ mtime, subfolders, isLink }: FolderOutline): Folder {
    const isFresh = Math.abs(Date.now() - mtime) < CLOCK_TICK_MS;
    return { mtime, subfolders, isLink, recheckAt: isFresh ? mtime + CLOCK_TICK_MS : undefined };
  }

  async #identify(): Promise<string> {
    const info = await tryStat(this.root.path);
    return info?.isDirectory ? `${info.dev}:${info.ino}` : "";
  }
}
