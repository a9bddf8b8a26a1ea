/** Reads whole tables on a connection of its own, so that a damaged file harms only this task. */
import { DatabaseSync } from "node:sqlite";
import { messageOf } from "../../../formats/errors.ts";
import { HIDDEN } from "../../../db/tables/library.ts";

export type Row = Record<string, string | number | Uint8Array | null>;

const BATCH_ROWS = 500;
const SEARCH_SAMPLES = 500;

/** The table of a backup that holds what users typed, for models whose sidecars get lost. */
export const NOTES_TABLE = "model_notes";

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function open(file: string, readOnly: boolean): DatabaseSync & Disposable {
  const database = new DatabaseSync(file, { readOnly });
  return Object.assign(database, { [Symbol.dispose]: () => database.close() });
}

/** Writes the kept tables, as they are at one moment, into a new database. */
export function copyKeptTables({ from, to }: { from: string; to: string }): void {
  using copy = open(to, false);
  copy.prepare("ATTACH ? AS source").run(from);
  copy.exec("PRAGMA main.synchronous = OFF; BEGIN");
  for (const { name } of copy.prepare("SELECT name FROM source.kept_tables").all()) {
    copy.exec(`CREATE TABLE main.${quoted(String(name))} AS SELECT * FROM source.${quoted(String(name))}`);
  }
  copy.exec(`CREATE TABLE main.${NOTES_TABLE} AS
    SELECT kind, folder, file, size, sha256, json_object(
      'model_name', json ->> 'name', 'notes', json ->> 'notes', 'tags', json -> 'tags', 'favorite', json -> 'favorite',
      'usage_tips', json ->> 'usageTips', 'civitai', json_object('trainedWords', json -> '$.civitai.trainedWords')
    ) AS sidecar
    FROM source.models JOIN source.model_details ON model_id = id
    WHERE json ->> '$.metadataFiles.sidecar' IS NOT NULL
      AND (favorite OR json ->> 'notes' != '' OR json ->> 'usageTips' != '{}');
    COMMIT`);
}

/** Yields the rows that can be read, and then throws if that was not all of them. An absent table has none. */
export function* readTable({ file, table }: { file: string; table: string }): Generator<Row[]> {
  using database = open(file, true);
  if (!database.prepare("SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?").get(table)) return;
  let rows: Row[] = [];
  for (const row of database.prepare(`SELECT * FROM ${quoted(table)}`).iterate()) {
    if (rows.push(row as Row) < BATCH_ROWS) continue;
    yield rows;
    rows = [];
  }
  yield rows;
  // The runtime's iterator ends at a damaged page as if the table did.
  const [verdict] = database.prepare(`PRAGMA quick_check(${quoted(table)})`).all();
  if (verdict?.quick_check !== "ok") throw new Error(`The table ${table} is damaged.`);
}

/** What SQLite finds wrong with a database. */
export function databaseDamage(file: string): string[] {
  try {
    using database = open(file, true);
    const found = database.prepare("PRAGMA integrity_check(20)").all().map((row) => String(row.integrity_check));
    return found.filter((line) => line !== "ok");
  } catch (error) {
    return [messageOf(error)];
  }
}

/** Of a sample of models, the files that a search for their own name does not find. */
export function unsearchableModels(file: string): string[] {
  using database = open(file, true);
  return database.prepare(`SELECT file FROM (
      SELECT id, file, replace(stem_key, '"', '""') AS phrase FROM models
      WHERE length(stem_key) >= 3 AND hidden & ${HIDDEN.missing} = 0 ORDER BY random() LIMIT ${SEARCH_SAMPLES}
    ) WHERE NOT EXISTS (SELECT 1 FROM model_search WHERE rowid = id AND model_search MATCH '"' || phrase || '"')`)
    .all().map((row) => String(row.file));
}
