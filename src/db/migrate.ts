import { type Kysely, sql } from "kysely";
import { unlessAbsent } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import { MIGRATIONS } from "./migrations/mod.ts";
import type { Tables } from "./tables.ts";

async function versionOf(db: Kysely<Tables>): Promise<number> {
  return (await sql<{ user_version: number }>`PRAGMA user_version`.execute(db)).rows[0]!.user_version;
}

export async function refuseIfNewer(db: Kysely<Tables>, file: string): Promise<void> {
  const version = await versionOf(db);
  if (version <= MIGRATIONS.length) return;
  throw new AppError(
    "conflict",
    `${file} was written by a newer lora-manager (format ${version}; this one reads up to ${MIGRATIONS.length}). ` +
      "Update the program, or choose another --data-dir.",
  );
}

/** Applies the pending migrations, all or none, after keeping a copy of a database that is not new. */
export async function migrate(db: Kysely<Tables>, dataFolder: string): Promise<void> {
  const version = await versionOf(db);
  if (version === MIGRATIONS.length) return;
  if (version > 0) {
    const copy = below(dataFolder, "backups", `library-format-${version}.db`);
    await Deno.mkdir(below(dataFolder, "backups"), { recursive: true });
    await unlessAbsent(Deno.remove(copy));
    await sql`VACUUM INTO ${copy}`.execute(db);
  }
  await db.transaction().execute(async (transaction) => {
    for (const statement of MIGRATIONS.slice(version).flat()) await sql.raw(statement).execute(transaction);
    await sql`PRAGMA user_version = ${sql.lit(MIGRATIONS.length)}`.execute(transaction);
  });
}
