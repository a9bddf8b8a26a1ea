/** The last step of a scan: writes batches of models to the index. */
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { listOf, rowsOf } from "../../db/lists.ts";
import { HIDDEN, type ModelsTable } from "../../db/tables/library.ts";
import { words } from "../../formats/text.ts";
import { type IndexRows, type Known, KNOWN_COLUMNS, tagKey } from "./index_rows.ts";

const MAX_WORD_LENGTH = 100;

export async function knownModels(
  db: Database,
  rootId: number,
  folder: string,
  files: string[],
): Promise<Map<string, Known>> {
  const rows = await db.selectFrom("models").select(KNOWN_COLUMNS)
    .where("root_id", "=", rootId).where("folder", "=", folder).where("file", "in", listOf(files)).execute();
  return new Map(rows.map((row) => [row.file, row]));
}

async function upsertModels(db: Database, batch: IndexRows[]): Promise<number[]> {
  const columns = Object.keys(batch[0]!.model) as (keyof IndexRows["model"])[];
  const saved = await db.insertInto("models").columns(columns)
    .expression(rowsOf(columns.length, batch.map(({ model }) => columns.map((column) => model[column]))))
    .onConflict((conflict) =>
      conflict.columns(["root_id", "folder", "file"])
        .doUpdateSet(Object.fromEntries(columns.map((column) => [column, sql.ref(`excluded.${column}`)])))
    )
    .returning(["id", "root_id", "folder", "file"]).execute();
  const key = (row: Pick<ModelsTable, "root_id" | "folder" | "file">): string =>
    `${row.root_id}/${row.folder}/${row.file}`;
  const ids = new Map(saved.map((row) => [key(row), row.id]));
  return batch.map(({ model }) => ids.get(key(model))!);
}

async function writeTags(db: Database, batch: IndexRows[], ids: number[]): Promise<void> {
  const tags = batch.flatMap(({ details }, index) => details.tags.map((tag) => [tagKey(tag), ids[index], tag.trim()]));
  await db.deleteFrom("model_tags").where("model_id", "in", listOf(ids)).execute();
  await db.insertInto("model_tags").orIgnore().columns(["tag_key", "model_id", "tag"])
    .expression(rowsOf(3, tags)).execute();
}

async function writeWords(db: Database, batch: IndexRows[]): Promise<void> {
  const searched = batch.flatMap(({ model }) => [model.stem_key, model.name_key, model.tags_key, model.creator_key]);
  const vocabulary = [...new Set(words(searched.join(" ")))].filter(({ length }) => length <= MAX_WORD_LENGTH);
  await db.insertInto("search_words").orIgnore().columns(["length", "word"])
    .expression(sql`SELECT length(value), value FROM json_each(${JSON.stringify(vocabulary)})`).execute();
}

/** Adds or replaces models by their place, which keeps their ids. Returns the ids. */
export function writeModels(database: Database, batch: IndexRows[]): Promise<number[]> {
  if (batch.length === 0) return Promise.resolve([]);
  return database.transaction().execute(async (db) => {
    const ids = await upsertModels(db, batch);
    await db.replaceInto("model_details").columns(["model_id", "json"])
      .expression(rowsOf(2, batch.map(({ details }, index) => [ids[index], details]))).execute();
    await writeTags(db, batch, ids);
    await writeWords(db, batch);
    return ids;
  });
}

/** The rows stay, with their hashes and details, for the day on which the files return. */
export async function markMissing(db: Database, ids: number[]): Promise<void> {
  if (ids.length === 0) return;
  await db.updateTable("models").set({ hidden: sql`hidden | ${HIDDEN.missing}` }).where("id", "in", listOf(ids))
    .execute();
}
