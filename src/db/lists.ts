import { type RawBuilder, sql } from "kysely";

/** A list for `IN`, as one parameter: there is no limit to its length, and the statement is the same for any. */
export function listOf<T extends string | number>(values: readonly T[]): RawBuilder<T> {
  return sql<T>`(SELECT value FROM json_each(${JSON.stringify(values)}))`;
}

export function chunks<T>(values: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, i) => values.slice(i * size, (i + 1) * size));
}

/** Rows to insert, as one parameter. A statement for each number of rows would be prepared, and kept, at great cost. */
export function rowsOf(columns: number, rows: unknown[][]): RawBuilder<unknown> {
  const values = Array.from({ length: columns }, (_, index) => `value ->> ${index}`).join(", ");
  // Without a WHERE, an ON CONFLICT after it would read as part of a join.
  return sql`SELECT ${sql.raw(values)} FROM jsonb_each(${JSON.stringify(rows)}) WHERE true`;
}
