import * as z from "zod";

export const JobState = z.object({
  id: z.string(),
  /** What sort of work it is, such as `scan` or `hash`. */
  type: z.string(),
  /** What it works on, such as the id of a kind. */
  scope: z.string(),
  status: z.enum(["running", "completed", "cancelled", "failed"]),
  unit: z.enum(["items", "bytes"]),
  done: z.number(),
  /** Null while it is not known. */
  total: z.number().nullable(),
  secondsLeft: z.number().nullable(),
  /** The item in hand. */
  current: z.string(),
  /** How many items ended in each way. */
  counts: z.object({ done: z.number(), skipped: z.number(), failed: z.number() }),
  error: z.string().nullable(),
});
export type JobState = z.output<typeof JobState>;

export const ItemResult = z.object({
  item: z.string(),
  outcome: z.enum(["done", "skipped", "failed"]),
  reason: z.string().optional(),
});
export type ItemResult = z.output<typeof ItemResult>;

export type Progress = Partial<Pick<JobState, "done" | "total" | "current">>;

/** What the work sees of its job. */
export interface JobControl {
  readonly id: string;
  readonly signal: AbortSignal;
  progress(progress: Progress): void;
  record(result: ItemResult): void;
}

/** What everyone else sees of it. */
export interface Job<Result = unknown> {
  readonly state: Readonly<JobState>;
  readonly results: readonly ItemResult[];
  /** Undefined if the work was cancelled before it returned. Rejects if it failed. */
  readonly finished: Promise<Result | undefined>;
  cancel(): void;
}
