import { sql } from "kysely";
import { listOf } from "../../db/lists.ts";
import { type Kind, kindById, KINDS } from "../../formats/kinds.ts";
import type { Job, JobControl } from "../../jobs/job.ts";
import type { ModelQuery } from "../../library/query/conditions.ts";
import { CIVITAI_BATCH } from "../../sources/civitai.ts";
import { backOffMs } from "../../sources/pacing.ts";
import { isPassing } from "../../sources/remote_error.ts";
import type { OnlineServices } from "../services.ts";
import type { Updates } from "../updates/updates.ts";
import { FetchPass } from "./fetch_pass.ts";
import type { Metadata } from "./metadata.ts";

export const FETCH_JOB = "fetch_metadata";

/** A job that Civitai did not answer starts again after this many times the first wait between two requests. */
const RESTART_FACTOR = 60;

export interface BulkRequest {
  /** Without them, every listed model of the kind. */
  ids?: number[];
  refresh?: boolean;
}

/** Fetches the metadata of many models. What is left to do is in the database, so it goes on after a restart. */
export class BulkFetch {
  readonly #jobs = new Map<Kind, Job<void>>();
  /** For a job that has found nothing more to do, and so takes no more models. */
  readonly #closing = new Set<string>();
  readonly #restarts = new Map<Kind, { failures: number; timer: ReturnType<typeof setTimeout> }>();
  /** The hashes that were already looked up unasked. */
  readonly #offered = new Set<string>();

  constructor(private readonly services: OnlineServices & { metadata: Metadata; updates: Updates }) {
    services.cleanup.defer(() => this.#restarts.forEach(({ timer }) => clearTimeout(timer)));
  }

  /** Adds to the job that is running for the kind, if there is one. */
  async add(kind: Kind, { ids, refresh = false }: BulkRequest = {}): Promise<Job<void>> {
    const models = ids ? this.#models(kind).where("id", "in", listOf(ids)) : this.#models(kind).where("hidden", "=", 0);
    const cost = sql`CASE WHEN hash_state IN ('claimed', 'computed') THEN 0 ELSE size END`;
    await this.services.db.insertInto("wanted_metadata").columns(["model_id", "kind", "refresh", "cost"])
      .expression(models.select(["id", "kind", sql.lit(Number(refresh)).as("refresh"), cost.as("cost")]))
      .onConflict((conflict) => conflict.doUpdateSet({ refresh: sql`max(refresh, excluded.refresh)` })).execute();
    return this.#job(kind);
  }

  /** Goes on with what a restart interrupted, and looks up new models if the settings ask for that. */
  start(): void {
    const { db, events, cleanup, log, jobs } = this.services;
    const report = (error: unknown): void => {
      if (!jobs.stopping.aborted) log.error("Fetching metadata could not start", error);
    };
    db.selectFrom("wanted_metadata").select("kind").distinct().execute()
      .then((rows) => rows.flatMap(({ kind }) => kindById(kind) ?? []).forEach((kind) => this.#job(kind)), report);
    cleanup.use(events.on("job", ({ type, status }) => {
      if (status === "completed" && (type === "scan" || type === "hash")) this.#addNew().catch(report);
    }));
  }

  async #addNew(): Promise<void> {
    for (const kind of this.services.settings.values.auto_fetch_metadata ? KINDS : []) {
      const rows = await this.#models(kind).select(["id", "sha256"]).where("hidden", "=", 0)
        .where("version_id", "is", null).where("hash_state", "in", ["claimed", "computed"]).execute();
      const fresh = rows.filter(({ id, sha256 }) => !this.#offered.has(`${id}:${sha256}`));
      for (const { id, sha256 } of fresh) this.#offered.add(`${id}:${sha256}`);
      if (fresh.length > 0) await this.add(kind, { ids: fresh.map(({ id }) => id) });
    }
  }

  #models(kind: Kind): ModelQuery {
    return this.services.db.selectFrom("models").where("kind", "=", kind.id);
  }

  #job(kind: Kind): Job<void> {
    const running = this.#jobs.get(kind);
    if (running?.state.status === "running" && !this.#closing.delete(running.state.id)) return running;
    const job = this.services.jobs.start({ type: FETCH_JOB, scope: kind.id }, (control) => this.#work(kind, control));
    this.#jobs.set(kind, job);
    return job;
  }

  async #work(kind: Kind, job: JobControl): Promise<void> {
    const { db, jobs, library } = this.services;
    const { failures = 0, timer } = this.#restarts.get(kind) ?? {};
    clearTimeout(timer);
    this.#restarts.delete(kind);
    try {
      // A scan may be about to find that a model has changed or gone.
      await library.scanner.running(kind)?.finished.catch(() => undefined);
      await this.#drain(kind, job);
    } catch (error) {
      if (jobs.stopping.aborted) throw error;
      if (isPassing(error) && !job.signal.aborted) {
        const backOff = backOffMs(this.services.sources.web.firstRetryMs * RESTART_FACTOR, failures + 1);
        const timer = setTimeout(() => this.#job(kind), Math.max(backOff, error.refusal.retryAfterMs ?? 0));
        this.#restarts.set(kind, { failures: failures + 1, timer });
      } else await db.deleteFrom("wanted_metadata").where("kind", "=", kind.id).execute();
      throw error;
    } finally {
      this.#closing.delete(job.id);
    }
  }

  async #drain(kind: Kind, job: JobControl): Promise<void> {
    const { db, library, checkpoints } = this.services;
    const wanted = db.selectFrom("wanted_metadata").where("kind", "=", kind.id);
    let done = 0;
    const pass = new FetchPass(this.services, job, () => job.progress({ done: ++done }));
    for (;;) {
      job.signal.throwIfAborted();
      const { left } = await wanted.select((eb) => eb.fn.countAll<number>().as("left")).executeTakeFirstOrThrow();
      job.progress({ total: done + left });
      const rows = await wanted.selectAll().orderBy("cost").orderBy("model_id").limit(CIVITAI_BATCH).execute();
      if (rows.length === 0) return void this.#closing.add(job.id);
      const models = (await library.models.byIds(rows.map(({ model_id }) => model_id))).filter(({ missing }) =>
        !missing
      );
      const refreshed = new Set(rows.filter(({ refresh }) => refresh).map(({ model_id }) => model_id));
      const gone = rows.map(({ model_id }) => model_id).filter((id) => !models.some((model) => model.id === id));
      try {
        await pass.take(models.map((model) => ({ model, refresh: refreshed.has(model.id) })));
      } finally {
        await db.deleteFrom("wanted_metadata").where("model_id", "in", listOf([...gone, ...pass.takeEnded()]))
          .execute();
      }
      await checkpoints.keepUp();
    }
  }
}
