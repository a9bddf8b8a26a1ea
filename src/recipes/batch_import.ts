import { LRUCache } from "lru-cache";
import PQueue from "p-queue";
import { isFolder } from "../files/read.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import { absolute, below } from "../formats/paths.ts";
import type { Job, JobControl } from "../jobs/job.ts";
import type { Operation } from "../library/organize/history.ts";
import { webUrl } from "../sources/addresses.ts";
import type { Imported, Importer, ImportOptions } from "./importer.ts";
import { RECIPES } from "./recipe.ts";
import type { RecipeServices } from "./services.ts";
import type { RecipeStore } from "./store.ts";

export const IMPORT_JOB = "import_recipes";
export const MAX_IMPORT_ITEMS = 100_000;
export const IMPORTABLE = /\.(jpe?g|png|webp|gif|bmp)$/i;

const PACE = { slowMs: 10_000, quickMs: 1000 };
const RUNS_KEPT = 10;

export type SkipCause = Exclude<Imported["outcome"], "imported">;

const SKIPPED: Record<SkipCause, string> = {
  exists: "It has been imported before.",
  no_metadata: "It has no generation metadata.",
  no_loras: "It names no LoRA.",
};

export interface ImportSource {
  source: string;
  type: "url" | "local_path";
}

export interface ImportItem extends ImportSource {
  status: "pending" | "processing" | "success" | "failed" | "skipped";
  reason?: string;
  skippedFor?: SkipCause;
  recipe?: { id: string; title: string };
  seconds?: number;
}

export interface BatchOptions extends Pick<ImportOptions, "tags" | "folder" | "skipWithoutLoras" | "lookUp"> {
  concurrency: number;
}

export interface ImportRun {
  job: Job<void>;
  /** Takes back every recipe that it made. */
  operation: Operation;
  items: ImportItem[];
  /** Positions in `items`, in the order in which they ended. */
  ended: number[];
  /** Unix seconds. */
  startedAt: number;
  finishedAt?: number;
}

/** One fewer after a failure or a slow item, and one more after a quick one, up to what the user chose. */
export function nextConcurrency(now: number, most: number, item: Pick<ImportItem, "status" | "seconds">): number {
  const elapsedMs = (item.seconds ?? 0) * 1000;
  if (item.status === "failed" || elapsedMs > PACE.slowMs) return Math.max(now - 1, 1);
  return elapsedMs < PACE.quickMs ? Math.min(now + 1, most) : now;
}

/** Imports many pictures as one job. A failure does not stop it, and a cancel keeps what is done. */
export class BatchImport {
  readonly #runs = new LRUCache<string, ImportRun>({ max: RUNS_KEPT });
  latest?: ImportRun;

  constructor(
    private readonly services: RecipeServices,
    private readonly importer: Importer,
    private readonly store: RecipeStore,
  ) {}

  find(id: string): ImportRun | undefined {
    return this.#runs.get(id);
  }

  get(id: string): ImportRun {
    const run = this.find(id);
    if (!run) throw new AppError("not_found", `There is no import ${id}.`);
    return run;
  }

  async picturesIn(folder: string, recursive: boolean): Promise<ImportSource[]> {
    const top = absolute(folder);
    if (!await isFolder(top)) throw new AppError("invalid", `${folder} is not a folder, or cannot be reached.`);
    const sources: ImportSource[] = [];
    try {
      for await (
        const files of this.services.workers.scan.stream("listFiles", { top, recursive, pattern: IMPORTABLE })
      ) {
        for (const { place } of files) sources.push({ source: below(top, place), type: "local_path" });
        if (sources.length > MAX_IMPORT_ITEMS) break;
      }
    } catch (error) {
      throw new AppError("invalid", `${folder} cannot be read: ${causeOf(error)}.`);
    }
    return sources;
  }

  /** Checks everything that can be checked without reading a picture, and then begins. */
  start(sources: ImportSource[], options: BatchOptions): ImportRun {
    if (this.latest?.job.state.status === "running") {
      throw new AppError("conflict", "An import is running. Wait for it, or cancel it.");
    }
    if (sources.length === 0) {
      throw new AppError("invalid", "There are no JPEG, PNG, WebP, GIF or BMP images to import.");
    }
    if (sources.length > MAX_IMPORT_ITEMS) {
      throw new AppError("too_large", `An import takes at most ${MAX_IMPORT_ITEMS.toLocaleString("en")} images.`);
    }
    this.services.folder.locate(options.folder ?? "");
    for (const { source, type } of sources) if (type === "url") webUrl(source);

    const run: ImportRun = {
      items: sources.map((source) => ({ ...source, status: "pending" })),
      ended: [],
      operation: this.store.begin("import"),
      startedAt: Date.now() / 1000,
      job: this.services.jobs.start(
        { type: IMPORT_JOB, scope: RECIPES, total: sources.length },
        (job) => this.#work(run, options, job).finally(() => run.finishedAt = Date.now() / 1000),
      ),
    };
    this.#runs.set(run.job.state.id, run);
    return this.latest = run;
  }

  async #work(run: ImportRun, { concurrency, ...options }: BatchOptions, job: JobControl): Promise<void> {
    const queue = new PQueue({ concurrency });
    for (const [position, item] of run.items.entries()) {
      await queue.onSizeLessThan(1);
      if (job.signal.aborted) break;
      void queue.add(async () => {
        job.progress({ current: item.source });
        await this.#importItem(item, { ...options, operation: run.operation, signal: job.signal });
        if (item.status === "pending") return;
        queue.concurrency = nextConcurrency(queue.concurrency, concurrency, item);
        const outcome = item.status === "failed" || item.status === "skipped" ? item.status : "done";
        job.record({ item: item.source, outcome, reason: item.reason });
        job.progress({ done: run.ended.push(position) });
      });
      await this.services.checkpoints.keepUp();
    }
    await queue.onIdle();
  }

  /** An item that a cancel interrupts stays pending. */
  async #importItem(item: ImportItem, options: ImportOptions): Promise<void> {
    const started = performance.now();
    item.status = "processing";
    try {
      options.signal?.throwIfAborted();
      const { outcome, recipe } = item.type === "url"
        ? await this.importer.importUrl(item.source, options)
        : await this.importer.importPath(absolute(item.source), options);
      item.recipe = recipe && { id: recipe.id, title: recipe.title };
      if (outcome === "imported") item.status = "success";
      else Object.assign(item, { status: "skipped", skippedFor: outcome, reason: SKIPPED[outcome] });
    } catch (error) {
      if (options.signal?.aborted) return void (item.status = "pending");
      if (!(error instanceof AppError)) this.services.log.error(`The import of ${item.source} failed`, error);
      Object.assign(item, { status: "failed", reason: causeOf(error) });
    }
    item.seconds = (performance.now() - started) / 1000;
  }
}
