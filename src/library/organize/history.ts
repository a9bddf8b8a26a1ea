import type { Database } from "../../db/database.ts";
import { chunks, listOf } from "../../db/lists.ts";
import { type Anchors, relocator } from "../../files/anchors.ts";
import { Locks } from "../../files/locks.ts";
import { AppError } from "../../formats/errors.ts";
import { parseExactJson } from "../../formats/json.ts";
import type { Foundation } from "../../foundation.ts";
import { Throttle } from "../../jobs/throttle.ts";
import { type Batch, runBatch, type Task } from "./batch.ts";
import { FolderNames } from "./folder_names.ts";

declare module "../../jobs/events.ts" {
  interface EventMap {
    /** The history or the trash changed. */
    historyChanged: undefined;
  }
}

const PAGE = 200;
const ANNOUNCE_INTERVAL_MS = 500;

export interface NewItem {
  /** Names the code that can undo it. */
  action: string;
  name: string;
  path: string;
  newPath?: string;
  /** Given if it put files into the trash. */
  trashBytes?: number;
  data: unknown;
}

/** A recorded change, with its paths as they are today. */
export interface Item<Data = unknown> {
  id: string;
  scope: string;
  name: string;
  path: string;
  newPath: string | undefined;
  data: Data;
  /** Gives the present form of a path in `data`. */
  locate(path: string): string;
  /** Pass the transaction that commits the undo, if there is one. */
  markUndone(db?: Database): Promise<void>;
}

export interface Operation {
  readonly id: string;
  /** How many items it holds. With none, it is not in the history. */
  readonly count: number;
  /** Shared by its items, so that a large folder is not listed again for each. */
  readonly names: FolderNames;
  /** Pass the transaction that commits the change, if there is one. */
  record(item: NewItem, db?: Database): Promise<void>;
}

export interface UndoContext {
  signal: AbortSignal;
  names: FolderNames;
}

/** Returns the paths that changed, if a feature has to hear of them. */
type Undo<Data> = (item: Item<Data>, context: UndoContext) => Promise<string[] | void>;
type UndoListener = (paths: string[]) => void | Promise<void>;

/** What was done, item by item, and how to take it back. */
export class History {
  readonly #undos = new Map<string, Undo<never>>();
  readonly #listeners: { scope: string; listener: UndoListener }[] = [];
  readonly #locks = new Locks();
  readonly #announcements: Throttle;
  #lastTime = 0;

  constructor(private readonly base: Foundation, private readonly anchors: () => Anchors) {
    this.#announcements = base.cleanup.use(
      new Throttle(ANNOUNCE_INTERVAL_MS, () => base.events.emit("historyChanged", undefined)),
    );
  }

  define<Data>(action: string, undo: Undo<Data>): void {
    this.#undos.set(action, undo);
  }

  /** The listener is awaited after each item of the scope is undone or restored. */
  onUndone(scope: string, listener: UndoListener): void {
    this.#listeners.push({ scope, listener });
  }

  /** `scope` is the id of a kind, or the name of a feature. */
  begin(type: string, scope: string): Operation {
    const id = crypto.randomUUID().replaceAll("-", "");
    // Times are distinct, because they order the history.
    const time = this.#lastTime = Math.max(Date.now() / 1000, this.#lastTime + 0.001);
    const row = { id, type, scope, time, anchors: JSON.stringify(this.anchors()) };
    const operation = {
      id,
      count: 0,
      names: new FolderNames(this.base.workers),
      record: async ({ newPath, trashBytes, data, ...item }: NewItem, db = this.base.db): Promise<void> => {
        const position = operation.count++;
        await db.insertInto("operations").orIgnore().values(row).execute();
        await db.insertInto("operation_items").values({
          ...item,
          id: `${id}-${position}`,
          operation_id: id,
          position,
          state: "done",
          new_path: newPath ?? null,
          trash_bytes: trashBytes ?? null,
          data: JSON.stringify(data),
        }).execute();
        this.#announcements.request();
      },
    };
    return operation;
  }

  /** Takes back what is left of an operation, its last item first. */
  async undo(id: string): Promise<Batch> {
    const { db } = this.base;
    const operation = await db.selectFrom("operations").select("scope").where("id", "=", id).executeTakeFirst();
    if (!operation) throw new AppError("not_found", `There is no operation ${id} in the history.`);
    const items = await db.selectFrom("operation_items").select("id").where("operation_id", "=", id)
      .where("state", "!=", "undone").orderBy("position", "desc").execute();
    if (items.length === 0) throw new AppError("not_found", "There is nothing left to undo: it was undone already.");
    return await this.undoItems(items.map((item) => item.id), operation.scope);
  }

  undoItems(ids: string[], scope = ""): Promise<Batch> {
    return runBatch(this.base, { type: "undo", scope, total: ids.length }, () => this.#undoTasks(ids));
  }

  /** Runs `work` on an item that is still done, while nothing else undoes or purges it. */
  async withItem<Result>(id: string, work: (item: Item, action: string) => Promise<Result>): Promise<Result> {
    using _ = await this.#locks.acquire(id);
    const row = await this.base.db.selectFrom("operation_items").innerJoin(
      "operations",
      "operations.id",
      "operation_id",
    )
      .selectAll("operation_items").select(["scope", "anchors"]).where("operation_items.id", "=", id)
      .executeTakeFirst();
    if (!row) throw new AppError("not_found", `There is no item ${id} in the history.`);
    if (row.state === "undone") throw new AppError("conflict", `${row.name} has been put back already.`);
    if (row.state === "purged") throw new AppError("conflict", `${row.name} is gone: the trash was emptied.`);
    const locate = relocator(row.anchors, this.anchors());
    return await work({
      id,
      scope: row.scope,
      name: row.name,
      path: locate(row.path),
      newPath: row.new_path === null ? undefined : locate(row.new_path),
      data: parseExactJson(row.data, "The history"),
      locate,
      markUndone: async (db = this.base.db) => {
        await db.updateTable("operation_items").set({ state: "undone", trash_bytes: null }).where("id", "=", id)
          .execute();
      },
    }, row.action).finally(() => this.#announcements.request());
  }

  async *#undoTasks(ids: string[]): AsyncGenerator<Task> {
    const names = new FolderNames(this.base.workers);
    for (const page of chunks(ids, PAGE)) {
      const rows = await this.base.db.selectFrom("operation_items").select(["id", "path"])
        .where("id", "in", listOf(page)).execute();
      const paths = new Map(rows.map(({ id, path }) => [id, path]));
      for (const id of page) {
        yield {
          path: paths.get(id) ?? id,
          run: (signal) => this.#undoItem(id, { signal, names }),
        };
      }
    }
  }

  #undoItem(id: string, context: UndoContext): Promise<void> {
    return this.withItem(id, async (item, action) => {
      const undo = this.#undos.get(action);
      if (!undo) throw new AppError("conflict", `This version cannot undo the ${action} of ${item.name}.`);
      const paths = await undo(item as Item<never>, context) ?? [item.path];
      for (const { scope, listener } of this.#listeners) if (scope === item.scope) await listener(paths);
    });
  }
}
