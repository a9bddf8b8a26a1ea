import { keepTable } from "./002_organize.ts";

export const recipes = [
  `CREATE TABLE recipes (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    place TEXT NOT NULL UNIQUE,
    folder TEXT NOT NULL,
    stamp TEXT NOT NULL,
    image TEXT,
    created REAL NOT NULL,
    title_order TEXT NOT NULL,
    lora_count INTEGER NOT NULL,
    base_model TEXT NOT NULL,
    favorite INTEGER NOT NULL,
    mature_level INTEGER NOT NULL,
    fingerprint TEXT NOT NULL,
    prompt_key TEXT NOT NULL,
    source_path TEXT NOT NULL,
    source_image_id INTEGER,
    source_sha256 TEXT
  ) STRICT`,
  "CREATE INDEX recipes_by_date ON recipes (created, place)",
  "CREATE INDEX recipes_by_title ON recipes (title_order, place)",
  "CREATE INDEX recipes_by_lora_count ON recipes (lora_count, created, place)",
  "CREATE INDEX recipes_by_facets ON recipes (base_model, folder, favorite, mature_level)",
  "CREATE INDEX recipes_by_image ON recipes (image)",
  "CREATE INDEX recipes_by_fingerprint ON recipes (fingerprint)",
  "CREATE INDEX recipes_by_source ON recipes (source_path)",
  "CREATE INDEX recipes_by_source_image ON recipes (source_image_id) WHERE source_image_id IS NOT NULL",
  "CREATE INDEX recipes_by_source_hash ON recipes (source_sha256) WHERE source_sha256 IS NOT NULL",

  `CREATE TABLE recipe_details (
    number INTEGER PRIMARY KEY REFERENCES recipes (number) ON DELETE CASCADE,
    reading TEXT NOT NULL,
    document TEXT NOT NULL
  ) STRICT`,

  `CREATE TABLE recipe_tags (
    tag TEXT NOT NULL,
    number INTEGER NOT NULL REFERENCES recipes (number) ON DELETE CASCADE,
    PRIMARY KEY (tag, number)
  ) STRICT, WITHOUT ROWID`,
  "CREATE INDEX recipe_tags_by_recipe ON recipe_tags (number)",

  `CREATE TABLE recipe_models (
    number INTEGER NOT NULL REFERENCES recipes (number) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    hash TEXT NOT NULL,
    version_id INTEGER,
    name_key TEXT NOT NULL
  ) STRICT`,
  ...["number", "hash", "version_id", "name_key"].map((column) =>
    `CREATE INDEX recipe_models_by_${column} ON recipe_models (${column})`
  ),

  `CREATE VIRTUAL TABLE recipe_search USING fts5 (
    title, tags, lora_name, lora_model, prompt,
    content = '', contentless_delete = 1, tokenize = 'unicode61 remove_diacritics 2'
  )`,
  `CREATE TRIGGER recipe_search_delete AFTER DELETE ON recipes BEGIN
    DELETE FROM recipe_search WHERE rowid = old.number;
  END`,

  "CREATE TABLE recipe_obstacles (place TEXT PRIMARY KEY, message TEXT NOT NULL) STRICT",
  "CREATE TABLE recipe_opened (id TEXT PRIMARY KEY, time REAL NOT NULL) STRICT, WITHOUT ROWID",
  keepTable("recipe_opened"),
];
