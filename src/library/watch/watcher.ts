import { setTimeout as delay } from "node:timers/promises";
import { causeOf } from "../../formats/errors.ts";
import { below, splitFolder } from "../../formats/paths.ts";
import type { Foundation } from "../../foundation.ts";
import type { Library } from "../library.ts";
import type { Root } from "../roots.ts";
import { isRemote, subscribe, type WatchedFolders } from "./folder_events.ts";
import { RootWatch } from "./root_watch.ts";

export type WatchMode = "events" | "polling" | "offline" | "off";

const POLL_MS = 1000;
/** Lets the events of one action, such as moving a model and its side files, arrive together. */
const GATHER_MS = 250;
const FOLDERS_PER_POLL = { polling: 1000, events: 20 };
/** A file that is rewritten in place leaves its folder's time alone, so polling alone would never see it. */
const POLLED_RESCAN_MS = 15 * 60_000;
const RETRY_MS = 30_000;
/** Subscribing blocks the request thread for each folder on Linux. */
const MAX_EVENT_FOLDERS = 10_000;

/** What the loop of one root has been asked to do. */
interface Watched {
  watch: RootWatch;
  /** When the scan began whose folders have yet to be learnt. */
  learnSince?: number;
  scannedAt: number;
  /** Whether events may have been missed, so that every folder has to be checked. */
  overflowed: boolean;
  /** Whether changes were seen and could not be indexed, which takes a scan to make up for. */
  hasLostChanges?: boolean;
  wake: AbortController;
}

/** Follows changes on disk, by events where they arrive and by the times of folders everywhere. */
export class Watcher {
  readonly #watched = new Map<Root, Watched>();
  readonly #loops = new Set<Promise<void>>();
  #subscription?: Disposable;
  #subscribed = "";

  constructor(private readonly base: Foundation & { library: Library }) {}

  start(): void {
    const { events, cleanup, settings } = this.base;
    const started = new Map<string, number>();
    cleanup.use(events.on("job", ({ id, type, scope, status }) => {
      if (type !== "scan") return;
      const since = started.getOrInsert(id, Date.now());
      if (status === "running") return;
      started.delete(id);
      for (const root of this.base.library.roots.all()) if (root.kind.id === scope) this.#learn(root, since);
    }));
    let mode = settings.values.watch_folders;
    settings.onChange(() => {
      if (mode === settings.values.watch_folders) return;
      mode = settings.values.watch_folders;
      const kinds = new Set(this.base.library.roots.all().map(({ kind }) => kind));
      if (mode !== "off") { for (const kind of kinds) this.base.library.scanner.start(kind); }
    });
    cleanup.defer(async () => {
      await Promise.all(this.#loops);
      this.#subscription?.[Symbol.dispose]();
    });
  }

  status(): { root: Root; mode: WatchMode; folders: number }[] {
    return this.base.library.roots.all().map((root) => {
      const watch = this.#watched.get(root)?.watch;
      const mode = !root.online ? "offline" : !watch?.folders.size ? "off" : watch.hasEvents ? "events" : "polling";
      return { root, mode, folders: watch?.folders.size ?? 0 };
    });
  }

  #isWanted(root: Root): boolean {
    const { settings, jobs, library } = this.base;
    return settings.values.watch_folders !== "off" && !jobs.stopping.aborted && library.roots.all().includes(root);
  }

  #learn(root: Root, since: number): void {
    if (!this.#isWanted(root)) return;
    const known = this.#watched.get(root);
    const watched = known ??
      { watch: new RootWatch(root, this.base.library), scannedAt: 0, overflowed: false, wake: new AbortController() };
    Object.assign(watched, { learnSince: Math.min(since, watched.learnSince ?? since), scannedAt: Date.now() });
    watched.wake.abort();
    if (known) return;
    this.#watched.set(root, watched);
    const loop: Promise<void> = this.#follow(watched).finally(() => this.#loops.delete(loop));
    this.#loops.add(loop);
  }

