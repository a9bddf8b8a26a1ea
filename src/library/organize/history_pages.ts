/** Reads the history and the trash, a page at a time. */
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import type { ItemState } from "../../db/tables/organize.ts";
import { AppError } from "../../formats/errors.ts";
import type { Range } from "../query/listing.ts";

export interface OperationSummary {
  id: string;
  type: string;
  scope: string;
  time: number;
  count: number;
  /** Of its first item. */
  name: string;
  status: "done" | "undone" | "partly_undone" | "expired";
  canUndo: boolean;
}

export interface ItemSummary {
  name: string;
  action: string;
  path: string;
  newPath: string | null;
  /** The sidecar fields that it changed. */
  fields: string[];
  state: ItemState;
}

export interface TrashEntry {
  id: string;
  operationId: string;
  scope: string;
  name: string;
  path: string;
  size: number;
  time: number;
}

export interface Page<Row> {
  rows: Row[];
  total: number;
}

const COUNT = sql<number>`count(*)`.as("total");

export class HistoryPages {
  constructor(private readonly db: Database) {}

  /** Newest first. */
  async operations({ offset, limit }: Range): Promise<Page<OperationSummary>> {
    const all = this.db.selectFrom("operations");
    const page = await all.select("id").orderBy("time", "desc").limit(limit).offset(offset).execute();
    const { total } = await all.select(COUNT).executeTakeFirstOrThrow();
    return { rows: await Promise.all(page.map(({ id }) => this.operation(id))), total };
  }

  async operation(id: string): Promise<OperationSummary> {
    const row = await this.db.selectFrom("operations").select(["id", "type", "scope", "time"]).where("id", "=", id)
      .executeTakeFirst();
    if (!row) throw new AppError("not_found", `There is no operation ${id} in the history.`);
    const items = this.db.selectFrom("operation_items").where("operation_id", "=", id);
    const { total, done, undone } = await items
      .select([COUNT, sql<number>`total(state = 'done')`.as("done"), sql<number>`total(state = 'undone')`.as("undone")])
      .executeTakeFirstOrThrow();
    const first = await items.select("name").orderBy("position").limit(1).executeTakeFirst();
    const status = undone === total ? "undone" : undone > 0 ? "partly_undone" : done > 0 ? "done" : "expired";
    return { ...row, count: total, name: first?.name ?? "", status, canUndo: done > 0 };
  }

  async items(id: string, { offset, limit }: Range): Promise<ItemSummary[]> {
    const fields = sql<string>`(SELECT json_group_array(value ->> 'field') FROM json_each(data, '$.changes'))`;
    const rows = await this.db.selectFrom("operation_items")
      .select(["name", "action", "path", "new_path as newPath", "state", fields.as("fields")])
      .where("operation_id", "=", id).orderBy("position").limit(limit).offset(offset).execute();
    return rows.map((row) => ({
      ...row,
      fields: (JSON.parse(row.fields) as string[]).filter((field) => field !== "user_edited"),
    }));
  }

  /** The last deleted first. */
  async trash({ offset, limit }: Range): Promise<Page<TrashEntry>> {
    const all = this.db.selectFrom("operation_items").innerJoin("operations", "operations.id", "operation_id")
      .where("trash_bytes", "is not", null);
    const rows = await all.select([
      "operation_items.id",
      "operation_id as operationId",
      "scope",
      "name",
      "path",
      "time",
    ])
      .select(sql<number>`trash_bytes`.as("size")).orderBy("time", "desc").orderBy("position").limit(limit).offset(
        offset,
      )
      .execute();
    return { rows, total: (await all.select(COUNT).executeTakeFirstOrThrow()).total };
  }
}
