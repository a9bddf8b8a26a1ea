const SEARCHED = "stem_key, name_key, tags_key, creator_key";
const valuesOf = (row: string): string => SEARCHED.split(", ").map((column) => `${row}.${column}`).join(", ");

export const library = [
  `CREATE TABLE roots (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL,
    path TEXT NOT NULL,
    active INTEGER NOT NULL DEFAULT 1,
    online INTEGER NOT NULL DEFAULT 1,
    UNIQUE (key, path)
  ) STRICT`,

  `CREATE TABLE models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    hidden INTEGER NOT NULL,
    root_id INTEGER NOT NULL REFERENCES roots (id),
    folder TEXT NOT NULL,
    file TEXT NOT NULL,
    size INTEGER NOT NULL,
    mtime INTEGER NOT NULL,
    added REAL NOT NULL,
    hash_state TEXT NOT NULL,
    base_model TEXT NOT NULL,
    sub_type TEXT NOT NULL,
    favorite INTEGER NOT NULL,
    mature_level INTEGER NOT NULL,
    license INTEGER NOT NULL,
    has_problems INTEGER NOT NULL,
    usage_count INTEGER NOT NULL DEFAULT 0,
    update_available INTEGER NOT NULL DEFAULT 0,
    version_id INTEGER,
    group_key TEXT,
    group_rank REAL NOT NULL,
    initial TEXT NOT NULL,
    auto_tags TEXT NOT NULL,
    stem_key TEXT NOT NULL,
    name_key TEXT NOT NULL,
    tags_key TEXT NOT NULL,
    creator_key TEXT NOT NULL,
    name_order TEXT NOT NULL,
    stem_order TEXT NOT NULL,
    path_key TEXT NOT NULL,
    sha256 TEXT,
    autov3 TEXT,
    stamp TEXT NOT NULL,
    UNIQUE (root_id, folder, file)
  ) STRICT`,
  "CREATE INDEX models_by_name ON models (kind, hidden, name_order, path_key)",
  "CREATE INDEX models_by_stem ON models (kind, hidden, stem_order, path_key)",
  "CREATE INDEX models_by_date ON models (kind, hidden, added, name_key, path_key)",
  "CREATE INDEX models_by_size ON models (kind, hidden, size, name_key, path_key)",
  "CREATE INDEX models_by_facets ON models (kind, hidden, base_model, folder, sub_type, favorite, mature_level, license)",
  "CREATE INDEX models_by_group ON models (kind, hidden, group_key, base_model, group_rank) WHERE group_key IS NOT NULL",
  "CREATE INDEX models_by_sha256 ON models (sha256) WHERE sha256 IS NOT NULL",
  "CREATE INDEX models_by_autov3 ON models (autov3) WHERE autov3 IS NOT NULL",
  "CREATE INDEX models_by_version ON models (version_id) WHERE version_id IS NOT NULL",
  "CREATE INDEX models_to_hash ON models (size) WHERE hash_state = 'pending'",
  "CREATE INDEX models_not_hashed ON models (id) WHERE hash_state = 'failed'",

  `CREATE TABLE model_details (
    model_id INTEGER PRIMARY KEY REFERENCES models (id) ON DELETE CASCADE,
    json TEXT NOT NULL
  ) STRICT`,

  `CREATE TABLE model_tags (
    tag_key TEXT NOT NULL,
    model_id INTEGER NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    tag TEXT NOT NULL,
    PRIMARY KEY (tag_key, model_id)
  ) STRICT, WITHOUT ROWID`,
  "CREATE INDEX model_tags_by_model ON model_tags (model_id)",

  `CREATE TABLE search_words (
    length INTEGER NOT NULL,
    word TEXT NOT NULL,
    PRIMARY KEY (length, word)
  ) STRICT, WITHOUT ROWID`,

  `CREATE VIRTUAL TABLE model_search USING fts5 (
    ${SEARCHED}, content = 'models', content_rowid = 'id', columnsize = 0, tokenize = 'trigram case_sensitive 1'
  )`,
  `CREATE TRIGGER model_search_insert AFTER INSERT ON models BEGIN
    INSERT INTO model_search (rowid, ${SEARCHED}) VALUES (new.id, ${valuesOf("new")});
  END`,
  `CREATE TRIGGER model_search_delete AFTER DELETE ON models BEGIN
    INSERT INTO model_search (model_search, rowid, ${SEARCHED}) VALUES ('delete', old.id, ${valuesOf("old")});
  END`,
  `CREATE TRIGGER model_search_update AFTER UPDATE OF ${SEARCHED} ON models
  WHEN (${valuesOf("old")}) != (${valuesOf("new")}) BEGIN
    INSERT INTO model_search (model_search, rowid, ${SEARCHED}) VALUES ('delete', old.id, ${valuesOf("old")});
    INSERT INTO model_search (rowid, ${SEARCHED}) VALUES (new.id, ${valuesOf("new")});
  END`,

  `CREATE TABLE obstacles (
    root_id INTEGER NOT NULL REFERENCES roots (id),
    path TEXT NOT NULL,
    message TEXT NOT NULL,
    PRIMARY KEY (root_id, path)
  ) STRICT`,
];
