import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import { listOf } from "../db/lists.ts";
import { HIDDEN } from "../db/tables/library.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import { MIB } from "../formats/limits.ts";
import type { Foundation } from "../foundation.ts";
import type { Job, JobControl } from "../jobs/job.ts";
import type { Model } from "./model.ts";
import type { Models } from "./models.ts";
import type { ModelQuery } from "./query/conditions.ts";
import type { Roots } from "./roots.ts";
import type { Scanner } from "./scan/scanner.ts";

/** A file that changed this recently may still be being copied. */
const SETTLE_MS = 2000;
const STEP_BYTES = 64 * MIB;
const STEPS_PER_SECOND_WHEN_LIMITED = 10;
const RECOUNT_MS = 2000;
const PAUSE_POLL_MS = 200;

export interface HashBacklog {
  files: number;
  bytes: number;
}

interface Reading {
  signal: AbortSignal;
  /** Called between steps with the bytes just read. Reading goes on when it resolves. */
  onBytes(bytes: number): void | Promise<void>;
}

/** Computes the SHA-256 of the listed models that have none: smallest first, and each only once. */
export class Hasher {
  #job?: Job<void>;
  #timer?: ReturnType<typeof setTimeout>;
  #wokenWhileRunning = false;
  /** The files being read, so that nobody reads one twice at a time. */
  readonly #inHand = new Map<number, { done: Promise<string | undefined>; hurry: AbortController }>();
  /** With a speed limit, the time at which the bytes read so far will have been paid for. */
  #paidUntil = 0;

