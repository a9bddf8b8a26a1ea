import PQueue from "p-queue";
import { AppError, causeOf } from "../../formats/errors.ts";
import { absolute, below, isInside } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import type { ItemResult, JobControl } from "../../jobs/job.ts";
import type { Model } from "../../library/model.ts";
import { readMetadata } from "../../library/model_metadata.ts";
import { RemoteImages, type RemoteVersion, withModel } from "../../sources/civitai_records.ts";
import { PATIENCE } from "../../sources/pacing.ts";
import { isPassing } from "../../sources/remote_error.ts";
import type { CallOptions } from "../../sources/web.ts";
import type { OnlineServices } from "../services.ts";
import type { Updates } from "../updates/updates.ts";
import { type Fetched, isLinkedByUser, type Metadata, NOT_FOUND } from "./metadata.ts";

const SAVED_AT_ONCE = 6;
/** Large files take long to hash, and those before them should not wait for a full batch. */
const GATHERING_MS = 20_000;
/** An archive that is down gets no more patience after this many models. */
const ARCHIVE_FAILURES = 3;

export interface Wanted {
  model: Model;
  /** Whether to ask again about a model that has its metadata, or was not found before. */
  refresh: boolean;
}

interface Question {
  model: Model;
  isLinked: boolean;
}

/** Folders are given below any root, or in full. */
export function isLeftOut(model: Model, folders: readonly string[]): boolean {
  return model.skipRefresh || folders.some((given) => {
    const folder = fold(given.trim().replaceAll("\\", "/"));
    const relative = folder.replace(/^\/+|\/+$/g, "");
    return relative !== "" && (`${fold(model.folder)}/`.startsWith(`${relative}/`) ||
      (/^(\/|[a-z]:\/)/.test(folder) && isInside(absolute(folder), fold(below(model.root.path, model.folder)))));
  });
}

/** One run of a bulk fetch. It is given batch after batch, and records a result for each model. */
export class FetchPass {
  readonly #options: CallOptions;
  #ended: number[] = [];
  #archiveFailures = 0;

  constructor(
    private readonly services: OnlineServices & { metadata: Metadata; updates: Updates },
    private readonly job: JobControl,
    private readonly onResult: () => void,
  ) {
    this.#options = { signal: job.signal, patience: PATIENCE.long };
  }

  /** The ids of the models that have had their result since the last call. */
  takeEnded(): number[] {
    return this.#ended.splice(0);
  }

  /** Throws if Civitai gives no answer. The models in hand then have no result yet. */
  async take(batch: Wanted[]): Promise<void> {
    const { sources: { civitai }, updates } = this.services;
    const questions: Question[] = [], withoutPreview: Model[] = [];
    const started = performance.now();
    for (const wanted of batch) {
      await this.#guarded(wanted.model, async () => {
        const need = await this.#needOf(wanted);
        if (need === "preview") withoutPreview.push(wanted.model);
        else if (need) questions.push(need);
      });
      if (performance.now() - started > GATHERING_MS) break;
    }
    const hashes = questions.filter(({ isLinked }) => !isLinked).map(({ model }) => model.sha256);
    const versions = await civitai.versionsByHash(hashes, this.#options);
    const models = await civitai.models([...versions.values()].flatMap(({ modelId }) => modelId ?? []), this.#options);

    const saves = questions.map((question) => () => {
      const version = question.isLinked ? undefined : versions.get(question.model.sha256);
      return this.#guarded(
        question.model,
        () => this.#save(question, version && withModel(version, models.get(version.modelId ?? 0))),
      );
    });
    const previews = withoutPreview.map((model) => () => this.#guarded(model, () => this.#addPreview(model)));
    const queue = new PQueue({ concurrency: SAVED_AT_ONCE });
    await Promise.allSettled([...saves, ...previews].map((work) => queue.add(work)));
    this.job.signal.throwIfAborted();
    await updates.remember([...models.values()]);
  }

  async #needOf({ model, refresh }: Wanted): Promise<Question | "preview" | void> {
    const { settings: { values }, organizer: { editor }, metadata } = this.services;
    if (isLeftOut(model, values.metadata_refresh_skip_paths)) {
      return this.#record(model, "skipped", "It is left out of bulk refreshes.");
    }
    if (!model.root.online) return this.#record(model, "skipped", "Its drive is offline.");
    this.job.progress({ current: model.name });
    // Only its hash shows whether a file that has changed is still the one that was described.
    const hashed = await metadata.hashed(model, this.job.signal);
    if (hashed.civitai.id && !refresh) return hashed.preview ? this.#record(model, "skipped") : "preview";

    const sidecar = await editor.read(hashed);
    const hasNewSource = values.enable_metadata_archive_db && !sidecar.db_checked;
    const wasNotFound = sidecar.civitai_deleted === true && !sidecar.from_civitai && sidecar.sha256 === hashed.sha256;
    if (wasNotFound && !refresh && !hasNewSource) return this.#record(model, "skipped", "It was not found before.");
    return { model: hashed, isLinked: isLinkedByUser(sidecar, hashed) };
  }

  async #save({ model, isLinked }: Question, listed: RemoteVersion | undefined): Promise<void> {
    const { metadata } = this.services;
    const attempts = this.#archiveFailures < ARCHIVE_FAILURES ? PATIENCE.short.attempts : 1;
    const options = { ...this.#options, patience: { ...PATIENCE.long, attempts } };
    const version = listed ?? await metadata.elsewhere(model, isLinked, options).catch((error: unknown) => {
      if (isPassing(error)) this.#archiveFailures++;
      throw error;
    });
    this.#report(await metadata.save(model, version, this.#options));
  }

  async #addPreview(model: Model): Promise<void> {
    const images = RemoteImages.parse((await readMetadata(model)).civitai.images);
    if (images.length === 0) return this.#record(model, "skipped");
    const { previewProblem } = await this.services.metadata.withPreview(model, images, this.#options);
    this.#record(model, previewProblem ? "failed" : "done", previewProblem);
  }

  #report({ model, found, previewProblem }: Fetched): void {
    this.#record(model, found ? "done" : "skipped", found ? previewProblem : NOT_FOUND);
  }

  async #guarded(model: Model, work: () => Promise<void>): Promise<void> {
    try {
      this.job.signal.throwIfAborted();
      await work();
    } catch (error) {
      this.job.signal.throwIfAborted();
      if (!(error instanceof AppError)) this.services.log.error(`Fetching the metadata of ${model.path} failed`, error);
      this.#record(model, "failed", causeOf(error));
    }
  }

  #record(model: Model, outcome: ItemResult["outcome"], reason?: string): void {
    this.#ended.push(model.id);
    this.job.record({ item: model.path, outcome, reason });
    this.onResult();
  }
}
