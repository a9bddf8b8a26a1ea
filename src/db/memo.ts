import { type Compilable, type CompiledQuery, sql } from "kysely";
import { LRUCache } from "lru-cache";
import type { WorkerPool } from "../workers/pool.ts";
import type { Database } from "./database.ts";

/** Up to here, reading every model takes less time than starting a worker does. */
export const SMALL_LIBRARY = 20_000;

/** Keeps the results of counts and other whole-table queries until the next write. */
export class QueryMemo {
  readonly #results = new LRUCache<string, unknown[]>({
    max: 200,
    maxSize: 4_000_000,
    sizeCalculation: (rows, key) => key.length + rows.length * 50,
  });
  readonly #stateQuery;
  #changes = -1;

  constructor(private readonly db: Database, private readonly file: string, private readonly pool: WorkerPool) {
    this.#stateQuery = sql<{ changes: number; lastId: number | null }>`
      SELECT total_changes() + data_version AS changes, (SELECT max(id) FROM models) AS lastId
      FROM pragma_data_version`.compile(db);
  }

  /** For a query that an index answers, or that a page of models waits for. */
  rows<Row>(query: Compilable<Row>): Promise<readonly Row[]> {
    return this.#remembered(query.compile(), false);
  }

  /** For a query that goes through every model. In a large library it runs in a worker, so that no page waits. */
  summary<Row>(query: Compilable<Row>): Promise<readonly Row[]> {
    return this.#remembered(query.compile(), true);
  }

  /** A number that every write changes. */
  async changes(): Promise<number> {
    return (await this.db.executeQuery(this.#stateQuery)).rows[0]!.changes;
  }

  async #remembered<Row>(query: CompiledQuery<Row>, isSlow: boolean): Promise<readonly Row[]> {
    const { changes, lastId } = (await this.db.executeQuery(this.#stateQuery)).rows[0]!;
    if (changes !== this.#changes) this.#results.clear();
    this.#changes = changes;

    const { sql, parameters } = query;
    const key = JSON.stringify([changes, sql, parameters]);
    const rows = this.#results.get(key) ??
      (isSlow && (lastId ?? 0) > SMALL_LIBRARY
        ? await this.pool.run("readRows", { file: this.file, sql, parameters })
        : (await this.db.executeQuery(query)).rows);
    this.#results.set(key, rows);
    return rows as Row[];
  }
}
