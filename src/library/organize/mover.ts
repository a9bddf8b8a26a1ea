import { dirname } from "node:path";
import type { Database } from "../../db/database.ts";
import { missingFolders, removeEmptyFolders } from "../../files/folders.ts";
import { mtimeOf } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { checkFileName, SKIPPED_FOLDERS } from "../../formats/file_names.ts";
import type { Kind } from "../../formats/kinds.ts";
import { absolute, below, relativeInside, splitFolder, stemOf } from "../../formats/paths.ts";
import { METADATA_SUFFIXES } from "../../formats/side_files.ts";
import { fold } from "../../formats/text.ts";
import { pathOf, requireOnline } from "../edit/model_locks.ts";
import type { Model, ModelPlace } from "../model.ts";
import type { Root } from "../roots.ts";
import { FolderNames } from "./folder_names.ts";
import type { Item, Operation, UndoContext } from "./history.ts";
import { moveRow, rememberName } from "./index_places.ts";
import { alternativeNames, folderOf, hasStemOf, NameTaken, occupants, placement } from "./placement.ts";
import type { ChangeServices } from "./services.ts";
import { findSubject, type Subject, subjectOf } from "./subject.ts";

export interface MoveOptions {
  /** Take a free name if the wanted one is in use, instead of refusing. */
  keepBoth?: boolean;
  signal?: AbortSignal;
}

export interface Moved {
  model: Model;
  /** The new paths of the model and its side files. */
  files: string[];
}

interface MoveRecord {
  subject: Subject;
  /** The outermost folder that was made for it. */
  madeFolder?: string;
}

interface Relocation {
  names: FolderNames;
  signal?: AbortSignal;
  isUndo?: boolean;
  commit(db: Database): Promise<void>;
}

