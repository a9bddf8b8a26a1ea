/** Runs one row of the queue as a job, and reports how far it is. */
import { tryStat } from "../files/read.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import type { Job, JobControl } from "../jobs/job.ts";
import { Throttle } from "../jobs/throttle.ts";
import { RemoteError } from "../sources/remote_error.ts";
import type { Downloader, DownloadServices } from "./downloader.ts";
import { DownloadRequest } from "./request.ts";
import type { Download, DownloadChange, DownloadStore } from "./store.ts";
import { BadDownload } from "./transfer.ts";

const REPORT_INTERVAL_MS = 250;
const SPEED_WINDOW_MS = 3000;

/** `skip` is a cancel that keeps the unfinished file. */
export type Interruption = "pause" | "cancel" | "skip";

export const INTERRUPTED: Record<Interruption, DownloadChange> = {
  pause: { status: "paused" },
  cancel: { status: "canceled" },
  skip: { status: "canceled", reason: "skipped" },
};

export class Runner {
  /** Resolves, once the files are closed, to what the row should say now. */
  readonly outcome: Promise<DownloadChange>;
  readonly #job: Job<void>;
  #interruption: Interruption = "cancel";
  #result?: DownloadChange;
  #progress: Pick<Download, "bytes_downloaded" | "total_bytes">;
  #samples: { time: number; bytes: number }[] = [];

  constructor(
    private readonly services: DownloadServices,
    private readonly store: DownloadStore,
    private readonly downloader: Downloader,
    private readonly row: Download,
  ) {
    this.#progress = { bytes_downloaded: row.bytes_downloaded, total_bytes: row.total_bytes };
    this.#job = services.jobs.start({ type: "download", unit: "bytes" }, (job) => this.#run(job));
    this.outcome = this.#job.finished.then(() => this.#result ?? this.#interrupted(), (error) => this.#failed(error))
      .then((change) => this.#withBytesKept(change));
  }

  interrupt(interruption: Interruption): void {
    this.#interruption = interruption;
    this.#job.cancel();
  }

  /** The row with the progress of this moment, which the database is not told. */
  live(row: Download): Download {
    const now = performance.now(),
      [first] = this.#samples = this.#samples.filter(({ time }) => now - time < SPEED_WINDOW_MS);
    const speed = first ? (this.#progress.bytes_downloaded - first.bytes) / Math.max(now - first.time, 1) * 1000 : 0;
    const { bytes_downloaded, total_bytes } = this.#progress;
    return {
      ...row,
      bytes_downloaded,
      total_bytes: total_bytes ?? row.total_bytes,
      bytes_per_second: Math.max(speed, 0),
    };
  }

  async #run(job: JobControl): Promise<void> {
    const { download_id: id, request } = this.row;
    const { events, cleanup } = this.services;
    let latest = await this.store.update(id, { status: "downloading", started_at: Date.now() / 1000 }) ?? this.row;
    using _ = events.on("download", (row) => latest = row.download_id === id ? row : latest);
    using reports = new Throttle(REPORT_INTERVAL_MS, () => {
      this.#samples.push({ time: performance.now(), bytes: this.#progress.bytes_downloaded });
      if (!cleanup.disposed) events.emit("download", this.live(latest));
    });
    const onProgress = (bytes: number, total: number | undefined): void => {
      this.#progress = { bytes_downloaded: bytes, total_bytes: total ?? null };
      job.progress({ done: bytes, total: total ?? null });
      reports.request();
    };
    const control = { signal: job.signal, onProgress, onName: (current: string) => job.progress({ current }) };
    this.#result = await this.downloader.run(this.row, DownloadRequest.parse(JSON.parse(request!)), control);
  }

  #interrupted(): DownloadChange {
    const isCutOff = this.services.jobs.stopping.aborted && this.#interruption === "cancel";
    return isCutOff ? { status: "queued" } : INTERRUPTED[this.#interruption];
  }

  #failed(error: unknown): DownloadChange {
    const reason = error instanceof RemoteError
      ? error.trouble
      : error instanceof BadDownload
      ? error.reason
      : error instanceof AppError
      ? error.fault
      : null;
    return { status: "failed", error: causeOf(error), reason };
  }

  async #withBytesKept(change: DownloadChange): Promise<DownloadChange> {
    const path = (await this.store.get(this.row.download_id))?.part_path;
    return { bytes_downloaded: path && (await tryStat(path))?.size || 0, ...change };
  }
}
