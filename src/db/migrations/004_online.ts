import { keepTable } from "./002_organize.ts";

function markStale(...rows: string[]): string {
  const ids = rows.map((row) => `CAST(${row}.group_key AS INTEGER)`).join(", ");
  return `UPDATE remote_models SET stale = 1 WHERE model_id IN (${ids})`;
}

const DECIDES_BADGE = ["group_key", "version_id", "hidden", "base_model", "pair_key"];
const valuesOf = (row: string): string => DECIDES_BADGE.map((column) => `${row}.${column}`).join(", ");

export const online: string[] = [
  `CREATE TABLE wanted_metadata (
    model_id INTEGER PRIMARY KEY REFERENCES models (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    refresh INTEGER NOT NULL,
    cost INTEGER NOT NULL
  ) STRICT`,
  "CREATE INDEX wanted_metadata_in_order ON wanted_metadata (kind, cost)",

  `CREATE TABLE downloads (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    download_id TEXT NOT NULL UNIQUE,
    request TEXT,
    part_path TEXT,
    model_id INTEGER,
    model_version_id INTEGER,
    model_name TEXT NOT NULL DEFAULT '',
    version_name TEXT NOT NULL DEFAULT '',
    thumbnail_url TEXT NOT NULL DEFAULT '',
    thumbnail_nsfw_level INTEGER NOT NULL DEFAULT 0,
    source TEXT,
    file_params TEXT,
    status TEXT NOT NULL DEFAULT 'queued',
    priority INTEGER NOT NULL DEFAULT 0,
    bytes_downloaded INTEGER NOT NULL DEFAULT 0,
    total_bytes INTEGER,
    error TEXT,
    reason TEXT,
    file_path TEXT,
    added_at REAL NOT NULL,
    started_at REAL,
    completed_at REAL
  ) STRICT`,
  "CREATE INDEX downloads_in_order ON downloads (completed_at, priority DESC)",
  keepTable("downloads"),

  `CREATE TABLE downloaded_versions (
    version_id INTEGER PRIMARY KEY,
    model_id INTEGER,
    kind TEXT NOT NULL,
    downloaded INTEGER NOT NULL
  ) STRICT`,
  "CREATE INDEX downloaded_versions_by_model ON downloaded_versions (model_id)",
  keepTable("downloaded_versions"),
  // A version that was in the library counts as downloaded, also once the index has forgotten its file.
  `CREATE TRIGGER version_forgotten AFTER DELETE ON models WHEN old.version_id IS NOT NULL BEGIN
    INSERT INTO downloaded_versions (version_id, model_id, kind, downloaded)
    SELECT old.version_id, nullif(CAST(old.group_key AS INTEGER), 0), old.kind, 1
    WHERE NOT EXISTS (SELECT 1 FROM downloaded_versions WHERE version_id = old.version_id);
  END`,

  `CREATE TABLE remote_models (
    model_id INTEGER PRIMARY KEY,
    checked_at REAL NOT NULL,
    stale INTEGER NOT NULL,
    changes_at REAL,
    versions TEXT NOT NULL
  ) STRICT`,
  "CREATE INDEX remote_models_stale ON remote_models (model_id) WHERE stale",
  "CREATE INDEX remote_models_changing ON remote_models (changes_at) WHERE changes_at IS NOT NULL",
  `CREATE TRIGGER badge_of_new_model AFTER INSERT ON models WHEN new.version_id IS NOT NULL BEGIN
    ${markStale("new")};
  END`,
  `CREATE TRIGGER badge_of_changed_model AFTER UPDATE OF ${DECIDES_BADGE.join(", ")} ON models
  WHEN (${valuesOf("old")}) IS NOT (${valuesOf("new")}) BEGIN
    UPDATE models SET update_available = 0 WHERE id = new.id AND update_available;
    ${markStale("old", "new")};
  END`,

  `CREATE TABLE ignored_updates (
    model_id INTEGER NOT NULL,
    version_id INTEGER NOT NULL,
    PRIMARY KEY (model_id, version_id)
  ) STRICT, WITHOUT ROWID`,
  keepTable("ignored_updates"),

  "CREATE TABLE imported_histories (folder TEXT PRIMARY KEY) STRICT",
  keepTable("imported_histories"),
];
