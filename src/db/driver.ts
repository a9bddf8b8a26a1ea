import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { type Dialect } from "kysely";
import { GenericSqliteDialect, parseBigInt } from "kysely-generic-sqlite";
import { LRUCache } from "lru-cache";
import { matchesFuzzily } from "../formats/fuzzy.ts";

interface Prepared {
  statement: StatementSync;
  returnsRows: boolean;
}

/** Kysely on Deno's built-in SQLite, with prepared statements kept for the next time. */
export function sqliteDialect(sqlite: DatabaseSync): Dialect {
  // The text has one line for each value, such as each tag, and a match must lie within one of them.
  sqlite.function(
    "matches_fuzzily",
    { deterministic: true },
    (text, query) => Number(String(text).split("\n").some((line) => matchesFuzzily(line, String(query)))),
  );
  const statements = new LRUCache<string, Prepared>({
    max: 200,
    memoMethod(sql): Prepared {
      const statement = sqlite.prepare(sql);
      return { statement, returnsRows: statement.columns().length > 0 };
    },
  });
  return new GenericSqliteDialect(() => ({
    db: sqlite,
    query(_isSelect, sql, parameters = []) {
      const { statement, returnsRows } = statements.memo(sql);
      const values = parameters as SQLInputValue[];
      if (returnsRows) return { rows: statement.all(...values) };
      const { changes, lastInsertRowid } = statement.run(...values);
      return { rows: [], numAffectedRows: parseBigInt(changes), insertId: parseBigInt(lastInsertRowid) };
    },
    close: () => sqlite.close(),
  }));
}
