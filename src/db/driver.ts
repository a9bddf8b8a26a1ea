import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { type Dialect } from "kysely";
import { GenericSqliteDialect, parseBigInt } from "kysely-generic-sqlite";
import { LRUCache } from "lru-cache";
import { addFunctions } from "./functions.ts";

interface Prepared {
  statement: StatementSync;
  returnsRows: boolean;
}

export interface DriverHooks {
  /** Rewords an error. */
  explain(error: unknown): unknown;
  /** SQLite itself would wait for another writer by blocking the thread. */
  beforeWrite(): Promise<void> | undefined;
}

/** Kysely on Deno's built-in SQLite, with prepared statements kept for the next time. */
export function sqliteDialect(sqlite: DatabaseSync, { explain, beforeWrite }: DriverHooks): Dialect {
  addFunctions(sqlite);
  const statements = new LRUCache<string, Prepared>({
    max: 200,
    memoMethod(sql): Prepared {
      const statement = sqlite.prepare(sql);
      return { statement, returnsRows: statement.columns().length > 0 };
    },
  });
  return new GenericSqliteDialect(() => ({
    db: sqlite,
    async query(_isSelect, sql, parameters = []) {
      // After some failures SQLite has rolled back by itself, and a second rollback would hide the first error.
      if (sql === "rollback" && !sqlite.isTransaction) return { rows: [] };
      if (!/^\s*select\b/i.test(sql)) await beforeWrite();
      try {
        const { statement, returnsRows } = statements.memo(sql);
        const values = parameters as SQLInputValue[];
        if (returnsRows) return { rows: statement.all(...values) };
        const { changes, lastInsertRowid } = statement.run(...values);
        return { rows: [], numAffectedRows: parseBigInt(changes), insertId: parseBigInt(lastInsertRowid) };
      } catch (error) {
        throw explain(error);
      }
    },
    close: () => sqlite.close(),
  }));
}
