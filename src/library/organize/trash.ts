import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { TRASHED } from "../../db/tables/organize.ts";
import { retryWhileLocked } from "../../files/atomic_write.ts";
import { explaining } from "../../files/failures.ts";
import { exists } from "../../files/folders.ts";
import type { Step } from "../../files/plan.ts";
import { isFolder, totalSize, unlessAbsent } from "../../files/read.ts";
import { isInTrash, newTrashId, tidyTrash, TRASH_FOLDER, trashPath, trashTopOf } from "../../files/trash_paths.ts";
import { AppError } from "../../formats/errors.ts";
import { kindById } from "../../formats/kinds.ts";
import { below, splitFolder } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import { requireOnline } from "../edit/model_locks.ts";
import type { Model } from "../model.ts";
import { type Batch, runBatch } from "./batch.ts";
import type { FilesRecord } from "./file_changes.ts";
import type { Item, Operation, UndoContext } from "./history.ts";
import { moveRow, trashRow } from "./index_places.ts";
import { keptSidecarOf, NameTaken, occupants, saysTheSame, sideFilesOf } from "./placement.ts";
import type { ChangeServices } from "./services.ts";

export const DAY_SECONDS = 86_400;

export interface DeleteRecord {
  /** Where its row waits in the index. */
  row?: { id: number; folder: string };
  /** The model first. A shared file stayed with the other model, and the trash has a copy. */
  files: { from: string; to: string; suffix?: string; shared?: boolean }[];
}

/** Deleting is moving to a trash on the same drive. Only emptying it destroys anything. */
export class Trash {
  constructor(private readonly services: ChangeServices) {
    services.history.define<DeleteRecord>("delete", (item, context) => this.#restore(item, context));
  }

  async deleteModel(wanted: Model, operation: Operation): Promise<void> {
    using held = await this.services.locks.model(wanted);
    await this.deleteHeld(held.model, operation);
  }

  /** For a caller that holds the model's lock. */
  async deleteHeld(held: Model, operation: Operation): Promise<void> {
    const { library: { scanner }, journal, sidecars } = this.services;
    const model = await sidecars.refresh(held);
    const id = newTrashId();
    const files: DeleteRecord["files"] = [{ from: model.path, to: await trashPath(model.path, model.root.path, id) }];
    const kept = await keptSidecarOf(model, operation.names);
    for (const side of [...await sideFilesOf(model, operation.names), ...kept ? [kept] : []]) {
      const to = await trashPath(side.path, side === kept ? this.services.data.path : model.root.path, id);
      files.push({ from: side.path, to, suffix: side.suffix, shared: side.shared });
    }
    const trashBytes = await totalSize(files.map(({ from }) => from));
    const row = { id: model.id, folder: below(TRASH_FOLDER, id) };
    const data: DeleteRecord = { row, files };
    const item = { action: "delete", name: model.name, path: model.path, trashBytes, data };
    const steps = files.map(({ from, to, shared }): Step => shared ? { copy: from, to } : { move: from, to });
    const commit = async (db: Database): Promise<void> => {
      await trashRow(db, row.id, row.folder);
      await operation.record(item, db);
    };
    using _ = await scanner.hold(model);
    await journal.apply(steps, { commit });
    operation.names.follow(steps);
    scanner.announce(model.kind);
  }

  /** Destroys the files of these items. */
  async empty(ids: string[]): Promise<Batch & { freedBytes: number }> {
    const before = await this.totalBytes();
    const tasks = ids.map((id) => ({
      path: id,
      run: () => this.services.history.withItem(id, (item) => this.#purge(item)),
    }));
    const batch = await runBatch(this.services, { type: "empty_trash", total: ids.length }, () => tasks);
    return { ...batch, freedBytes: Math.max(before - await this.totalBytes(), 0) };
  }

  /** The items in the trash; with `before`, those that were deleted before that time. */
  async ids(before = Number.MAX_SAFE_INTEGER): Promise<string[]> {
    const rows = await this.services.db.selectFrom("operation_items").innerJoin(
      "operations",
      "operations.id",
      "operation_id",
    )
      .select("operation_items.id").where("trash_bytes", "is not", null).where("time", "<", before).execute();
    return rows.map(({ id }) => id);
  }

  async totalBytes(): Promise<number> {
    const { bytes } = await this.services.db.selectFrom("operation_items").select(
      sql<number>`total(trash_bytes)`.as("bytes"),
    )
      .where("trash_bytes", "is not", null).executeTakeFirstOrThrow();
    return bytes;
  }

  async emptyExpired(): Promise<void> {
    const expired = await this.ids(
      Date.now() / 1000 - this.services.settings.values.trash_retention_days * DAY_SECONDS,
    );
    if (expired.length > 0) await this.empty(expired);
  }

  async #purge(item: Item): Promise<{ path: string }> {
    const { db, library: { roots } } = this.services;
    const { files = [], row } = item.data as Partial<FilesRecord> & Pick<DeleteRecord, "row">;
    const paths = files.map(({ to }) => item.locate(to)).filter(isInTrash);
    if (paths.length === 0) throw new AppError("not_found", `${item.name} is not in the trash.`);
    for (const path of paths) {
      for (const { root } of roots.holding(path)) requireOnline(root);
      if (!await isFolder(trashTopOf(path))) throw new AppError("conflict", `${trashTopOf(path)} cannot be reached.`);
      await explaining(path, unlessAbsent(retryWhileLocked(() => Deno.remove(path))));
    }
    await tidyTrash(paths);
    if (row) await db.deleteFrom("models").where("id", "=", row.id).where("folder", "=", row.folder).execute();
    await db.updateTable("operation_items").set({ state: "purged", trash_bytes: null }).where("id", "=", item.id)
      .execute();
    return { path: item.path };
  }

  async #restore(item: Item<DeleteRecord>, { names, signal }: UndoContext): Promise<void> {
    const { library: { roots, scanner }, journal, locks, sidecars } = this.services;
    const kind = kindById(item.scope)!;
    requireOnline(roots.locate(item.path, kind).root);
    const { folder, file } = splitFolder(item.path);
    const { root, relativePath } = await scanner.listedAt(folder, kind);
    const place = { root, folder: relativePath, file };
    using _ = await locks.places(place);
    const taken = (await occupants(place, names)).find((name) => fold(name) === fold(file));
    if (taken) throw new NameTaken(below(folder, taken));

    const files = item.data.files.map((one) => ({ ...one, from: item.locate(one.from), to: item.locate(one.to) }));
    const steps: Step[] = [];
    for (const { from, to, suffix, shared } of files) {
      if (suffix !== undefined && !await exists(to)) continue;
      if (!await exists(from)) steps.push({ move: to, to: from });
      else if (suffix !== undefined && (shared || await saysTheSame(to, from, suffix))) steps.push({ discard: to });
      else throw new NameTaken(from);
    }
    const commit = async (db: Database): Promise<void> => {
      const { row } = item.data;
      const waiting = row && await db.selectFrom("models").select("id").where("id", "=", row.id)
        .where("folder", "=", row.folder).where(sql<boolean>`hidden & ${TRASHED}`).executeTakeFirst();
      if (waiting) await moveRow(db, waiting.id, place);
      await item.markUndone(db);
    };
    {
      using _ = await scanner.hold(place);
      await journal.apply(steps, { signal, commit });
    }
    names.follow(steps);
    await tidyTrash(files.map(({ to }) => to));
    await sidecars.refresh(place);
    await sidecars.refreshSharers(place);
  }
}
