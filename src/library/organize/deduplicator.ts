import type { Database } from "../../db/database.ts";
import { explained } from "../../files/failures.ts";
import { exists } from "../../files/folders.ts";
import { isSameFile, mtimeOf } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { below, extensionOf } from "../../formats/paths.ts";
import { mergedSidecar } from "../../formats/sidecar_merge.ts";
import type { Editor } from "../edit/editor.ts";
import { requireOnline } from "../edit/model_locks.ts";
import { firstSidecar, previewPath } from "../edit/sidecar_defaults.ts";
import type { Model } from "../model.ts";
import type { Item, Operation } from "./history.ts";
import { folderOf } from "./placement.ts";
import type { ChangeServices } from "./services.ts";
import { findSubject, type Subject, subjectOf } from "./subject.ts";
import type { Trash } from "./trash.ts";

export type DeduplicationMode = "trash" | "hardlink";

interface Removal {
  mode: DeduplicationMode;
  operation: Operation;
  signal: AbortSignal;
}

/** Gets rid of copies of a model, once their bytes are known to equal those of the copy that stays. */
export class Deduplicator {
  constructor(
    private readonly services: ChangeServices,
    private readonly editor: Editor,
    private readonly trash: Trash,
  ) {
    services.history.define<Subject>("hardlink", (item, { signal }) => this.#unlink(item, signal));
  }

  /** The model with a hash that was read from its bytes. What a side file claims does not count. */
  async verified(model: Model, signal?: AbortSignal): Promise<Model> {
    const { sidecars, library: { hasher } } = this.services;
    requireOnline(model.root);
    const current = await sidecars.refresh(model);
    if (current.hashState === "computed") return current;
    await hasher.compute(current, signal);
    return await sidecars.refresh(current);
  }

  /** Returns the bytes that are won: at once by a link, and otherwise when the trash is emptied. */
  async remove(wanted: Model, staying: Model, { mode, operation, signal }: Removal): Promise<number> {
    const { sidecars, locks } = this.services;
    if (await isSameFile(wanted.path, staying.path)) {
      throw new AppError("conflict", `${wanted.path} and ${staying.path} are one file.`);
    }
    for (const { root } of [wanted, staying]) requireOnline(root);
    const compared = [await sidecars.refresh(wanted), await sidecars.refresh(staying)] as const;
    await this.#requireSameBytes(...compared, signal);
    using held = await locks.model(wanted, staying);
    const [copy, keeper] = [await sidecars.refresh(held.model), await sidecars.refresh(staying)];
    const hasChanged = (now: Model, index: number): boolean =>
      (["id", "size", "mtime"] as const).some((fact) => now[fact] !== compared[index]![fact]);
    if (copy.id === keeper.id || [copy, keeper].some(hasChanged)) {
      throw new AppError("conflict", `${copy.path} or ${keeper.path} has just changed. Try again.`);
    }
    if (mode === "hardlink") await this.#link(copy, keeper, operation);
    else {
      await this.#inherit(copy, keeper, operation);
      await this.trash.deleteHeld(copy, operation);
    }
    return copy.size;
  }

  /** No hash is trusted, not even our own: the file that stays may have been damaged since it was read. */
  async #requireSameBytes(copy: Model, keeper: Model, signal: AbortSignal): Promise<void> {
    try {
      for await (const isSame of this.services.workers.hash.stream("sameBytes", { a: copy.path, b: keeper.path })) {
        signal.throwIfAborted();
        if (isSame) continue;
        throw new AppError("conflict", `The bytes of ${copy.path} differ from those of ${keeper.path}.`);
      }
    } catch (error) {
      // A hash that a side file only claimed is corrected, so that the two are not offered again.
      if (error instanceof AppError) { for (const model of [copy, keeper]) await this.verified(model, signal); }
      throw explained(error, copy.path);
    }
  }

  async #inherit(copy: Model, keeper: Model, operation: Operation): Promise<void> {
    const { sidecars, files } = this.services;
    // The index knows what other programs' side files add, and the sidecar knows the rest.
    const shown = firstSidecar(copy);
    const inherited = mergedSidecar({ ...shown, ...await sidecars.read(copy), file_name: copy.stem }, shown);
    const preview = below(folderOf(keeper), keeper.stem + extensionOf(previewPath(copy)));
    const takesPreview = copy.preview && !keeper.preview && !await exists(preview);
    if (takesPreview) {
      await files.change(operation, {
        name: `${keeper.name} (preview)`,
        steps: [{ copy: previewPath(copy), to: preview }],
      });
    }
    await this.editor.editHeld(keeper, (sidecar, model) => ({
      ...mergedSidecar(mergedSidecar(sidecar, firstSidecar(model)), inherited),
      ...takesPreview && { preview_nsfw_level: copy.matureLevel },
    }), operation);
  }

  /** Both paths stay, each with its own side files. */
  async #link(copy: Model, keeper: Model, operation: Operation): Promise<void> {
    const [from, to] = await Promise.all([Deno.stat(keeper.path), Deno.stat(copy.path)]);
    if (from.dev !== to.dev) {
      throw new AppError(
        "conflict",
        `${copy.path} is on another drive than ${keeper.path}, so it cannot be a hard link.`,
      );
    }
    const item = { action: "hardlink", name: copy.name, path: copy.path, data: subjectOf(copy) };
    await this.#replace(copy, { link: await Deno.realPath(keeper.path) }, (db) => operation.record(item, db));
  }

  async #unlink(item: Item<Subject>, signal: AbortSignal): Promise<void> {
    const { locks, sidecars, library: { models } } = this.services;
    using held = await locks.model(await findSubject(models, item.data, item.path));
    await this.#replace(await sidecars.refresh(held.model), { copy: held.model.path }, item.markUndone, signal);
  }

  /** Swaps a model's file for one with the same bytes, and keeps its hash. */
  async #replace(
    model: Model,
    source: { link: string } | { copy: string },
    commit: (db: Database) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    const { journal, library: { scanner } } = this.services;
    using _ = await scanner.hold(model);
    let { mtime } = model;
    await journal.apply([{ discard: model.path }, { ...source, to: model.path }], {
      signal,
      beforeCommit: async () => void (mtime = mtimeOf(await Deno.stat(model.path))),
      commit: async (db) => {
        await db.updateTable("models").set({ mtime }).where("id", "=", model.id).execute();
        await commit(db);
      },
    });
    scanner.announce(model.kind);
  }
}
