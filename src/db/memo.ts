import { type Compilable, sql } from "kysely";
import { LRUCache } from "lru-cache";
import type { Database } from "./database.ts";

/** Keeps the results of counts and other whole-table queries until the next write. */
export class QueryMemo {
  readonly #results = new LRUCache<string, unknown[]>({
    max: 200,
    maxSize: 4_000_000,
    sizeCalculation: (rows, key) => key.length + rows.length * 50,
  });
  readonly #changesQuery;
  #changes = -1;

  constructor(private readonly db: Database) {
    this.#changesQuery = sql<{ changes: number }>`SELECT total_changes() AS changes`.compile(db);
  }

  async rows<Row>(query: Compilable<Row>): Promise<readonly Row[]> {
    const { changes } = (await this.db.executeQuery(this.#changesQuery)).rows[0]!;
    if (changes !== this.#changes) this.#results.clear();
    this.#changes = changes;

    const compiled = query.compile();
    const key = JSON.stringify([changes, compiled.sql, compiled.parameters]);
    const rows = this.#results.get(key) as Row[] | undefined ?? (await this.db.executeQuery(compiled)).rows;
    this.#results.set(key, rows);
    return rows;
  }
}
