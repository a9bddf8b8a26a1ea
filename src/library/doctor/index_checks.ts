/** Checks of the database, and of whether it says what the disk does. */
import { sql } from "kysely";
import { databaseFile, markDamaged } from "../../db/database.ts";
import { HIDDEN } from "../../db/tables/library.ts";
import { below } from "../../formats/paths.ts";
import type { Root } from "../roots.ts";
import { hasSameContent } from "../scan/index_rows.ts";
import { knownModels } from "../scan/index_writer.ts";
import type { Check, DoctorServices } from "./check.ts";

const IS_PRESENT = sql<boolean>`hidden & ${HIDDEN.missing | HIDDEN.inactiveRoot} = 0`;
const PAGE = 5000;

const database: Check = {
  id: "database",
  title: "Database",
  severity: "error",
  advice: "The database is damaged. Your notes are safe in their sidecars, and a repair rebuilds it.",
  find: ({ workers, data }) => workers.scan.run("databaseDamage", databaseFile(data.path)),
  async repair(services): Promise<void> {
    const file = databaseFile(services.data.path);
    // Damage that this cannot mend is found again below.
    await sql`REINDEX`.execute(services.db).then(() => rebuildSearch(services)).catch(() => undefined);
    const [damage] = await services.workers.scan.run("databaseDamage", file);
    if (damage) throw markDamaged(services.data.path, damage);
  },
};

function rebuildSearch({ db }: DoctorServices): Promise<unknown> {
  return sql`INSERT INTO model_search (model_search) VALUES ('rebuild')`.execute(db);
}

const search: Check = {
  id: "search",
  title: "Search",
  severity: "error",
  advice: "A search for these names does not find them. A repair rebuilds the search index.",
  find: ({ workers, data }) => workers.scan.run("unsearchableModels", databaseFile(data.path)),
  repair: rebuildSearch,
};

async function* differencesIn({ db, library }: DoctorServices, root: Root): AsyncGenerator<string> {
  const seen = new Set<number>();
  const unreadable: string[] = [];
  for await (const { models, obstacles } of library.scanner.walk(root)) {
    unreadable.push(...obstacles.filter(({ mayHideModels }) => mayHideModels).map(({ path }) => path));
    for (const [folder, entries] of Map.groupBy(models, ({ folder }) => folder)) {
      const indexed = await knownModels(db, root.id, folder, entries.map(({ file }) => file));
      for (const entry of entries) {
        const [known, path] = [indexed.get(entry.file), below(root.path, folder, entry.file)];
        if (known) seen.add(known.id);
        if (!known || known.hidden & HIDDEN.missing) yield `${path} is not listed`;
        else if (!hasSameContent(entry, known) || ![entry.stamp, "incomplete"].includes(known.stamp)) {
          yield `${path} has changed`;
        }
      }
    }
  }
  for (let after = 0;;) {
    const rows = await db.selectFrom("models").leftJoin("model_details", "model_id", "id")
      .select(["id", "folder", "file", "model_id"]).where(sql<boolean>`+root_id = ${root.id}`).where(IS_PRESENT)
      .where("id", ">", after).orderBy("id").limit(PAGE).execute();
    for (const { id, folder, file, model_id } of rows) {
      const isHidden = unreadable.some((path) => !path || `${below(folder, file)}/`.startsWith(`${path}/`));
      if (!seen.has(id) && !isHidden) yield `${below(root.path, folder, file)} is listed but not there`;
      else if (model_id === null) yield `${below(root.path, folder, file)} has lost its details`;
    }
    if (rows.length < PAGE) return;
    after = rows.at(-1)!.id;
  }
}

const index: Check = {
  id: "index",
  title: "Index and disk",
  severity: "warning",
  advice:
    "The index differs from the disk. A repair reads every model's side files and header again, and keeps the hashes.",
  async *find(services): AsyncGenerator<string> {
    const { roots, scanner } = services.library;
    for (const root of roots.all()) {
      await scanner.running(root.kind)?.finished;
      if (root.online) yield* differencesIn(services, root);
    }
  },
  async repair({ library: { roots, scanner } }): Promise<void> {
    for (const kind of new Set(roots.all().map(({ kind }) => kind))) await scanner.scan(kind, { full: true });
  },
};

export const INDEX_CHECKS: readonly Check[] = [database, search, index];
