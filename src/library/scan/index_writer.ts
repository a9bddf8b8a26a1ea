/** The last step of a scan: writes batches of models to the index. */
import { type Compilable, type CompiledQuery, type RawBuilder, sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { listOf, rowsOf } from "../../db/lists.ts";
import { HIDDEN } from "../../db/tables/library.ts";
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

function upsertModels(db: Database, batch: IndexRows[]): Compilable {
  const columns = Object.keys(batch[0]!.model) as (keyof IndexRows["model"])[];
  return db.insertInto("models").columns(columns)
    .expression(rowsOf(columns.length, batch.map(({ model }) => columns.map((column) => model[column]))))
    .onConflict((conflict) =>
      conflict.columns(["root_id", "folder", "file"])
        .doUpdateSet(Object.fromEntries(columns.map((column) => [column, sql.ref(`excluded.${column}`)])))
    ).returning("id");
}

/** Each model's `id`, beside its `part`. The ids of new models are not known until the statements run. */
function withIds(batch: IndexRows[], part: (rows: IndexRows) => unknown = () => null): RawBuilder<unknown> {
  const rows = batch.map((rows) => [rows.model.root_id, rows.model.folder, rows.model.file, part(rows)]);
  return sql`(
    SELECT models.id, jsonb_extract(value, '$[3]') AS part FROM jsonb_each(${JSON.stringify(rows)}) CROSS JOIN models
    ON root_id = value ->> 0 AND folder = value ->> 1 AND file = value ->> 2
  ) AS saved`;
}

function addWords(db: Database, batch: IndexRows[]): Compilable {
  const searched = batch.flatMap(({ model }) => [model.stem_key, model.name_key, model.tags_key, model.creator_key]);
  const vocabulary = [...new Set(words(searched.join(" ")))].filter(({ length }) => length <= MAX_WORD_LENGTH);
  return db.insertInto("search_words").orIgnore().columns(["length", "word"])
    .expression(sql`SELECT length(value), value FROM json_each(${JSON.stringify(vocabulary)})`);
}

/** Adds or replaces models by their place, which keeps their ids. The first statement returns the ids. */
export function modelStatements(db: Database, batch: IndexRows[]): CompiledQuery[] {
  if (batch.length === 0) return [];
  const tagsOf = ({ details }: IndexRows): string[][] => details.tags.map((tag) => [tagKey(tag), tag.trim()]);
  return [
    upsertModels(db, batch),
    db.replaceInto("model_details").columns(["model_id", "json"])
      .expression(sql`SELECT id, json(part) FROM ${withIds(batch, ({ details }) => details)}`),
    db.deleteFrom("model_tags").where("model_id", "in", sql<number>`(SELECT id FROM ${withIds(batch)})`),
    db.insertInto("model_tags").orIgnore().columns(["tag_key", "model_id", "tag"])
      .expression(sql`SELECT value ->> 0, saved.id, value ->> 1 FROM ${withIds(batch, tagsOf)}, jsonb_each(part)`),
    addWords(db, batch),
  ].map((query) => query.compile());
}

/** In no particular order. */
export function idsIn([saved = []]: unknown[][]): number[] {
  return (saved as { id: number }[]).map(({ id }) => id);
}

/** On the request thread, so only for a few models. Returns their ids. */
export function writeModels(database: Database, batch: IndexRows[]): Promise<number[]> {
  if (batch.length === 0) return Promise.resolve([]);
  return database.transaction().execute(async (db) => {
    const rows: unknown[][] = [];
    for (const statement of modelStatements(db, batch)) rows.push((await db.executeQuery(statement)).rows);
    return idsIn(rows);
  });
}

/** The rows stay, with their hashes and details, for the day on which the files return. */
export async function markMissing(db: Database, ids: number[]): Promise<void> {
  if (ids.length === 0) return;
  await db.updateTable("models").set({ hidden: sql`hidden | ${HIDDEN.missing}` }).where("id", "in", listOf(ids))
    .execute();
}
