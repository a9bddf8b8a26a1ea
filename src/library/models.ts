import { sql } from "kysely";
import type { Database } from "../db/database.ts";
import { listOf } from "../db/lists.ts";
import { HIDDEN } from "../db/tables/library.ts";
import { AppError } from "../formats/errors.ts";
import type { Kind } from "../formats/kinds.ts";
import { below, extensionOf, splitFolder, stemOf } from "../formats/paths.ts";
import { fold, naturalKey } from "../formats/text.ts";
import type { Model, ModelDetails, ModelPlace } from "./model.ts";
import type { Roots } from "./roots.ts";

// One JSON array for each row: making a row object in the driver costs more than parsing this does.
const PACKED = sql<string>`'[' || json_array(
  id, root_id, folder, file, size, mtime, added, sha256, hash_state, hidden, usage_count, update_available
) || ',' || json || ']'`;

type Packed = [
  [number, number, string, string, number, number, number, string | null, Model["hashState"], number, number, number],
  ModelDetails,
];

/** Looks up single models in the index. Excluded models are found too; missing ones only by id or place. */
export class Models {
  constructor(private readonly db: Database, private readonly roots: Roots) {}

  /** In the order of the ids. Those that are not in the library in use are left out. */
  async byIds(ids: readonly number[]): Promise<Model[]> {
    const rows = await this.db.selectFrom("models").innerJoin("model_details", "model_id", "id")
      .select(PACKED.as("packed")).where("id", "in", listOf(ids)).execute();
    const models = new Map<number, Model>();
    for (const { packed } of rows) {
      const [columns, details] = JSON.parse(packed) as Packed;
      const [id, rootId, folder, file, size, mtime, added, sha256, hashState, hidden, usageCount, update] = columns;
      const root = this.roots.byId(rootId);
      if (!root) continue;
      models.set(id, {
        ...details,
        id,
        kind: root.kind,
        root,
        folder,
        file,
        stem: stemOf(file),
        path: below(root.path, folder, file),
        size,
        mtime,
        added,
        sha256: sha256 ?? "",
        hashState,
        missing: Boolean(hidden & HIDDEN.missing),
        usageCount,
        updateAvailable: Boolean(update),
      });
    }
    return ids.flatMap((id) => models.get(id) ?? []);
  }

  async byId(id: number): Promise<Model | undefined> {
    return (await this.byIds([id]))[0];
  }

  async atPlace({ root, folder, file }: ModelPlace): Promise<Model | undefined> {
    const row = await this.db.selectFrom("models").select("id")
      .where("root_id", "=", root.id).where("folder", "=", folder).where("file", "=", file).executeTakeFirst();
    return row && await this.byId(row.id);
  }

  /** The model with this absolute path, which is how the API names models. */
  async at(path: string, kind?: Kind): Promise<Model> {
    this.roots.locate(path, kind);
    for (const { root, relativePath } of this.roots.holding(path, kind)) {
      const model = await this.atPlace({ root, ...splitFolder(relativePath) });
      if (model && !model.missing) return model;
    }
    throw new AppError("not_found", `There is no model at ${path}.`);
  }

  /**
   * The models that a name from a workflow may mean: `ink`, `styles/ink` or `styles\ink.safetensors`, in any case.
   * The best match is first: the named folder before others, then the exact spelling, then listed before excluded.
   * A name that no model has any more, or not in the named folder, leads to the model that had it.
   */
  async named(kind: Kind, name: string): Promise<Model[]> {
    const { folder, file } = splitFolder(name.trim().replaceAll("\\", "/"));
    const stems = kind.extensions.includes(extensionOf(file)) ? [stemOf(file), file] : [file];
    const rows = await this.db.selectFrom("models").select("id")
      .where("kind", "=", kind.id).where("hidden", "in", [0, HIDDEN.excluded])
      .where("stem_order", "in", stems.map(naturalKey)).where("stem_key", "in", stems.map(fold)).execute();
    const rank = (model: Model): number =>
      (fold(model.folder) === fold(folder) ? 0 : 4) + ([model.file, model.stem].includes(file) ? 0 : 2) +
      Number(model.excluded);
    const found = (await this.byIds(rows.map(({ id }) => id))).sort((a, b) => rank(a) - rank(b) || a.id - b.id);
    if (found[0] && (!folder || fold(found[0].folder) === fold(folder))) return found;
    const former = await this.#formerlyNamed(kind, stems, folder);
    if (former.length > 0 || found.length > 0) return former.length > 0 ? former : found;
    return await this.#formerlyNamed(kind, stems);
  }

  async #formerlyNamed(kind: Kind, stems: string[], folder?: string): Promise<Model[]> {
    const rows = await this.db.selectFrom("former_names")
      .innerJoin("models", (join) => join.onRef("folder", "=", "now_folder").onRef("file", "=", "now_file"))
      .select("id").distinct().where("root_id", "in", listOf(this.roots.of(kind).map(({ id }) => id)))
      .where("former_names.kind", "=", kind.id).where("former_names.stem_key", "in", stems.map(fold))
      .$if(folder !== undefined, (query) => query.where("folder_key", "=", fold(folder!))).execute();
    return await this.#present(rows, kind);
  }

  /** The models with a hash of any of the three lengths: SHA-256, AutoV2 (10 digits) or AutoV3 (12). */
  async withHash(hash: string, kind?: Kind): Promise<Model[]> {
    const digits = hash.trim().toLowerCase();
    if (!/^[0-9a-f]{10,64}$/.test(digits)) return [];
    const rows = await this.db.selectFrom("models").select("id")
      .where((eb) => eb.or([eb.between("sha256", digits, digits + "g"), eb("autov3", "=", digits)])).execute();
    return await this.#present(rows, kind);
  }

  async withVersionId(versionId: number, kind?: Kind): Promise<Model[]> {
    const rows = await this.db.selectFrom("models").select("id").where("version_id", "=", versionId).execute();
    return await this.#present(rows, kind);
  }

  async #present(rows: { id: number }[], kind: Kind | undefined): Promise<Model[]> {
    const models = await this.byIds(rows.map(({ id }) => id));
    return models.filter((model) => !model.missing && (!kind || model.kind === kind));
  }
}
