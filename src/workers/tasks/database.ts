/** Work on the database that takes too long for the request thread. */
import { DatabaseSync, type SQLInputValue } from "node:sqlite";
import { addFunctions } from "../../db/functions.ts";

/** Copies the write-ahead log into the database, and waits for the disk. */
export function checkpoint(file: string): void {
  using database = new DatabaseSync(file);
  database.exec("PRAGMA wal_checkpoint(PASSIVE)");
}

export interface RowsRequest {
  file: string;
  sql: string;
  parameters: readonly unknown[];
}

export function readRows({ file, sql, parameters }: RowsRequest): unknown[] {
  using database = new DatabaseSync(file, { readOnly: true, timeout: 5000 });
  addFunctions(database);
  database.exec("PRAGMA temp_store = MEMORY");
  return database.prepare(sql).all(...parameters as SQLInputValue[]);
}
