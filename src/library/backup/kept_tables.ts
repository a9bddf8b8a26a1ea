import { sql } from "kysely";
import type { Foundation } from "../../foundation.ts";
import type { Row } from "../../workers/tasks/organize/tables.ts";

/** The tables that cannot be rebuilt from files. A migration declares one with `keepTable`. */
export class KeptTables {
  constructor(private readonly base: Pick<Foundation, "db" | "workers">) {}

  /** In the order of their declaration, so that a table comes after those it refers to. */
  async names({ unfilledOnly = false } = {}): Promise<string[]> {
    const rows = await this.base.db.selectFrom("kept_tables").selectAll().orderBy(sql`rowid`).execute();
    return rows.filter(({ filled }) => !unfilledOnly || !filled).map(({ name }) => name);
  }

  async markFilled(): Promise<void> {
    await this.base.db.updateTable("kept_tables").set({ filled: 1 }).execute();
  }

  /** Adds the rows that another database has and this one lacks. Returns whether it could read the whole table. */
  async addFrom(file: string, table: string): Promise<boolean> {
    const info = await sql<{ name: string }>`SELECT name FROM pragma_table_info(${table})`.execute(this.base.db);
    const columns = info.rows.map(({ name }) => name);
    try {
      for await (const rows of this.base.workers.quick.stream("readTable", { file, table })) {
        await this.#insert(table, columns, rows);
      }
      return true;
    } catch {
      return false;
    }
  }

  #insert(table: string, known: string[], rows: Row[]): Promise<void> {
    return this.base.db.transaction().execute(async (db) => {
      for (const row of rows) {
        const columns = known.filter((column) => column in row);
        await sql`INSERT OR IGNORE INTO ${sql.id(table)} (${sql.join(columns.map((column) => sql.id(column)))})
          VALUES (${sql.join(columns.map((column) => row[column]))})`.execute(db).catch((error: unknown) => {
          // A row whose parent was lost, or that no longer fits its table, must not keep the others out.
          if (!/constraint failed|cannot store/.test(String(error))) throw error;
        });
      }
    });
  }
}
