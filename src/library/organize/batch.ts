import { AppError, causeOf } from "../../formats/errors.ts";
import type { Foundation } from "../../foundation.ts";
import type { JobControl } from "../../jobs/job.ts";
import type { JobSpec } from "../../jobs/jobs.ts";

export interface ItemOutcome {
  path: string;
  outcome: "done" | "skipped" | "failed";
  reason?: string;
  newPath?: string;
}

export interface Batch {
  results: ItemOutcome[];
  cancelled: boolean;
}

export interface Task {
  path: string;
  run(signal: AbortSignal): Promise<Partial<ItemOutcome> | void>;
}

/** A task that is known to fail, so that it gets its result among the others. */
export function failing(path: string, error: unknown): Task {
  return { path, run: () => Promise.reject(error) };
}

/** Runs tasks one after another as a job. One that fails does not stop the rest; a cancel keeps what is done. */
export async function runBatch(
  { jobs, log, checkpoints }: Pick<Foundation, "jobs" | "log" | "checkpoints">,
  spec: JobSpec,
  tasks: (job: JobControl) => AsyncIterable<Task> | Iterable<Task> | Promise<Iterable<Task>>,
): Promise<Batch> {
  const results: ItemOutcome[] = [];
  const started = jobs.start(spec, async (job) => {
    for await (const { path, run } of await tasks(job)) {
      job.signal.throwIfAborted();
      job.progress({ current: path });
      const result: ItemOutcome = { path, outcome: "done" };
      try {
        Object.assign(result, await run(job.signal));
      } catch (error) {
        job.signal.throwIfAborted();
        if (!(error instanceof AppError)) log.error(`The ${spec.type} of ${path} failed`, error);
        Object.assign(result, { outcome: "failed", reason: causeOf(error) });
      }
      job.record({ item: result.path, outcome: result.outcome, reason: result.reason });
      job.progress({ done: results.push(result) });
      await checkpoints.keepUp();
    }
  });
  await started.finished;
  return { results, cancelled: started.state.status === "cancelled" };
}
