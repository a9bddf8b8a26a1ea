export const identify = [
  "ALTER TABLE models ADD COLUMN architecture TEXT NOT NULL DEFAULT ''",
  "ALTER TABLE models ADD COLUMN variant TEXT NOT NULL DEFAULT ''",
  "ALTER TABLE models ADD COLUMN misplaced INTEGER NOT NULL DEFAULT 0",
  "ALTER TABLE models ADD COLUMN pair_key TEXT",
  // One wider index costs a scan less than a second one would.
  "DROP INDEX models_by_facets",
  `CREATE INDEX models_by_facets ON models (
    kind, hidden, base_model, folder, sub_type, favorite, mature_level, license, architecture, variant
  )`,
  "CREATE INDEX models_by_pair ON models (pair_key) WHERE pair_key IS NOT NULL",

  `CREATE TABLE hash_mismatches (
    model_id INTEGER PRIMARY KEY REFERENCES models (id) ON DELETE CASCADE,
    size INTEGER NOT NULL,
    mtime INTEGER NOT NULL,
    expected TEXT NOT NULL,
    actual TEXT NOT NULL,
    accepted INTEGER NOT NULL
  ) STRICT`,
];
