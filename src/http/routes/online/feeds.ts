import type { JobState } from "../../../jobs/job.ts";
import { Throttle } from "../../../jobs/throttle.ts";
import { FETCH_JOB } from "../../../online/metadata/bulk_fetch.ts";
import type { Feed } from "../../sockets.ts";
import { stageOf } from "../../wire/job_stage.ts";
import { downloadItem, downloadProgress } from "./download_item.ts";

const CHANGES_INTERVAL_MS = 200;

function fetchProgress(job: JobState, startedAt: number): object {
  const { total, done, counts, current } = job;
  return {
    status: stageOf(job),
    total: total ?? 0,
    processed: done,
    handled: done,
    success: counts.done,
    failure_count: counts.failed,
    skipped_count: counts.skipped,
    elapsed_seconds: Math.round((performance.now() - startedAt) / 1000),
    current_name: current,
  };
}

const fetchFeed: Feed = (send, { events }) => {
  const starts = new Map<string, number>();
  return events.on("job", (state) => {
    if (state.type !== FETCH_JOB) return;
    send(fetchProgress(state, starts.getOrInsert(state.id, performance.now())));
    if (state.status !== "running") starts.delete(state.id);
  });
};

const queueFeed: Feed = (send, { events }) => {
  const listening = new DisposableStack();
  const changes = listening.use(new Throttle(CHANGES_INTERVAL_MS, () => send({ type: "downloads_changed" })));
  listening.use(events.on("downloadsChanged", () => changes.request()));
  listening.use(events.on("download", (row) => send({ type: "download", item: downloadItem(row) })));
  return listening;
};

const examplesFeed: Feed = (send, { events }) =>
  events.on("exampleProgress", ({ status, completed: processed, total, current_model }) => {
    send({ type: "example_images_progress", status, processed, total, current_model });
  });

export const ONLINE_FEEDS: readonly Feed[] = [fetchFeed, queueFeed, examplesFeed];

export const downloadFeed: Feed = (send, { events }, request) => {
  const id = request.searchParams.get("id") || crypto.randomUUID();
  let wasPaused = false;
  send({ type: "download_id", download_id: id });
  return events.on("download", (row) => {
    if (row.download_id !== id) return;
    const progress = downloadProgress(row);
    const isResumed = wasPaused && progress.status === "progress";
    send(isResumed ? { ...progress, status: "downloading", message: "Download resumed" } : progress);
    wasPaused = row.status === "paused";
  });
};
