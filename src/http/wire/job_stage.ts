import type { JobState } from "../../jobs/job.ts";

/** The state of a job, as upstream's progress messages name it. */
export function stageOf({ status, total }: JobState): "started" | "processing" | "completed" | "cancelled" | "error" {
  if (status === "running") return total === null ? "started" : "processing";
  return status === "failed" ? "error" : status;
}
