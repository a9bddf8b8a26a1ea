/** Changes where the index has a model, which keeps its id, its hash and what other tables say of it. */
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { HIDDEN } from "../../db/tables/library.ts";
import { TRASHED } from "../../db/tables/organize.ts";
import { fold } from "../../formats/text.ts";
import type { Model, ModelPlace } from "../model.ts";

declare module "../../jobs/events.ts" {
  interface EventMap {
    /** A model was renamed or moved: by this program, by an undo, or by hand. */
    modelMoved: { model: Model; from: Pick<Model, "folder" | "file" | "stem" | "path"> };
  }
}

const ABSENT = HIDDEN.missing | TRASHED;

/** Replaces the row of a missing model that is still at the place. The next refresh fills in the rest. */
export async function moveRow(
  db: Database,
  id: number,
  { root, folder, file }: ModelPlace,
  mtime?: number,
): Promise<void> {
  await db.deleteFrom("models").where("root_id", "=", root.id).where("folder", "=", folder).where("file", "=", file)
    .where("id", "!=", id).execute();
  const hidden = sql<number>`hidden & ~${ABSENT}`;
  await db.updateTable("models").set({ kind: root.kind.id, root_id: root.id, folder, file, mtime, hidden, stamp: "" })
    .where("id", "=", id).execute();
}

/** `folder` is one that no model can have, so that the old place is free. */
export async function trashRow(db: Database, id: number, folder: string): Promise<void> {
  await db.updateTable("models").set({ folder, hidden: sql`hidden | ${ABSENT}` }).where("id", "=", id).execute();
}

/** Makes the model's present name, and all its earlier ones, lead to the new place. */
export async function rememberName(db: Database, from: Model, to: ModelPlace): Promise<void> {
  const now = { now_folder: to.folder, now_file: to.file };
  const earlier = await db.deleteFrom("former_names").where("kind", "=", from.kind.id)
    .where("now_folder", "=", from.folder).where("now_file", "=", from.file).returning(["stem_key", "folder_key"])
    .execute();
  const names = [...earlier, { stem_key: fold(from.stem), folder_key: fold(from.folder) }];
  await db.insertInto("former_names").orIgnore().values(
    names.map((name) => ({ ...name, ...now, kind: to.root.kind.id })),
  )
    .execute();
}
