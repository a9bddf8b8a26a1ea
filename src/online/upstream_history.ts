/** Takes over what upstream keeps in its own databases: downloads, downloaded versions and ignored updates. */
import { DatabaseSync } from "node:sqlite";
import * as z from "zod";
import type { Database } from "../db/database.ts";
import { chunks } from "../db/lists.ts";
import { EVERY_VERSION } from "../db/tables/online.ts";
import { namesIn } from "../files/folders.ts";
import { isFolder, tryStat, unlessAbsent } from "../files/read.ts";
import { scratchFolder } from "../files/scratch.ts";
import { causeOf } from "../formats/errors.ts";
import * as lenient from "../formats/lenient.ts";
import { below } from "../formats/paths.ts";
import type { Foundation } from "../foundation.ts";
import { kindOfType } from "./local_versions.ts";

const ROWS_AT_ONCE = 200;

const id = z.number().int().positive();
const whole = lenient.maybe(z.number().transform(Math.round));

const Version = z.object({
  version_id: id,
  model_id: lenient.maybe(id),
  model_type: z.string(),
  is_deleted_override: lenient.boolean,
});

const Download = z.object({
  download_id: lenient.text,
  id: whole,
  model_id: whole,
  model_version_id: whole,
  model_name: z.string().catch(""),
  version_name: z.string().catch(""),
  thumbnail_url: z.string().catch(""),
  source: lenient.text,
  file_params: lenient.text,
  status: z.string(),
  error: lenient.text,
  file_path: lenient.text,
  bytes_downloaded: z.number().transform(Math.round).catch(0),
  total_bytes: whole,
  added_at: lenient.number,
  completed_at: lenient.number,
  is_already_exists: lenient.boolean,
});

/** The rows of a table that fit. A table that this version of upstream did not have has none. */
type Read = <Row>(table: string, schema: z.ZodType<Row>) => Row[];

async function importVersions(db: Database, read: Read): Promise<void> {
  const rows = read("downloaded_model_versions", Version).map((row) => ({
    version_id: row.version_id,
    model_id: row.model_id,
    kind: kindOfType(row.model_type)?.id ?? row.model_type,
    downloaded: Number(!row.is_deleted_override),
  }));
  for (const some of chunks(rows, ROWS_AT_ONCE)) {
    await db.insertInto("downloaded_versions").orIgnore().values(some).execute();
  }
}

async function importDownloads(db: Database, read: Read): Promise<void> {
  const now = Date.now() / 1000;
  const ended = read("download_history", Download).map((row) => ({ ...row, completed_at: row.completed_at ?? now }));
  // They have no request, so nothing starts until the user resumes them.
  const waiting = read("download_queue", Download).map((row) => ({ ...row, status: "paused", completed_at: null }));
  const rows = [...ended, ...waiting].map(({ id, is_already_exists, ...row }) => ({
    ...row,
    download_id: row.download_id ?? `upstream-${id}`,
    added_at: row.added_at ?? row.completed_at ?? now,
    reason: is_already_exists ? "already_exists" : null,
  }));
  for (const some of chunks(rows, ROWS_AT_ONCE)) await db.insertInto("downloads").orIgnore().values(some).execute();
}

async function importIgnores(db: Database, read: Read): Promise<void> {
  const rows = [
    ...read("model_update_status", z.object({ model_id: id, should_ignore_model: z.literal(1) }))
      .map(({ model_id }) => ({ model_id, version_id: EVERY_VERSION })),
    ...read("model_update_versions", z.object({ model_id: id, version_id: id, should_ignore: z.literal(1) }))
      .map(({ model_id, version_id }) => ({ model_id, version_id })),
  ];
  for (const some of chunks(rows, ROWS_AT_ONCE)) {
    await db.insertInto("ignored_updates").orIgnore().values(some).execute();
  }
}

/** Reads a copy, because SQLite writes files beside a database that it opens, even for reading. */
async function importFile({ db, data }: Foundation, file: string, take: typeof importVersions): Promise<void> {
  await using scratch = await scratchFolder(data.path, "import");
  const copy = below(scratch.path, "copy");
  for (const suffix of ["", "-wal"]) await unlessAbsent(Deno.copyFile(file + suffix, copy + suffix));
  using source = new DatabaseSync(copy);
  const read: Read = (table, schema) => {
    if (!source.prepare("SELECT 1 FROM sqlite_master WHERE name = ?").get(table)) return [];
    return source.prepare(`SELECT * FROM ${table}`).all().flatMap((row) => schema.safeParse(row).data ?? []);
  };
  await db.transaction().execute((transaction) => take(transaction, read));
}

/** `folder` is upstream's settings folder, or an unpacked backup. What is known here already stays as it is. */
export async function importUpstreamHistory(base: Foundation, folder: string): Promise<void> {
  const updates = below(folder, "cache/model_update");
  const names = await namesIn(updates);
  const files: [string, typeof importVersions][] = [
    [below(folder, "cache/download_history/downloaded_versions.sqlite"), importVersions],
    [below(folder, "cache/download_history/download_queue.sqlite"), importDownloads],
  ];
  for (const name of names.filter((name) => name.endsWith(".sqlite"))) {
    files.push([below(updates, name), importIgnores]);
  }
  for (const [file, take] of files) {
    if (!await tryStat(file)) continue;
    await importFile(base, file, take).catch((error: unknown) => {
      base.log.warn(`${file} of ComfyUI LoRA Manager was not imported: ${causeOf(error)}.`);
    });
  }
}

/** Only once, so that what the user removes here does not come back. */
export async function importUpstreamHistoryOnce(base: Foundation): Promise<void> {
  const { db, settings, data } = base;
  // The data folder is not recorded by its path, which changes on a portable drive.
  for (const [folder, path] of [[settings.values.upstream_folder, settings.values.upstream_folder], [".", data.path]]) {
    if (!folder || !await isFolder(below(path!, "cache"))) continue;
    if (await db.selectFrom("imported_histories").selectAll().where("folder", "=", folder).executeTakeFirst()) continue;
    await importUpstreamHistory(base, path!);
    await db.insertInto("imported_histories").values({ folder }).execute();
  }
}
