import { DatabaseSync } from "node:sqlite";
import { Kysely } from "kysely";
import type { Log } from "../config/log.ts";
import { tryStat, unlessAbsent } from "../files/read.ts";
import { AppError, messageOf } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import { sqliteDialect } from "./driver.ts";
import { migrate, refuseIfNewer } from "./migrate.ts";
import { WRITER_PRAGMAS } from "./pragmas.ts";
import type { Tables } from "./tables.ts";

export type Database = Kysely<Tables>;

export interface Connection {
  db: Database;
  beforeWrite?(): Promise<void>;
}

export function databaseFile(dataFolder: string): string {
  return below(dataFolder, "library.db");
}

export function isDamage(error: unknown): boolean {
  return /database disk image is malformed|file is not a database|malformed database schema/.test(messageOf(error));
}

/** Damage deep in the file does not show on opening. Whoever meets it leaves this marker for the next start. */
function rebuildMarker(dataFolder: string): string {
  return `${databaseFile(dataFolder)}.rebuild`;
}

/** Returns the error that tells the user what to do. */
export function markDamaged(dataFolder: string, finding: string): AppError {
  Deno.writeTextFileSync(rebuildMarker(dataFolder), finding);
  return new AppError(
    "unavailable",
    `The index is damaged (${finding}). Restart the program: it will build a new one, and your notes are safe.`,
  );
}

export function explainedIn(dataFolder: string, error: unknown): unknown {
  if (isDamage(error)) return markDamaged(dataFolder, messageOf(error));
  if (!/database or disk is full/.test(messageOf(error))) return error;
  return new AppError("conflict", `The drive of the data folder ${dataFolder} is full. Free some space on it.`);
}

async function open(dataFolder: string): Promise<Connection> {
  const sqlite = new DatabaseSync(databaseFile(dataFolder));
  try {
    const dialect = sqliteDialect(sqlite, {
      explain: (error) => explainedIn(dataFolder, error),
      beforeWrite: () => connection.beforeWrite?.(),
    });
    const connection: Connection = { db: new Kysely<Tables>({ dialect }) };
    await refuseIfNewer(connection.db, databaseFile(dataFolder));
    sqlite.exec(WRITER_PRAGMAS);
    await migrate(connection.db, dataFolder);
    return connection;
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

/** Opens the database at the current version. A damaged one is set aside; one from a newer version is refused. */
export async function openDatabase(dataFolder: string, log: Log): Promise<Connection> {
  const file = databaseFile(dataFolder);
  const marker = rebuildMarker(dataFolder);
  try {
    if (!await tryStat(marker)) return await open(dataFolder);
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
  const aside = `${file}.damaged-${Date.now()}`;
  for (const suffix of ["", "-wal", "-shm"]) await unlessAbsent(Deno.rename(file + suffix, aside + suffix));
  await unlessAbsent(Deno.remove(marker));
  log.warn(`The index was damaged and is being rebuilt from your files. The old one is kept as ${aside}`);
  return await open(dataFolder);
}
