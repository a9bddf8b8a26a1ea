/** Finds the pairs of a missing model and a newly found one that are the same file. */
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { HIDDEN } from "../../db/tables/library.ts";

export interface Pair {
  lost: number;
  found: number;
}

const IS_PRESENT = sql`found.hidden & ${HIDDEN.missing | HIDDEN.inactiveRoot} = 0`;

function pairsWhere(db: Database, condition: ReturnType<typeof sql>): Promise<{ rows: (Pair & { sure: number })[] }> {
  return sql<Pair & { sure: number }>`
    SELECT lost.id AS lost, found.id AS found, lost.file = found.file OR lost.sha256 IS NULL AS sure
    FROM vanished CROSS JOIN models AS lost ON lost.id = model_id CROSS JOIN models AS found ON ${condition}
    WHERE +found.id > newer_than AND +found.size = lost.size AND lost.size > 0 AND ${IS_PRESENT}
    ORDER BY lost.file = found.file DESC, lost.id, found.id`.execute(db);
}

/** Copies are interchangeable, so each takes the first that is free, those of its own name before others. */
export async function pairsByHash(db: Database): Promise<Pair[]> {
  const taken = new Set<number>();
  const { rows } = await pairsWhere(db, sql`found.sha256 = lost.sha256 AND found.hash_state != 'pending'`);
  return rows.filter(({ lost, found }) => !taken.has(lost) && !taken.has(found) && taken.add(lost).add(found));
}

/**
 * A move keeps a file's size and its time to the millisecond. That is enough when nothing else fits as well, and
 * either the name is the same too or there never was a hash to compare.
 */
export async function pairsByDate(db: Database): Promise<Pair[]> {
  const { rows } = await pairsWhere(
    db,
    sql`found.mtime = lost.mtime AND (lost.sha256 IS NULL OR found.sha256 IS NULL OR found.hash_state = 'pending')`,
  );
  const uses = Map.groupBy(rows.flatMap(({ lost, found }) => [lost, found]), (id) => id);
  return rows.filter(({ lost, found, sure }) => sure && [lost, found].every((id) => uses.get(id)!.length === 1));
}

/** The new models without a hash that have the size of a missing one, smallest first. */
export async function unhashedCandidates(db: Database, limit: number): Promise<number[]> {
  const { rows } = await sql<{ id: number }>`
    SELECT found.id FROM (
      SELECT size, min(newer_than) AS newer_than FROM vanished JOIN models ON id = model_id
      WHERE sha256 IS NOT NULL GROUP BY size
    ) AS lost CROSS JOIN models AS found ON found.size = lost.size AND found.hash_state = 'pending'
    WHERE +found.id > newer_than AND ${IS_PRESENT} ORDER BY found.size LIMIT ${limit}`.execute(db);
  return rows.map(({ id }) => id);
}
