import { setTimeout as delay } from "node:timers/promises";
import PQueue from "p-queue";
import * as z from "zod";
import { chunks } from "../db/lists.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import type { JobControl } from "../jobs/job.ts";
import { Throttle } from "../jobs/throttle.ts";
import type { Model } from "../library/model.ts";
import { readMetadata } from "../library/model_metadata.ts";
import type { OnlineServices } from "../online/services.ts";
import { type RemoteImage, RemoteImages } from "../sources/civitai_records.ts";
import { fetchMedia, scaledUrl } from "../sources/media.ts";
import { PATIENCE } from "../sources/pacing.ts";
import { isPassing } from "../sources/remote_error.ts";
import type { Examples } from "./examples.ts";
import type { ExampleFolders } from "./folders.ts";
import { type ProgressFile, readProgress, writeProgress } from "./progress_file.ts";

const IMAGES_AT_ONCE = 4;
const MODELS_LOADED = 200;
const OPTIMISED_WIDTH = 800;
const REPORT_INTERVAL_MS = 200;
const ERRORS_KEPT = 100;
/** After so many models in a row that got no answer, the network is taken to be down. */
const UNANSWERED_MODELS = 3;

const hashes = z.array(z.string());

/** In upstream's terms. The lists of hashes are those of this run. */
export const ExampleStatus = z.object({
  status: z.enum(["idle", "running", "paused", "stopped", "completed", "error"]),
  total: z.number(),
  completed: z.number(),
  current_model: z.string(),
  errors: z.array(z.string()),
  last_error: z.string().nullable(),
  start_time: z.number().nullable(),
  end_time: z.number().nullable(),
  processed_models: hashes,
  failed_models: hashes,
  rate_limited_models: hashes,
});
export type ExampleStatus = z.output<typeof ExampleStatus>;

declare module "../jobs/events.ts" {
  interface EventMap {
    exampleProgress: ExampleStatus;
  }
}

export function idleStatus(): ExampleStatus {
  const lists = { errors: [], processed_models: [], failed_models: [], rate_limited_models: [] };
  return {
    status: "idle",
    total: 0,
    completed: 0,
    current_model: "",
    last_error: null,
    start_time: null,
    end_time: null,
    ...lists,
  };
}

export interface RunOptions {
  /** Smaller copies from Civitai's image server, in place of the originals. */
  optimize: boolean;
  /** Also try the models whose images could not be had before. */
  force: boolean;
  /** Between two models, in seconds. */
  delay: number;
}

/** Civitai's images of a model that have no file yet, each with its place in the list. */
export async function unsavedImages(folders: ExampleFolders, model: Model): Promise<[number, RemoteImage][]> {
  const images = [...RemoteImages.parse((await readMetadata(model)).civitai.images).entries()];
  const saved = new Set(images.length > 0 ? (await folders.files(model.sha256)).map(({ index }) => index) : []);
  return images.filter(([index, { url }]) => url && !saved.has(index));
}

/** Saves the example images of some models. */
export class ExampleRun {
  readonly status: ExampleStatus;
  readonly #reports: Throttle;
  #resumed?: PromiseWithResolvers<void>;
  #unanswered = 0;

  constructor(
    private readonly services: OnlineServices & { examples: Examples },
    private readonly ids: number[],
    private readonly options: RunOptions,
  ) {
    this.status = { ...idleStatus(), status: "running", total: ids.length, start_time: Date.now() / 1000 };
    this.#reports = new Throttle(REPORT_INTERVAL_MS, () => services.events.emit("exampleProgress", this.status));
  }

  /** The images that are on their way still arrive. */
  setPaused(isPaused: boolean): void {
    if (!isPaused) this.#resumed?.resolve();
    this.#resumed = isPaused ? this.#resumed ?? Promise.withResolvers() : undefined;
    this.status.status = isPaused ? "paused" : "running";
    this.#reports.request();
  }

  async work(job: JobControl): Promise<void> {
    const { examples: { folders: { libraryRoot } }, library, events } = this.services, { status } = this;
    job.signal.addEventListener("abort", () => this.#resumed?.resolve());
    const progress = await readProgress(libraryRoot);
    try {
      for (const ids of chunks(this.ids, MODELS_LOADED)) {
        for (const model of await library.models.byIds(ids)) {
          await this.#whenResumed(job.signal);
          job.progress({ current: status.current_model = model.name });
          await this.#take(model, progress, job);
          job.progress({ done: ++status.completed });
          this.#reports.request();
        }
      }
      status.status = "completed";
    } catch (error) {
      status.status = job.signal.aborted ? "stopped" : "error";
      if (!job.signal.aborted) status.last_error = causeOf(error);
      throw error;
    } finally {
      this.#reports[Symbol.dispose]();
      Object.assign(status, { current_model: "", end_time: Date.now() / 1000 });
      events.emit("exampleProgress", status);
      if (status.processed_models.length + status.failed_models.length > 0) await writeProgress(libraryRoot, progress);
    }
  }

  async #whenResumed(signal: AbortSignal): Promise<void> {
    if (!signal.aborted) await this.#resumed?.promise;
    signal.throwIfAborted();
  }

  async #take(model: Model, progress: ProgressFile, job: JobControl): Promise<void> {
    const { status, options } = this, { sha256, path: item } = model;
    const isGivenUp = progress.failed_models.has(sha256) && !options.force;
    const failures: unknown[] = [];
    const images = isGivenUp ? [] : await unsavedImages(this.services.examples.folders, model)
      .catch((error: unknown) => (failures.push(error), []));
    if (images.length + failures.length === 0) return job.record({ item, outcome: "skipped" });

    const queue = new PQueue({ concurrency: IMAGES_AT_ONCE });
    await Promise.all(images.map((entry) =>
      queue.add(async () => {
        if (!failures.some(isPassing)) await this.#save(model, ...entry, job.signal);
      }).catch((error: unknown) => failures.push(error))
    ));
    this.services.library.scanner.announce(model.kind);
    job.signal.throwIfAborted();
    // A full or read-only drive will not take the next model's images either.
    const fatal = failures.find((error) => !(error instanceof AppError) || error.cause !== undefined);
    if (fatal) throw fatal;

    const failure = failures.find(isPassing) ?? failures[0];
    const list = !failure ? "processed_models" : isPassing(failure) ? "rate_limited_models" : "failed_models";
    status[list].push(sha256);
    if (list !== "rate_limited_models") progress[list].add(sha256);
    if (!failure) progress.failed_models.delete(sha256);
    job.record({ item, outcome: failure ? "failed" : "done", reason: failure ? causeOf(failure) : undefined });
    if (failure) {
      status.errors = [...status.errors, status.last_error = `${model.name}: ${causeOf(failure)}`].slice(-ERRORS_KEPT);
    }
    this.#unanswered = isPassing(failure) ? this.#unanswered + 1 : 0;
    if (this.#unanswered >= UNANSWERED_MODELS) throw failure;
    if (status.completed + 1 < status.total) await delay(options.delay * 1000, undefined, { signal: job.signal });
  }

  async #save(model: Model, index: number, image: RemoteImage, signal: AbortSignal): Promise<void> {
    const { sources: { web }, examples: { folders }, organizer: { journal } } = this.services;
    await this.#whenResumed(signal);
    const url = this.options.optimize ? scaledUrl(image, OPTIMISED_WIDTH) : image.url!;
    const { bytes, extension } = await fetchMedia(web, url, { signal, patience: PATIENCE.long });
    await journal.apply([{
      write: bytes,
      to: below(await folders.folderOf(model.sha256), `image_${index}${extension}`),
    }]);
  }
}
