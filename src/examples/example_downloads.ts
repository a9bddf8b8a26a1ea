import { chunks, listOf } from "../db/lists.ts";
import { HIDDEN } from "../db/tables/library.ts";
import { AppError } from "../formats/errors.ts";
import { type Kind, KINDS } from "../formats/kinds.ts";
import type { Job } from "../jobs/job.ts";
import { FETCH_JOB } from "../online/metadata/bulk_fetch.ts";
import type { OnlineServices } from "../online/services.ts";
import { ExampleRun, type ExampleStatus, idleStatus, type RunOptions, unsavedImages } from "./example_run.ts";
import type { Examples } from "./examples.ts";
import { readProgress } from "./progress_file.ts";

const MODELS_LOADED = 200;

export const DEFAULT_DELAY_SECONDS = 0.2;

export interface ExampleChoice {
  kinds: readonly Kind[];
  /** Without these two, every listed model of the kinds. */
  hashes?: string[];
  ids?: number[];
}

/** Saves example images for use offline, one run at a time. */
export class ExampleDownloads {
  #run?: ExampleRun;
  #job?: Job<void>;

  constructor(private readonly services: OnlineServices & { examples: Examples }) {}

  get isRunning(): boolean {
    return this.#job?.state.status === "running";
  }

  get status(): ExampleStatus {
    return this.#run?.status ?? idleStatus();
  }

  /** If the settings ask for it: for the whole library now and after a bulk fetch, and for each download. */
  start(): void {
    const { events, cleanup, settings, log, jobs, library } = this.services;
    const follow = async (choose: () => Promise<ExampleChoice>): Promise<void> => {
      try {
        if (!settings.values.auto_download_example_images) return;
        const ids = await this.idsOf(await choose());
        while (this.isRunning) await this.#job?.finished.catch(() => undefined);
        const options = {
          optimize: settings.values.optimize_example_images,
          force: false,
          delay: DEFAULT_DELAY_SECONDS,
        };
        if (ids.length > 0 && !jobs.stopping.aborted) this.begin(ids, options);
      } catch (error) {
        if (!jobs.stopping.aborted) log.error("Saving example images could not start", error);
      }
    };
    const everything = (): Promise<ExampleChoice> => Promise.resolve({ kinds: KINDS });
    cleanup.use(events.on("job", ({ type, status, counts }) => {
      if (type === FETCH_JOB && status === "completed" && counts.done > 0) void follow(everything);
    }));
    cleanup.use(events.on("download", ({ status, model_version_id: versionId }) => {
      if (status !== "completed" || !versionId) return;
      void follow(async () => ({
        kinds: KINDS,
        ids: (await library.models.withVersionId(versionId)).map(({ id }) => id),
      }));
    }));
    void follow(everything);
  }

  /** One model for each hash, of those that have Civitai's metadata. */
  async idsOf({ kinds, hashes, ids }: ExampleChoice): Promise<number[]> {
    const rows = await this.services.db.selectFrom("models").select((eb) => eb.fn.min("id").as("id"))
      .where("kind", "in", listOf(kinds.map(({ id }) => id))).where("version_id", "is not", null)
      .where("sha256", "is not", null).where("hidden", "in", hashes ?? ids ? [0, HIDDEN.excluded] : [0])
      .$if(hashes !== undefined, (query) => query.where("sha256", "in", listOf(hashes!)))
      .$if(ids !== undefined, (query) => query.where("id", "in", listOf(ids!)))
      .groupBy("sha256").orderBy("id").execute();
    return rows.map(({ id }) => id);
  }

  /** The caller has seen that no run is going on. */
  begin(ids: number[], options: RunOptions): { job: Job<void>; status: ExampleStatus } {
    const run = this.#run = new ExampleRun(this.services, ids, options);
    this.#job = this.services.jobs.start({ type: "example_images", total: ids.length }, (job) => run.work(job));
    return { job: this.#job, status: run.status };
  }

  setPaused(isPaused: boolean): void {
    this.#requireRunning();
    this.#run!.setPaused(isPaused);
  }

  async stop(): Promise<void> {
    this.#requireRunning();
    this.#job!.cancel();
    await this.#job!.finished;
  }

  /** How many of the models have all their images, lack some, or were given up. */
  async survey(kinds: readonly Kind[]): Promise<Record<"complete" | "pending" | "failed", number>> {
    const { library, examples: { folders } } = this.services;
    const { failed_models: failed } = await readProgress(folders.libraryRoot);
    const counts = { complete: 0, pending: 0, failed: 0 };
    for (const ids of chunks(await this.idsOf({ kinds }), MODELS_LOADED)) {
      for (const model of await library.models.byIds(ids)) {
        const unsaved = await unsavedImages(folders, model).catch(() => []);
        counts[unsaved.length === 0 ? "complete" : failed.has(model.sha256) ? "failed" : "pending"]++;
      }
    }
    return counts;
  }

  #requireRunning(): void {
    if (!this.isRunning) throw new AppError("invalid", "No example images are being saved.");
  }
}