  constructor(
    private readonly base: Foundation,
    private readonly roots: Roots,
    private readonly models: Models,
    private readonly scanner: Scanner,
  ) {
    base.cleanup.defer(() => clearTimeout(this.#timer));
  }

  /** Starts on the backlog, if there is one and hashing is not paused. */
  async wake(): Promise<void> {
    this.#wokenWhileRunning = true;
    if (this.#isRunning() || this.base.settings.values.hash_paused || this.base.jobs.stopping.aborted) return;
    const any = await this.#pending().select("id").limit(1).executeTakeFirst();
    if (!any || this.#isRunning()) return;
    const job = this.#job = this.base.jobs.start({ type: "hash", unit: "bytes" }, (control) => this.#work(control));
    void job.finished.then(() => {
      if (job.state.status === "completed" && this.#wokenWhileRunning) this.#timer = setTimeout(() => this.wake());
    }, () => undefined);
  }

  /** Resolves when the backlog is done, or its job was cancelled. */
  async drain(): Promise<void> {
    do {
      await this.wake();
      if (!this.#isRunning()) return;
      await this.#job?.finished;
    } while (this.#job?.state.status === "completed");
  }

  async backlog(): Promise<HashBacklog> {
    return await this.#pending()
      .select((eb) => [eb.fn.countAll<number>().as("files"), sql<number>`total(size)`.as("bytes")])
      .executeTakeFirstOrThrow();
  }

  /** Gives files that could not be read another chance. */
  async retryFailed(): Promise<void> {
    await this.base.db.updateTable("models").set({ hash_state: "pending" }).where("hash_state", "=", sql.lit("failed"))
      .execute();
  }

  /** The model's hash, for a user who is waiting: it goes ahead of the backlog, and past a pause or a limit. */
  hashOf(model: Model, signal?: AbortSignal): Promise<string> {
    const isKnown = model.hashState === "claimed" || model.hashState === "computed";
    return isKnown ? Promise.resolve(model.sha256) : this.compute(model, signal);
  }

  /** Reads the bytes now, whatever is known about them, and stores their hash. */
  async compute(
    model: Model,
    signal = this.base.jobs.stopping,
    onBytes: Reading["onBytes"] = () => {},
  ): Promise<string> {
    const inHand = this.#inHand.get(model.id);
    inHand?.hurry.abort();
    const joined = await inHand?.done.catch(() => undefined);
    const current = joined ? undefined : await this.scanner.refresh(model);
    if (!joined && !current) throw new AppError("not_found", `${model.path} is not there.`);
    const sha256 = joined ?? await this.#take(current!, () => ({ signal, onBytes }));
    if (!sha256) throw new AppError("conflict", `${model.path} is still being written. Try again when it is complete.`);
    return sha256;
  }

  #isRunning(): boolean {
    return this.#job?.state.status === "running";
  }

  #pending(): ModelQuery {
    const online = this.roots.all().filter((root) => root.online).map(({ id }) => id);
    return this.base.db.selectFrom("models").where("hash_state", "=", sql.lit("pending"))
      .where(sql<boolean>`hidden & ${HIDDEN.missing} = 0 AND +root_id IN ${listOf(online)}`);
  }

  async #work(job: JobControl): Promise<void> {
    let done = 0, finished = 0, countedAt = -Infinity;
    const lanes = new Map<number, Promise<unknown>>();
    const laneCount = (): number => this.base.settings.values.hash_workers || this.base.workers.hash.size;
    const reading = (hurry: AbortSignal): Reading => ({
      signal: job.signal,
      onBytes: (bytes) => {
        job.progress({ done: done += bytes });
        return this.#pace(bytes, AbortSignal.any([job.signal, hurry]));
      },
    });
    try {
      while (!job.signal.aborted) {
        await this.#pace(0, job.signal);
        this.#wokenWhileRunning = false;
        if (performance.now() - countedAt > RECOUNT_MS) {
          job.progress({ total: finished + (await this.backlog()).bytes });
          countedAt = performance.now();
        }
        const model = lanes.size < laneCount() && !job.signal.aborted ? await this.#next() : undefined;
        if (model) {
          job.progress({ current: model.file });
          const lane = this.#take(model, reading).catch((error: unknown) => this.#fail(model, error, job));
          lanes.set(
            model.id,
            lane.finally(() => {
              finished += model.size;
              lanes.delete(model.id);
            }),
          );
        } else if (lanes.size > 0) await Promise.race(lanes.values());
        else if ((await this.backlog()).files === 0) return;
        else await delay(SETTLE_MS / 4, undefined, { signal: job.signal });
      }
    } finally {
      await Promise.allSettled(lanes.values());
    }
  }

  async #next(): Promise<Model | undefined> {
    const row = await this.#pending().select("id").where("id", "not in", listOf([...this.#inHand.keys()]))
      .where(sql<boolean>`abs(${Date.now()} - mtime) > ${SETTLE_MS}`).orderBy("size").limit(1).executeTakeFirst();
    return row && await this.models.byId(row.id);
  }

  /** Waits out a pause and the speed limit, until `interrupt`. */
  async #pace(bytes: number, interrupt: AbortSignal): Promise<void> {
    const { hash_limit_mb_per_second: limit } = this.base.settings.values;
    if (limit > 0 && bytes > 0) {
      this.#paidUntil = Math.max(this.#paidUntil, performance.now() - 100) + bytes / (limit * MIB) * 1000;
      await delay(Math.max(0, this.#paidUntil - performance.now()), undefined, { signal: interrupt }).catch(() => {});
    }
    while (this.base.settings.values.hash_paused && !interrupt.aborted) {
      await delay(PAUSE_POLL_MS, undefined, { signal: interrupt }).catch(() => {});
    }
  }

  #take(model: Model, reading: (hurry: AbortSignal) => Reading): Promise<string | undefined> {
    const hurry = new AbortController();
    const done = this.#read(model, reading(hurry.signal)).finally(() => this.#inHand.delete(model.id));
    this.#inHand.set(model.id, { done, hurry });
    return done;
  }

  /** Undefined if the file changed meanwhile. */
  async #read(model: Model, { signal, onBytes }: Reading): Promise<string | undefined> {
    const { path, size, mtime } = model;
    const limit = this.base.settings.values.hash_limit_mb_per_second * MIB;
    const stepBytes = Math.ceil(Math.min(STEP_BYTES, limit / STEPS_PER_SECOND_WHEN_LIMITED || Infinity));
    let sha256: string | undefined;
    for await (const step of this.base.workers.hash.stream("hashFile", { path, size, mtime, stepBytes })) {
      if (step.type === "done") await this.store(model, sha256 = step.sha256);
      else signal.throwIfAborted();
      await onBytes(step.bytes);
    }
    if (!sha256) await this.scanner.refresh(model);
    return sha256;
  }

  /** Takes a hash that was computed from these very bytes, as a download does. */
  async store(model: Model, sha256: string): Promise<void> {
    const { db, checkpoints } = this.base;
    const { size, mtime } = model, current = await this.models.byId(model.id);
    if (current && Object.values(current.metadataFiles).length > 0 && sha256 !== model.sha256) {
      // The side files may turn out to describe other content. Nobody must see their facts under the new hash.
      await this.scanner.refresh(current, { sha256, size, mtime });
    } else {
      await db.updateTable("models").set({ sha256, hash_state: "computed" })
        .where("id", "=", model.id).where("size", "=", size).where("mtime", "=", mtime).execute();
    }
    this.scanner.announce(model.kind);
    await checkpoints.keepUp();
  }

  async #fail(model: Model, error: unknown, job: JobControl): Promise<void> {
    if (job.signal.aborted) return;
    job.record({ item: model.path, outcome: "failed", reason: causeOf(error) });
    await this.base.db.updateTable("models").set({ hash_state: "failed" }).where("id", "=", model.id)
      .where("hash_state", "=", "pending").execute();
  }
}
