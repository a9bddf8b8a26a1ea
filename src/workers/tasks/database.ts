/** Work on the database that takes too long for the request thread. */
import { DatabaseSync, type SQLInputValue } from "node:sqlite";
import { addFunctions } from "../../db/functions.ts";
import { WRITER_PRAGMAS } from "../../db/pragmas.ts";

/** Copies the write-ahead log into the database, and waits for the disk. */
export function checkpoint(file: string): void {
  using database = new DatabaseSync(file);
  database.exec("PRAGMA wal_checkpoint(PASSIVE)");
}

export interface Statement {
  sql: string;
  parameters: readonly unknown[];
}

function rowsOf(database: DatabaseSync, { sql, parameters }: Statement): unknown[] {
  return database.prepare(sql).all(...parameters as SQLInputValue[]);
}

export function readRows({ file, ...statement }: Statement & { file: string }): unknown[] {
  using database = new DatabaseSync(file, { readOnly: true, timeout: 5000 });
  addFunctions(database);
  database.exec("PRAGMA temp_store = MEMORY");
  return rowsOf(database, statement);
}

/** Answers statements with their rows. Stopped before "commit", it rolls back. */
export function* transaction(file: string): Generator<unknown[][], [], Statement[] | "commit"> {
  using database = new DatabaseSync(file);
  // A changed page that does not fit in the cache is written more than once.
  database.exec(`${WRITER_PRAGMAS} PRAGMA cache_size = -24000; BEGIN IMMEDIATE`);
  for (let request = yield []; request !== "commit";) request = yield request.map((one) => rowsOf(database, one));
  database.exec("COMMIT");
  return [];
}
