import { Locks } from "../files/locks.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import * as lenient from "../formats/lenient.ts";
import { FileChoice } from "../sources/links.ts";
import { Downloader, type DownloadServices } from "./downloader.ts";
import { DownloadRequest } from "./request.ts";
import { INTERRUPTED, type Interruption, Runner } from "./runner.ts";
import { type Download, type DownloadChange, DownloadStore, END_STATUSES, type NewDownload } from "./store.ts";

const SAVE_AGAIN_MS = 2000;

export interface AddOptions {
  /** Without it, a request that is in the queue already is not added again. */
  id?: string;
  /** Shown until the real one is known. */
  name?: string;
  source?: string;
  fileParams?: string;
}

/** For a row that a client added and has not started. */
function requestOf({ request, model_id, model_version_id, file_params }: Download): string {
  if (request) return request;
  if (!model_id && !model_version_id) {
    throw new AppError("invalid", "This download does not say which model it is for.");
  }
  const file = lenient.jsonText(FileChoice).parse(file_params);
  return JSON.stringify({
    link: { site: "civitai", modelId: model_id || undefined, versionId: model_version_id || undefined, file },
  });
}

function endOf({ status, completed_at }: DownloadChange): DownloadChange | undefined {
  return END_STATUSES.some((one) => one === status) ? { completed_at: completed_at ?? Date.now() / 1000 } : undefined;
}

/** The queue. It starts rows in their order, a few at a time, and survives a restart. */
export class Downloads {
  readonly store: DownloadStore;
  readonly #downloader: Downloader;
  readonly #running = new Map<string, { runner: Runner; ended: Promise<void> }>();
  readonly #unsaved = new Map<string, { row: Download; timer: ReturnType<typeof setTimeout> }>();
  readonly #locks = new Locks();
  /** A command that owns the data folder for a moment runs only the rows that it asked for. */
  #askedFor: Set<string> | undefined = new Set();

  constructor(private readonly services: DownloadServices) {
    this.store = new DownloadStore(services.db, services.events);
    this.#downloader = new Downloader(services, this.store);
    services.settings.onChange(() => this.#startNext());
    services.cleanup.defer(() => this.#unsaved.forEach(({ timer }) => clearTimeout(timer)));
    services.cleanup.defer(async () => void await Promise.all(this.#running.values().map(({ ended }) => ended)));
  }

  /** Goes on with what was in the queue when the program stopped. */
  start(): void {
    this.#askedFor = undefined;
    this.#startLater();
  }

  async add(wanted: DownloadRequest, { id, name, source, fileParams }: AddOptions = {}): Promise<Download> {
    const { link } = wanted, request = JSON.stringify(DownloadRequest.parse(wanted));
    const about: NewDownload = link.site === "civitai"
      ? { model_id: link.modelId, model_version_id: link.versionId, model_name: name }
      : { model_name: name ?? link.repo, version_name: link.path };
    return await this.#changing(async () => {
      const known = id ? await this.store.get(id) : (await this.store.queue()).find((row) => row.request === request);
      if (known && (this.#running.has(known.download_id) || (known.request && known.status === "completed"))) {
        return known;
      }
      const again = { request, status: "queued", error: null, reason: null, completed_at: null };
      const row = known && await this.store.update(known.download_id, again) ||
        await this.store.insert({ ...about, download_id: id, request, source, file_params: fileParams });
      this.#askedFor?.add(row.download_id);
      return row;
    });
  }

  /** Adds a row that waits for its client to start it. Undefined if its id is in the history. */
  note(values: NewDownload): Promise<Download | undefined> {
    return this.#changing(async () => {
      const known = values.download_id ? await this.store.get(values.download_id) : undefined;
      return known?.completed_at ? undefined : known ?? await this.store.insert(values);
    });
  }

  /** Resolves when the row has left the queue, however it ended. */
  async finished(id: string): Promise<Download> {
    const { events, jobs } = this.services;
    for (;;) {
      const { promise: changed, resolve } = Promise.withResolvers<unknown>();
      using listening = new DisposableStack();
      listening.use(events.on("downloadsChanged", resolve));
      jobs.stopping.addEventListener("abort", resolve);
      listening.defer(() => jobs.stopping.removeEventListener("abort", resolve));
      if (jobs.stopping.aborted) throw new AppError("unavailable", "The program is stopping.");
      const row = this.#unsaved.get(id)?.row ?? await this.store.get(id);
      if (!row) throw new AppError("not_found", "The download was removed from the queue.");
      if (row.completed_at !== null) return row;
      await changed;
    }
  }

  live(row: Download): Download {
    return this.#running.get(row.download_id)?.runner.live(row) ?? this.#unsaved.get(row.download_id)?.row ?? row;
  }

  /** False if it is not in the queue. */
  interrupt(id: string, interruption: Interruption): Promise<boolean> {
    return this.#stopped(id, interruption, (row) => this.#conclude(row, INTERRUPTED[interruption]));
  }

  /** Also starts a row that was waiting for its client. */
  resume(id: string): Promise<boolean> {
    return this.#changing(async () => {
      const row = await this.store.get(id);
      if (!row || row.completed_at !== null) return false;
      this.#askedFor?.add(id);
      if (!this.#running.has(id)) await this.store.update(id, { status: "queued", request: requestOf(row) });
      return true;
    });
  }

