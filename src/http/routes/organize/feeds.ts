import * as z from "zod";
import type { JobState } from "../../../jobs/job.ts";
import { ORGANIZE_JOB } from "../../../library/organize/arranger.ts";
import type { Feed } from "../../sockets.ts";
import { stageOf } from "../../wire/job_stage.ts";

export const OrganizeProgress = z.object({
  type: z.literal("auto_organize_progress"),
  status: z.enum(["started", "processing", "completed", "cancelled", "error"]),
  total: z.number(),
  processed: z.number(),
  success: z.number(),
  failures: z.number(),
  skipped: z.number(),
  operation_type: z.literal("all"),
});

export function organizeProgress(job: JobState): z.output<typeof OrganizeProgress> {
  const { total, done, counts } = job;
  return {
    type: "auto_organize_progress",
    status: stageOf(job),
    total: total ?? 0,
    processed: done,
    success: counts.done,
    failures: counts.failed,
    skipped: counts.skipped,
    operation_type: "all",
  };
}

const organizeFeed: Feed = (send, { events }) =>
  events.on("job", (state) => state.type === ORGANIZE_JOB && send(organizeProgress(state)));

const historyFeed: Feed = (send, { events }) => events.on("historyChanged", () => send({ type: "history_changed" }));

export const ORGANIZE_FEEDS: readonly Feed[] = [organizeFeed, historyFeed];
