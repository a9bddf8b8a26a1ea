import type { Log } from "../config/log.ts";
import { AppError, messageOf } from "../formats/errors.ts";
import type { Events } from "./events.ts";
import type { ItemResult, Job, JobControl, JobState, Progress } from "./job.ts";
import { Throttle } from "./throttle.ts";

const REPORT_INTERVAL_MS = 100;
const ESTIMATE_AFTER_MS = 1000;
const FINISHED_JOBS_KEPT = 30;

export type JobSpec = Pick<JobState, "type"> & Partial<Pick<JobState, "scope" | "unit" | "total">>;

/** Every long operation runs here, so that each has progress, an estimate and a way to cancel it. */
export class Jobs {
  readonly #jobs = new Map<string, Job>();
  readonly #stopping = new AbortController();

  constructor(private readonly events: Events, private readonly log: Log) {}

  /** Aborted when the program stops, which cancels every job. */
  get stopping(): AbortSignal {
    return this.#stopping.signal;
  }

  start<Result>(spec: JobSpec, work: (job: JobControl) => Promise<Result>): Job<Result> {
    const cancellation = new AbortController();
    const signal = AbortSignal.any([cancellation.signal, this.stopping]);
    const started = performance.now();
    const results: ItemResult[] = [];
    const state: JobState = {
      id: crypto.randomUUID(),
      scope: "",
      unit: "items",
      total: null,
      ...spec,
      status: "running",
      done: 0,
      secondsLeft: null,
      current: "",
      counts: { done: 0, skipped: 0, failed: 0 },
      error: null,
    };
    const announce = (): void => this.events.emit("job", { ...state, counts: { ...state.counts } });
    const reports = new Throttle(REPORT_INTERVAL_MS, announce);

    const progress = (update: Progress): void => {
      const { done, total } = Object.assign(state, update);
      const elapsed = performance.now() - started;
      const canEstimate = total !== null && done > 0 && elapsed > ESTIMATE_AFTER_MS;
      state.secondsLeft = canEstimate ? Math.ceil(Math.max(total - done, 0) * elapsed / done / 1000) : null;
      if (state.status === "running") reports.request();
    };
    const record = (result: ItemResult): void => {
      results.push(result);
      state.counts[result.outcome]++;
    };
    const run = async (): Promise<Result | undefined> => {
      try {
        reports.request();
        signal.throwIfAborted();
        const result = await work({ id: state.id, signal, progress, record });
        state.status = signal.aborted ? "cancelled" : "completed";
        return result;
      } catch (error) {
        state.status = signal.aborted ? "cancelled" : "failed";
        if (signal.aborted) return undefined;
        state.error = messageOf(error);
        if (!(error instanceof AppError)) this.log.error(`The ${spec.type} job failed`, error);
        throw error;
      } finally {
        reports[Symbol.dispose]();
        Object.assign(state, { secondsLeft: null, current: "" });
        announce();
        this.#forgetOldest();
      }
    };

    const finished = Promise.resolve().then(run);
    // A failure is in the job's state and in the log, whether or not anyone waits for it.
    finished.catch(() => undefined);
    const job = { state, results, finished, cancel: () => cancellation.abort() };
    this.#jobs.set(state.id, job);
    return job;
  }

  /** The running jobs and the last few that ended, oldest first. */
  all(): Job[] {
    return [...this.#jobs.values()];
  }

  running(): Job[] {
    return this.all().filter(({ state }) => state.status === "running");
  }

  get(id: string): Job {
    const job = this.#jobs.get(id);
    if (!job) throw new AppError("not_found", `There is no job ${id}.`);
    return job;
  }

  #forgetOldest(): void {
    const ended = this.all().filter(({ state }) => state.status !== "running");
    for (const { state } of ended.slice(0, -FINISHED_JOBS_KEPT)) this.#jobs.delete(state.id);
  }

  /** Cancels every job, and resolves when all have ended. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.allSettled(this.running().map((job) => job.finished));
  }
}
