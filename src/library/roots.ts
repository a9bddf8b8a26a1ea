import { type Selectable, sql } from "kysely";
import { resolveStored, toStored } from "../config/stored_paths.ts";
import { listOf } from "../db/lists.ts";
import { HIDDEN, type RootsTable } from "../db/tables/library.ts";
import { mtimeOf, tryStat, unlessAbsent } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { type FolderKey, type Kind, KINDS } from "../formats/kinds.ts";
import { absolute, below, relativeInside } from "../formats/paths.ts";
import { seedFrom } from "../formats/random.ts";
import { compareFolded } from "../formats/text.ts";
import type { Foundation } from "../foundation.ts";

export interface Root {
  readonly id: number;
  readonly kind: Kind;
  readonly folderKey: FolderKey;
  /** Absolute, as the user named it. It may be a link. */
  readonly path: string;
  /** In the data folder: holds, in the same subfolders, the sidecars that cannot be written beside their models. */
  readonly sidecarFolder: string;
  /** False while its drive is absent. Its models stay listed. */
  online: boolean;
}

export interface Located {
  root: Root;
  /** Empty for the root itself. */
  relativePath: string;
}

export const SIDECARS_FOLDER = "sidecars";

const SAMPLED_MODELS = 8;

/** The folders of the library in use. */
export class Roots {
  #roots: Root[] = [];

  constructor(private readonly base: Pick<Foundation, "db" | "settings" | "data">) {}

  all(): readonly Root[] {
    return this.#roots;
  }

  of(kind: Kind): Root[] {
    return this.#roots.filter((root) => root.kind === kind);
  }

  byId(id: number): Root | undefined {
    return this.#roots.find((root) => root.id === id);
  }

  /** Every root that holds the path, the innermost first. Roots may lie inside one another. */
  holding(path: string, kind?: Kind): Located[] {
    if (path.includes("\0")) return [];
    const target = absolute(path);
    return (kind ? this.of(kind) : this.#roots)
      .flatMap((root) => {
        const relativePath = relativeInside(root.path, target);
        return relativePath === undefined ? [] : [{ root, relativePath }];
      })
      .sort((a, b) => a.relativePath.length - b.relativePath.length);
  }

  /** The check that every path from outside passes before it is used. */
  locate(path: string, kind?: Kind): Located {
    const [found] = this.holding(path, kind);
    if (found) return found;
    throw new AppError("invalid", `${path} is outside the library's ${kind ? `${kind.singular} ` : ""}folders.`);
  }

  async setOnline(root: Root, online: boolean): Promise<void> {
    root.online = online;
    await this.base.db.updateTable("roots").set({ online: Number(online) }).where("id", "=", root.id).execute();
  }

  /** Brings the roots in line with the settings, and returns the kinds whose roots changed. */
  async sync(): Promise<Kind[]> {
    const wanted = this.#configured();
    const roots: Root[] = [];
    for (const { kind, folderKey, path } of wanted) {
      const { id, online, path: stored } = await this.#rowFor(folderKey.key, path, wanted.map((root) => root.path));
      const sidecarFolder = this.#sidecarFolder(stored);
      const unchanged = this.#roots.find((root) => root.id === id && root.path === path);
      roots.push(unchanged ?? { id, kind, folderKey, path, sidecarFolder, online: Boolean(online) });
    }
    await this.#activateOnly(roots.map(({ id }) => id));
    const differing = [...new Set(roots).symmetricDifference(new Set(this.#roots))];
    this.#roots = roots;
    return KINDS.filter((kind) => differing.some((root) => root.kind === kind));
  }

  #configured(): Pick<Root, "kind" | "folderKey" | "path">[] {
    const { folder_paths, extra_folder_paths } = this.base.settings.values;
    return KINDS.flatMap((kind) =>
      kind.folders.flatMap((folderKey) => {
        const paths = [folderKey.key, ...folderKey.aliases]
          .flatMap((key) => [...folder_paths[key] ?? [], ...extra_folder_paths[key] ?? []]);
        return [...new Set(paths.filter(Boolean))].sort(compareFolded).map((path) => ({ kind, folderKey, path }));
      })
    );
  }

  /** Named after the stored path and not the id, so that it is found again when the index is rebuilt. */
  #sidecarFolder(stored: string): string {
    return below(this.base.data.path, SIDECARS_FOLDER, seedFrom(stored).toString(16).padStart(8, "0"));
  }

  async #rowFor(key: string, path: string, inUse: string[]): Promise<Selectable<RootsTable>> {
    const { db, data } = this.base;
    const rows = (await db.selectFrom("roots").selectAll().where("key", "=", key).execute())
      .map((row) => ({ ...row, resolved: resolveStored(data, row.path) }));
    let known = rows.find(({ resolved }) => resolved === path);
    if (known && !data.portable) return known;
    for (const row of rows.filter(({ resolved }) => !inUse.includes(resolved))) {
      if (!known && await this.#hasMovedTo(row.id, row.resolved, path)) known = row;
    }
    const stored = await toStored(data, path);
    if (known && known.path !== stored) {
      await unlessAbsent(Deno.rename(this.#sidecarFolder(known.path), this.#sidecarFolder(stored)));
    }
    const saved = known
      ? db.updateTable("roots").set({ path: stored }).where("id", "=", known.id).returningAll()
      : db.insertInto("roots").values({ key, path: stored }).returningAll();
    return await saved.executeTakeFirstOrThrow();
  }

  /** Whether a new root is a known one under another drive letter or mount point, so that nothing is hashed again. */
  async #hasMovedTo(rootId: number, oldPath: string, newPath: string): Promise<boolean> {
    const samples = await this.base.db.selectFrom("models").select(["folder", "file", "size", "mtime"])
      .where("root_id", "=", rootId).where(sql<boolean>`hidden & ${HIDDEN.missing} = 0`).limit(SAMPLED_MODELS)
      .execute();
    const moved = await Promise.all(samples.map(async ({ folder, file, size, mtime }) => {
      const info = await tryStat(below(newPath, folder, file));
      return info?.size === size && mtimeOf(info) === mtime && !await tryStat(below(oldPath, folder, file));
    }));
    return moved.filter(Boolean).length > samples.length / 2;
  }

  #activateOnly(ids: number[]): Promise<void> {
    return this.base.db.transaction().execute(async (db) => {
      const isWanted = sql<number>`(id IN ${listOf(ids)})`;
      const flipped = await db.updateTable("roots").set({ active: isWanted }).where("active", "!=", isWanted)
        .returning(["id", "active"]).execute();
      for (const { id, active } of flipped) {
        const hidden = active
          ? sql<number>`hidden & ~${HIDDEN.inactiveRoot}`
          : sql<number>`hidden | ${HIDDEN.inactiveRoot}`;
        await db.updateTable("models").set({ hidden }).where("root_id", "=", id).execute();
      }
    });
  }
}
