/** The last step of a scan: writes batches of models to the index. */
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { listOf } from "../../db/lists.ts";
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

/** Rows go to SQLite as one JSON parameter, so one small prepared statement serves batches of any size. */
function jsonRows(rows: unknown[][]): ReturnType<typeof sql> {
  const columns = rows[0]?.map((_, index) => `value ->> ${index}`) ?? [];
  return sql`SELECT ${sql.raw(columns.join(", "))} FROM jsonb_each(${JSON.stringify(rows)}) WHERE true`;
}

async function upsertModels(db: Database, batch: IndexRows[]): Promise<number[]> {
  const columns = Object.keys(batch[0]!.model) as (keyof ModelsTable)[];
  const saved = await db.insertInto("models").columns(columns)
    .expression(jsonRows(batch.map(({ model }) => Object.values(model))))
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

/** Adds or replaces models by their place, which keeps their ids. Returns the ids. */
export function writeModels(database: Database, batch: IndexRows[]): Promise<number[]> {
  if (batch.length === 0) return Promise.resolve([]);
  return database.transaction().execute(async (db) => {
    const ids = await upsertModels(db, batch);
    await db.replaceInto("model_details").columns(["model_id", "json"])
      .expression(jsonRows(batch.map(({ details }, index) => [ids[index], JSON.stringify(details)]))).execute();

    await db.deleteFrom("model_tags").where("model_id", "in", listOf(ids)).execute();
    const tags = batch.flatMap(({ details }, index) =>
      details.tags.map((tag) => [tagKey(tag), ids[index], tag.trim()])
    );
    if (tags.length > 0) {
      await db.insertInto("model_tags").orIgnore().columns(["tag_key", "model_id", "tag"]).expression(jsonRows(tags))
        .execute();
    }

    const searched = batch.map(({ model }) => [model.stem_key, model.name_key, model.tags_key, model.creator_key]);
    const vocabulary = [...new Set(words(searched.flat().join(" ")))].filter(({ length }) => length <= MAX_WORD_LENGTH);
    if (vocabulary.length > 0) {
      await db.insertInto("search_words").orIgnore().columns(["length", "word"])
        .expression(jsonRows(vocabulary.map((word) => [word.length, word]))).execute();
    }
    return ids;
  });
}

/** The rows stay, with their hashes and details, for the day on which the files return. */
export async function markMissing(db: Database, ids: number[]): Promise<void> {
  if (ids.length === 0) return;
  await db.updateTable("models").set({ hidden: sql`hidden | ${HIDDEN.missing}` }).where("id", "in", listOf(ids))
    .execute();
}