/** Renames and moves models with their side files. */
export class Mover {
  constructor(private readonly services: ChangeServices) {
    services.history.define<MoveRecord>("move", (item, context) => this.#undo(item, context));
  }

  /** `stem` is the new name without an extension. */
  async rename(model: Model, stem: string, operation: Operation): Promise<Moved> {
    if (stem !== model.stem) checkFileName(stem);
    const { root, folder, file } = model;
    return await this.move(model, { root, folder, file: stem + file.slice(model.stem.length) }, operation);
  }

  /** The root may be of another kind. */
  async move(wanted: Model, place: ModelPlace, operation: Operation, options: MoveOptions = {}): Promise<Moved> {
    const { names } = operation;
    const to = options.keepBoth ? await this.firstFree(wanted, place, names) : place;
    using held = await this.services.locks.model(wanted, to);
    const { model } = held;
    if (model.path !== wanted.path) throw new AppError("conflict", `${wanted.path} has just been moved. Try again.`);
    if (model.path === pathOf(to)) return { model, files: [] };
    const [madeFolder] = await missingFolders(folderOf(to));
    const data: MoveRecord = { subject: subjectOf(model), madeFolder };
    const item = { action: "move", name: model.name, path: model.path, newPath: pathOf(to), data };
    return await this.#relocate(model, to, {
      names,
      signal: options.signal,
      commit: (db) => operation.record(item, db),
    });
  }

  /** The folder of the library that an absolute path from outside names. It need not exist yet. */
  async folderAt(path: string, kind: Kind): Promise<Pick<ModelPlace, "root" | "folder">> {
    const { library: { roots, scanner }, workers } = this.services;
    requireOnline(roots.locate(path, kind).root);
    const { root, relativePath } = await scanner.listedAt(absolute(path), kind);
    const folder = await new FolderNames(workers).spelling(root.path, relativePath);
    for (const made of await missingFolders(below(root.path, folder))) checkFileName(splitFolder(made).file);
    const skipped = folder.split("/").find((segment) => SKIPPED_FOLDERS.test(segment));
    if (skipped) throw new AppError("invalid", `Models in ${skipped} would not be listed.`);
    return { root, folder };
  }

  /** A name for a new file in a folder, under which it meets no other model and no other model's notes. */
  async freeName(root: Root, folder: string, file: string, sha256 = ""): Promise<string> {
    const names = new FolderNames(this.services.workers);
    const candidates = alternativeNames(file, sha256);
    for (;;) {
      const name = candidates.next().value;
      const isInTheWay = (other: string): boolean =>
        hasStemOf(name)(other) || fold(other) === fold(stemOf(name) + METADATA_SUFFIXES.sidecar);
      if (!(await occupants({ root, folder, file: name }, names)).some(isInTheWay)) return name;
    }
  }

  /** Why the model cannot go there as the disk is now, if it cannot. */
  async obstacle(model: Model, to: ModelPlace, names: FolderNames): Promise<string | undefined> {
    try {
      if (pathOf(to) !== model.path) await placement(model, to, names);
    } catch (error) {
      if (error instanceof NameTaken) return error.message;
      throw error;
    }
  }

  async firstFree(model: Model, place: ModelPlace, names: FolderNames): Promise<ModelPlace> {
    const candidates = alternativeNames(place.file, model.sha256);
    for (;;) {
      const to = { root: place.root, folder: place.folder, file: candidates.next().value };
      if (!await this.obstacle(model, to, names)) return to;
    }
  }

  async #relocate(held: Model, to: ModelPlace, { names, signal, isUndo, commit }: Relocation): Promise<Moved> {
    const { library: { scanner }, journal, sidecars, events } = this.services;
    requireOnline(to.root);
    this.#requireListed(to);
    const from = await sidecars.refresh(held);
    const { steps, renamed } = await placement(from, to, names, isUndo);
    {
      using _ = await scanner.hold(from, to);
      let mtime = from.mtime;
      await journal.apply(steps, {
        signal,
        // Another drive may keep coarser times, which must not look like new content.
        beforeCommit: async () => void (mtime = mtimeOf(await Deno.stat(pathOf(to)))),
        commit: async (db) => {
          await moveRow(db, from.id, to, mtime);
          await rememberName(db, from, to);
          await commit(db);
        },
      });
    }
    names.follow(steps);
    const model = await sidecars.followMove(to, renamed);
    await sidecars.refreshSharers(from);
    scanner.announce(from.kind);
    events.emit("modelMoved", { model, from });
    return { model, files: [...renamed.values()] };
  }

  /** A folder inside a root may be the root of another kind, where the model would not be listed. */
  #requireListed(to: ModelPlace): void {
    const holders = this.services.library.roots.holding(pathOf(to));
    const innermost = holders.filter(({ relativePath }) => relativePath === holders[0]!.relativePath);
    if (innermost.some(({ root }) => root.kind === to.root.kind)) return;
    throw new AppError("invalid", `${folderOf(to)} is not a folder for ${to.root.kind.title}.`);
  }

  /** Takes back only what the move changed, the folder or the name, and takes along the side files of today. */
  async #undo(item: Item<MoveRecord>, { names, signal }: UndoContext): Promise<void> {
    const { library: { models, roots, scanner }, locks } = this.services;
    const [before, after] = [splitFolder(item.path), splitFolder(item.newPath!)];
    const wanted = await findSubject(models, item.data.subject, item.newPath!);
    const to = {
      root: wanted.root,
      folder: wanted.folder,
      file: before.file === after.file ? wanted.file : before.file,
    };
    if (before.folder !== after.folder) {
      const holders = roots.holding(item.path);
      const { kind } = holders.find(({ root }) => root.kind === wanted.kind)?.root ?? roots.locate(item.path).root;
      const { root, relativePath } = await scanner.listedAt(dirname(item.path), kind);
      Object.assign(to, { root, folder: relativePath });
    }
    using held = await locks.model(wanted, to);
    if (held.model.path === pathOf(to)) return await item.markUndone();
    await this.#relocate(held.model, to, { names, signal, isUndo: true, commit: item.markUndone });

    const made = item.data.madeFolder && item.locate(item.data.madeFolder);
    if (made && relativeInside(made, after.folder) !== undefined) await removeEmptyFolders(after.folder, dirname(made));
  }
}
