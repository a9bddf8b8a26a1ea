import { DatabaseSync } from "node:sqlite";

/** Copies the write-ahead log into the database. It waits for the disk, which the request thread must not. */
export function checkpoint(path: string): void {
  const database = new DatabaseSync(path);
  try {
    database.exec("PRAGMA wal_checkpoint(PASSIVE)");
  } finally {
    database.close();
  }
}