  /** Each root has a loop of its own, so that a drive that hangs does not hold up the others. */
  async #follow(watched: Watched): Promise<void> {
    const { jobs: { stopping }, log } = this.base;
    const { root } = watched.watch;
    const pause = (ms: number, signal: AbortSignal): Promise<void> => delay(ms, undefined, { signal }).catch(() => {});
    const stop = (): void => watched.wake.abort();
    stopping.addEventListener("abort", stop);
    while (this.#isWanted(root)) {
      await pause(POLL_MS, watched.wake.signal);
      if (watched.wake.signal.aborted) await pause(GATHER_MS, stopping);
      if (!this.#isWanted(root)) break;
      watched.wake = new AbortController();
      await this.#step(watched).catch((error: unknown) => {
        watched.hasLostChanges = true;
        // A folder that goes while it is looked at is no fault.
        if (stopping.aborted || /\(os error [23]\)/.test(String(error))) return;
        log.error(`Following the changes in ${root.path} failed`, error);
      });
    }
    stopping.removeEventListener("abort", stop);
    this.#watched.delete(root);
    if (!stopping.aborted) this.#resubscribe();
  }

  async #step(watched: Watched): Promise<void> {
    const { settings, jobs, library: { scanner } } = this.base;
    const { watch, watch: { root }, learnSince, overflowed } = watched;
    if (scanner.running(root.kind)) return;
    Object.assign(watched, { learnSince: undefined, overflowed: false });
    if (learnSince !== undefined) {
      await watch.learn(learnSince);
      watch.hasEvents = settings.values.watch_folders === "auto" && watch.folders.size <= MAX_EVENT_FOLDERS &&
        !await isRemote(root.path);
    }
    const rescanMs = watched.hasLostChanges ? RETRY_MS : !watch.hasEvents && root.online ? POLLED_RESCAN_MS : Infinity;
    if (await watch.hasBeenSwapped() || Date.now() - watched.scannedAt > rescanMs) {
      watched.hasLostChanges = false;
      return void scanner.start(root.kind);
    }
    await watch.poll(overflowed ? Infinity : FOLDERS_PER_POLL[watch.hasEvents ? "events" : "polling"]);
    const shape = watch.hasChanges ? await watch.flush(jobs.stopping) : "same";
    if (shape === "unclear") scanner.start(root.kind);
    if (shape !== "same" || learnSince !== undefined || !this.#subscribed) this.#resubscribe();
  }

  #resubscribe(): void {
    const watches = [...this.#watched.values()].map(({ watch }) => watch).filter(({ hasEvents }) => hasEvents);
    const folders: WatchedFolders = { tops: [], others: [] };
    for (const { root, folders: known } of watches) {
      for (const [folder, { isLink }] of known) {
        folders[!folder || isLink ? "tops" : "others"].push(below(root.path, folder));
      }
    }
    const signature = JSON.stringify([folders, watches.map(({ identity }) => identity)]);
    if (signature === this.#subscribed) return;
    // The old one ends first, because ending it also silences the folders that the two share.
    this.#subscription?.[Symbol.dispose]();
    [this.#subscription, this.#subscribed] = [undefined, signature];
    if (folders.tops.length === 0) return;
    try {
      this.#subscription = subscribe(folders, {
        changed: (path) => this.#changed(path),
        overflowed: () => this.#checkAll(),
      });
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) this.#subscribed = "";
      else {
        this.base.log.warn(`The folders are polled, because they cannot be watched: ${causeOf(error)}`);
        for (const watch of watches) watch.hasEvents = false;
      }
    }
    this.#checkAll();
  }

  #changed(path: string): void {
    const { folder, file } = splitFolder(path);
    if (file.startsWith(".lm-")) return;
    for (const { root, relativePath } of this.base.library.roots.holding(folder)) {
      const watched = this.#watched.get(root);
      watched?.watch.note(relativePath, file);
      watched?.wake.abort();
    }
  }

  /** For the times at which events were not heard. */
  #checkAll(): void {
    for (const watched of this.#watched.values()) {
      watched.overflowed = true;
      watched.wake.abort();
    }
  }
}
