import type { DataFolder } from "./config/data_folder.ts";
import type { Host } from "./config/host.ts";
import type { Log } from "./config/log.ts";
import type { Settings } from "./config/settings.ts";
import type { BulkWriter } from "./db/bulk_writer.ts";
import type { Checkpoints } from "./db/checkpoints.ts";
import type { Database } from "./db/database.ts";
import type { QueryMemo } from "./db/memo.ts";
import type { Events } from "./jobs/events.ts";
import type { Jobs } from "./jobs/jobs.ts";
import type { Workers } from "./workers/pool.ts";

/** The services on which every feature is built. */
export interface Foundation {
  host: Host;
  data: DataFolder;
  log: Log;
  settings: Settings;
  db: Database;
  bulk: BulkWriter;
  memo: QueryMemo;
  checkpoints: Checkpoints;
  events: Events;
  jobs: Jobs;
  workers: Workers;
  /** Disposed of when the program stops: after the jobs have ended, and before the database closes. */
  cleanup: AsyncDisposableStack;
}

export interface Feature {
  /** Begins its background work. Only a server calls it, not a command that owns the data folder for a moment. */
  start?(): void;
}
