/** Declares a table that cannot be rebuilt from files: it is backed up, and refilled when the database is new. */
export function keepTable(name: string): string {
  return `INSERT INTO kept_tables (name) VALUES ('${name}')`;
}

export const organize: string[] = [
  "CREATE TABLE kept_tables (name TEXT PRIMARY KEY, filled INTEGER NOT NULL DEFAULT 0) STRICT",

  `CREATE TABLE journal (
    id TEXT PRIMARY KEY,
    phase TEXT NOT NULL,
    plan TEXT NOT NULL,
    anchors TEXT NOT NULL
  ) STRICT`,

  `CREATE TABLE operations (
    id TEXT PRIMARY KEY,
    type TEXT NOT NULL,
    scope TEXT NOT NULL,
    time REAL NOT NULL,
    anchors TEXT NOT NULL
  ) STRICT`,
  "CREATE INDEX operations_by_time ON operations (time)",
  keepTable("operations"),

  `CREATE TABLE operation_items (
    id TEXT PRIMARY KEY,
    operation_id TEXT NOT NULL REFERENCES operations (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    action TEXT NOT NULL,
    state TEXT NOT NULL,
    name TEXT NOT NULL,
    path TEXT NOT NULL,
    new_path TEXT,
    trash_bytes INTEGER,
    data TEXT NOT NULL
  ) STRICT`,
  "CREATE INDEX operation_items_in_order ON operation_items (operation_id, position, state)",
  "CREATE INDEX operation_items_in_trash ON operation_items (operation_id) WHERE trash_bytes IS NOT NULL",
  keepTable("operation_items"),

  `CREATE TABLE former_names (
    kind TEXT NOT NULL,
    stem_key TEXT NOT NULL,
    folder_key TEXT NOT NULL,
    now_folder TEXT NOT NULL,
    now_file TEXT NOT NULL,
    PRIMARY KEY (kind, stem_key, folder_key, now_folder, now_file)
  ) STRICT, WITHOUT ROWID`,
  "CREATE INDEX former_names_by_place ON former_names (kind, now_folder, now_file)",
  keepTable("former_names"),

  `CREATE TABLE vanished (
    model_id INTEGER PRIMARY KEY REFERENCES models (id) ON DELETE CASCADE,
    newer_than INTEGER
  ) STRICT`,
  // The bits are HIDDEN.missing and TRASHED.
  `CREATE TRIGGER model_vanished AFTER UPDATE OF hidden ON models WHEN (old.hidden & 66) != (new.hidden & 66) BEGIN
    DELETE FROM vanished WHERE model_id = new.id;
    INSERT INTO vanished (model_id) SELECT new.id WHERE new.hidden & 66 = 2;
  END`,
  "CREATE INDEX models_by_mtime ON models (mtime)",
];
