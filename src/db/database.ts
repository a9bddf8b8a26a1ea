import { DatabaseSync } from "node:sqlite";
import { Kysely } from "kysely";
import type { Log } from "../config/log.ts";
import { tryStat, unlessAbsent } from "../files/read.ts";
import { AppError, messageOf } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import { sqliteDialect } from "./driver.ts";
import { migrate, refuseIfNewer } from "./migrate.ts";
import type { Tables } from "./tables.ts";

export type Database = Kysely<Tables>;

export function databaseFile(dataFolder: string): string {
  return below(dataFolder, "library.db");
}

// Bulk writers checkpoint from a worker; the automatic checkpoint is only a backstop, at 256 MiB.
const PRAGMAS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  PRAGMA busy_timeout = 5000;
  PRAGMA cache_size = -8000;
  PRAGMA temp_store = MEMORY;
  PRAGMA wal_autocheckpoint = 65536;
  PRAGMA journal_size_limit = 67108864;`;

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

function explainedIn(dataFolder: string, error: unknown): unknown {
  if (isDamage(error)) return markDamaged(dataFolder, messageOf(error));
  if (!/database or disk is full/.test(messageOf(error))) return error;
  return new AppError("conflict", `The drive of the data folder ${dataFolder} is full. Free some space on it.`);
}

async function open(dataFolder: string): Promise<Database> {
  const sqlite = new DatabaseSync(databaseFile(dataFolder));
  try {
    const db = new Kysely<Tables>({ dialect: sqliteDialect(sqlite, (error) => explainedIn(dataFolder, error)) });
    await refuseIfNewer(db, databaseFile(dataFolder));
    sqlite.exec(PRAGMAS);
    await migrate(db, dataFolder);
    return db;
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

/** Opens the database at the current version. A damaged one is set aside; one from a newer version is refused. */
export async function openDatabase(dataFolder: string, log: Log): Promise<Database> {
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