  /** Moves a row to the history on its client's word. */
  complete(id: string, change: DownloadChange): Promise<boolean> {
    return this.#stopped(id, "pause", (row) => this.#conclude(row, change));
  }

  /** Takes a row out of the queue or the history, with its unfinished file. */
  async remove(id: string): Promise<void> {
    const forget = async (row: Download): Promise<void> => {
      await this.#downloader.discardPart(row);
      await this.store.delete(id);
    };
    if (await this.#stopped(id, "pause", forget)) return;
    const row = await this.store.get(id);
    if (row) await forget(row);
  }

  /** Puts a failed or cancelled row back into the queue, under a new id. It goes on from what it has. */
  retry(id: string): Promise<Download | undefined> {
    return this.#changing(async () => {
      const old = await this.store.get(id);
      if (!old?.completed_at || old.status === "completed") return undefined;
      const { id: _, download_id: __, ...kept } = old;
      const isTakenOver = (await this.store.queue()).some(({ part_path }) => part_path === old.part_path);
      const fresh = { status: "queued", priority: 0, error: null, reason: null, started_at: null, completed_at: null };
      const request = old.request && JSON.stringify({ ...JSON.parse(old.request), maySkip: undefined });
      const part_path = isTakenOver ? null : old.part_path;
      const row = await this.store.insert({ ...kept, ...fresh, request, part_path, source: "retry" });
      await this.store.delete(id);
      this.#askedFor?.add(row.download_id);
      return row;
    });
  }

  /** Stops a row of the queue if it runs, and otherwise hands it to `then`, as also after a stop that only paused. */
  #stopped(id: string, interruption: Interruption, then: (row: Download) => Promise<void>): Promise<boolean> {
    return this.#changing(async () => {
      const running = this.#running.get(id);
      running?.runner.interrupt(interruption);
      await running?.ended;
      const row = await this.store.get(id);
      if (row?.completed_at === null) await then(row);
      return running !== undefined || row?.completed_at === null;
    });
  }

  async #changing<Result>(change: () => Promise<Result>): Promise<Result> {
    try {
      using _ = await this.#locks.acquire("queue");
      for (const [id, { row }] of [...this.#unsaved]) await this.#settle(id, row);
      return await change();
    } finally {
      await this.#startNext();
    }
  }

  async #startNext(): Promise<void> {
    const { settings, jobs } = this.services;
    using _ = await this.#locks.acquire("queue");
    for (const row of jobs.stopping.aborted ? [] : await this.store.queue()) {
      const id = row.download_id;
      if (this.#running.size >= settings.values.download_concurrency) return;
      if (!row.request || row.status === "paused" || this.#running.has(id) || this.#unsaved.has(id)) continue;
      if (this.#askedFor && !this.#askedFor.has(id)) continue;
      const runner = new Runner(this.services, this.store, this.#downloader, row);
      const ended = runner.outcome.then(async (change) => {
        await this.#settle(id, change).finally(() => this.#running.delete(id));
        this.#startLater();
      }).catch(this.#report);
      this.#running.set(id, { runner, ended });
    }
  }

  #startLater(): void {
    this.#startNext().catch(this.#report);
  }

  readonly #report = (error: unknown): void => this.services.log.error("The queue of downloads failed", error);

  /** A full drive may hold the database too. The outcome is then kept here, and written when there is room. */
  async #settle(id: string, change: DownloadChange): Promise<void> {
    const { events, jobs } = this.services, row = await this.store.get(id);
    clearTimeout(this.#unsaved.get(id)?.timer);
    try {
      if (row) await this.#conclude(row, change);
      this.#unsaved.delete(id);
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      if (jobs.stopping.aborted) return;
      // Every change to the queue begins by writing what is unsaved.
      const timer = setTimeout(() => this.#changing(() => Promise.resolve()).catch(this.#report), SAVE_AGAIN_MS);
      this.#unsaved.set(id, { row: { ...row!, ...change, ...endOf(change) } as Download, timer });
      events.emit("downloadsChanged", undefined);
    }
  }

  async #conclude(row: Download, change: DownloadChange): Promise<void> {
    const hasEnded = endOf(change) !== undefined;
    const bytes = change.bytes_downloaded ?? row.bytes_downloaded;
    const keepsPart = !hasEnded || (bytes > 0 && (change.status === "failed" || change.reason === "skipped"));
    if (!keepsPart) {
      await this.#downloader.discardPart(row).catch((error: unknown) => this.services.log.warn(causeOf(error)));
    }
    await this.store.update(row.download_id, {
      ...change,
      ...endOf(change),
      ...!keepsPart && { part_path: null },
    });
  }
}
