import type { Generated } from "kysely";

/** Stands for the whole model in `ignored_updates`. */
export const EVERY_VERSION = 0;

/** The queue and the history, under upstream's column names. A row is in the queue while `completed_at` is null. */
export interface DownloadsTable {
  id: Generated<number>;
  download_id: string;
  /** JSON of what to fetch and where to put it. Null for a row that waits for its client to start it. */
  request: string | null;
  /** The unfinished file. Unlike `file_path`, no client can set it. */
  part_path: string | null;
  model_id: number | null;
  model_version_id: number | null;
  model_name: Generated<string>;
  version_name: Generated<string>;
  thumbnail_url: Generated<string>;
  thumbnail_nsfw_level: Generated<number>;
  source: string | null;
  file_params: string | null;
  status: Generated<string>;
  priority: Generated<number>;
  bytes_downloaded: Generated<number>;
  total_bytes: number | null;
  error: string | null;
  /** A word for why it failed or was skipped, such as `login` or `already_exists`. */
  reason: string | null;
  file_path: string | null;
  added_at: number;
  started_at: number | null;
  completed_at: number | null;
}

export interface RemoteModelsTable {
  /** Civitai's. */
  model_id: number;
  checked_at: number;
  /** Whether the badges of its local models have to be worked out again. */
  stale: number;
  /** When the next early access ends. */
  changes_at: number | null;
  versions: string;
}

export interface OnlineTables {
  /** What a bulk fetch has left to do. `cost` is the bytes that must be hashed first. */
  wanted_metadata: { model_id: number; kind: string; refresh: number; cost: number };
  downloads: DownloadsTable;
  downloaded_versions: { version_id: number; model_id: number | null; kind: string; downloaded: number };
  remote_models: RemoteModelsTable;
  ignored_updates: { model_id: number; version_id: number };
  /** The folders of upstream whose history has been read. */
  imported_histories: { folder: string };
}
