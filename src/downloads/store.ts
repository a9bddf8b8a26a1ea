import type { Insertable, Selectable, SelectQueryBuilder, Updateable } from "kysely";
import type { Database } from "../db/database.ts";
import type { Tables } from "../db/tables.ts";
import type { DownloadsTable } from "../db/tables/online.ts";
import type { Events } from "../jobs/events.ts";

export type Download = Selectable<DownloadsTable> & { bytes_per_second?: number };
export type NewDownload = Partial<Insertable<DownloadsTable>>;
export type DownloadChange = Updateable<DownloadsTable>;

export const QUEUE_STATUSES = ["queued", "downloading", "paused"] as const;
export const END_STATUSES = ["completed", "failed", "canceled"] as const;
export type Stats = Record<typeof QUEUE_STATUSES[number] | typeof END_STATUSES[number], number>;

declare module "../jobs/events.ts" {
  interface EventMap {
    /** A download has made progress, or changed in any other way. */
    download: Download;
    /** Rows were added, removed or put in another order, or one changed its status. */
    downloadsChanged: undefined;
  }
}

type Rows = SelectQueryBuilder<Tables, "downloads", Selectable<DownloadsTable>>;

/** The rows of the queue and of the history. */
export class DownloadStore {
  constructor(private readonly db: Database, private readonly events: Events) {}

  get(id: string): Promise<Download | undefined> {
    return this.#rows().where("download_id", "=", id).executeTakeFirst();
  }

  byNumber(id: number): Promise<Download | undefined> {
    return this.#rows().where("id", "=", id).executeTakeFirst();
  }

  /** In the order in which they start. */
  queue(status?: string): Promise<Download[]> {
    return this.#rows(status).where("completed_at", "is", null).orderBy("priority", "desc").orderBy("id").execute();
  }

  /** The newest first. */
  async history(status?: string, limit = -1, offset = 0): Promise<{ items: Download[]; total: number }> {
    const rows = this.#rows(status).where("completed_at", "is not", null);
    const items = await rows.orderBy("completed_at", "desc").orderBy("id", "desc").limit(limit).offset(offset)
      .execute();
    const { total } = await rows.clearSelect().select((eb) => eb.fn.countAll<number>().as("total"))
      .executeTakeFirstOrThrow();
    return { items, total };
  }

  async stats(): Promise<Stats> {
    const rows = await this.db.selectFrom("downloads").select((eb) => ["status", eb.fn.countAll<number>().as("count")])
      .groupBy("status").execute();
    const countOf = (wanted: string): number => rows.find(({ status }) => status === wanted)?.count ?? 0;
    return Object.fromEntries([...QUEUE_STATUSES, ...END_STATUSES].map((name) => [name, countOf(name)])) as Stats;
  }

  async insert(values: NewDownload): Promise<Download> {
    const row = { ...values, download_id: values.download_id || crypto.randomUUID(), added_at: Date.now() / 1000 };
    return this.#announced(await this.db.insertInto("downloads").values(row).returningAll().executeTakeFirstOrThrow());
  }

  async update(id: string, change: DownloadChange): Promise<Download | undefined> {
    const row = await this.db.updateTable("downloads").set(change).where("download_id", "=", id).returningAll()
      .executeTakeFirst();
    return row && this.#announced(row);
  }

  async delete(id: string): Promise<void> {
    await this.db.deleteFrom("downloads").where("download_id", "=", id).execute();
    this.events.emit("downloadsChanged", undefined);
  }

  /** Puts a row at this place in the queue, counted from 0. */
  async move(id: string, position: number): Promise<boolean> {
    const queue = await this.queue();
    const from = queue.findIndex(({ download_id }) => download_id === id);
    if (from < 0) return false;
    queue.splice(position, 0, ...queue.splice(from, 1));
    await this.db.transaction().execute(async (db) => {
      // The last has 0, as a new row does, which then follows it.
      for (const [priority, row] of queue.toReversed().entries()) {
        if (priority !== row.priority) {
          await db.updateTable("downloads").set({ priority }).where("id", "=", row.id).execute();
        }
      }
    });
    this.events.emit("downloadsChanged", undefined);
    return true;
  }

  /** The rows that have an unfinished file. */
  withParts(): Promise<Download[]> {
    return this.#rows().where("part_path", "is not", null).execute();
  }

  #rows(status?: string): Rows {
    return this.db.selectFrom("downloads").selectAll().$if(
      Boolean(status),
      (rows) => rows.where("status", "=", status!),
    );
  }

  #announced(row: Download): Download {
    this.events.emit("download", row);
    this.events.emit("downloadsChanged", undefined);
    return row;
  }
}
