/** Works out which files go where when a model changes its place, and whether anything is in the way. */
import { isAbsolute } from "node:path";
import { exists } from "../../files/folders.ts";
import type { Step } from "../../files/plan.ts";
import { tryStat } from "../../files/read.ts";
import { type Belonging, belongingsOf, isModelFile } from "../../formats/belongings.ts";
import { AppError } from "../../formats/errors.ts";
import { LIMITS } from "../../formats/limits.ts";
import { below, extensionOf, stemOf } from "../../formats/paths.ts";
import { METADATA_SUFFIXES } from "../../formats/side_files.ts";
import { isSameSidecar } from "../../formats/sidecar_merge.ts";
import { fold } from "../../formats/text.ts";
import { pathOf } from "../edit/model_locks.ts";
import { keptSidecarPath, readSidecarFile } from "../edit/sidecar_store.ts";
import type { Model, ModelPlace } from "../model.ts";
import type { FolderNames } from "./folder_names.ts";

export class NameTaken extends AppError {
  constructor(path: string) {
    super("conflict", `A file with this name already exists: ${path}`);
  }
}

export interface SideFile extends Belonging {
  path: string;
}

export function folderOf({ root, folder }: Pick<ModelPlace, "root" | "folder">): string {
  return below(root.path, folder);
}

export function isSidecarSuffix(suffix: string): boolean {
  return fold(suffix) === METADATA_SUFFIXES.sidecar;
}

async function present(folder: string, names: Iterable<string>): Promise<string[]> {
  const found = await Promise.all([...names].map(async (name) => await exists(below(folder, name)) ? [name] : []));
  return found.flat();
}

/** The files beside a model that belong to it. The index adds those that are newer than the folder's listing. */
export async function sideFilesOf(model: Model, names: FolderNames): Promise<SideFile[]> {
  const folder = folderOf(model);
  const listed = await present(folder, await names.like(folder, model.file));
  const isUnlisted = (name: string): boolean => !isAbsolute(name) && !listed.some((one) => fold(one) === fold(name));
  const all = [...listed, ...await present(folder, model.sideFiles.filter(isUnlisted))];
  return belongingsOf(model.file, all).map((side) => ({ ...side, path: below(folder, side.name) }));
}

/** The sidecar in the data folder, if the model has one there. */
export async function keptSidecarOf(model: Model, names: FolderNames): Promise<SideFile | undefined> {
  const path = keptSidecarPath(model);
  if (!await exists(path)) return undefined;
  const shared = (await names.like(folderOf(model), model.file))
    .some((name) => name !== model.file && isModelFile(name) && stemOf(name) === model.stem);
  return { name: path, suffix: METADATA_SUFFIXES.sidecar, path, shared };
}

export async function saysTheSame(a: string, b: string, suffix: string): Promise<boolean> {
  if (isSidecarSuffix(suffix)) {
    const [first, second] = await Promise.all([a, b].map((path) => readSidecarFile(path).catch(() => undefined)));
    if (first && second) return isSameSidecar(first, second);
  }
  const [first, second] = await Promise.all([a, b].map(tryStat));
  if (!first?.isFile || first.size !== second?.size || first.size > LIMITS.thumbnailSourceBytes) return false;
  const [bytes, others] = await Promise.all([Deno.readFile(a), Deno.readFile(b)]);
  return bytes.every((byte, index) => byte === others[index]);
}

/** The names that a model may take when its own is in use. */
export function* alternativeNames(file: string, sha256: string): Generator<string, never> {
  const [stem, extension] = [stemOf(file), file.slice(stemOf(file).length)];
  const marked = sha256 ? `${stem}-${sha256.slice(0, 4)}` : stem;
  yield file;
  if (sha256) yield marked + extension;
  for (let count = 1;; count++) yield `${marked}-${count}${extension}`;
}

/** The files in a place's folder that have its stem, in any case. */
export async function occupants(place: ModelPlace, names: FolderNames): Promise<string[]> {
  const start = fold(`${stemOf(place.file)}.`);
  const listed = await names.like(folderOf(place), place.file);
  return await present(folderOf(place), listed.filter((name) => fold(name).startsWith(start)));
}

export function hasStemOf(file: string): (name: string) => boolean {
  return (name) => isModelFile(name) && fold(stemOf(name)) === fold(stemOf(file));
}

export interface Placement {
  steps: Step[];
  /** The new path of the model and of each side file, by its old name. */
  renamed: Map<string, string>;
}

/**
 * Throws `NameTaken` if the place is in use. A model may join one that differs only in its extension, and so share
 * its side files, if it comes under that name or `mayJoin`, and if the two have equal side files.
 */
export async function placement(model: Model, to: ModelPlace, names: FolderNames, mayJoin = false): Promise<Placement> {
  const [folder, stem] = [folderOf(to), stemOf(to.file)];
  if (!to.root.kind.extensions.includes(extensionOf(to.file))) {
    throw new AppError("invalid", `${to.root.kind.title} cannot be ${extensionOf(to.file)} files.`);
  }
  const [sides, kept] = await Promise.all([sideFilesOf(model, names), keptSidecarOf(model, names)]);
  const leaving = [model.path, ...sides.filter(({ shared }) => !shared).map(({ path }) => path)];
  const there = (await occupants(to, names)).filter((name) => !leaving.includes(below(folder, name)));
  const twins = there.filter(hasStemOf(to.file));
  const canJoin = (twin: string): boolean =>
    fold(twin) !== fold(to.file) && stemOf(twin) === stem && (mayJoin || stem === model.stem);
  const blocker = twins.find((twin) => !canJoin(twin));
  if (blocker) throw new NameTaken(below(folder, blocker));

  // The model would take on another's notes, or give its own away.
  const theirSidecar = there.find((name) => fold(name) === fold(stem + METADATA_SUFFIXES.sidecar));
  const hasSidecar = sides.some(({ suffix }) => isSidecarSuffix(suffix));
  if (theirSidecar ? !hasSidecar : hasSidecar && twins.length > 0) {
    throw new NameTaken(below(folder, theirSidecar ?? twins[0]!));
  }

  const result: Placement = {
    steps: [{ move: model.path, to: pathOf(to) }],
    renamed: new Map([[model.file, pathOf(to)]]),
  };
  const place = async (side: SideFile, target: string, isTaken: boolean): Promise<void> => {
    if (!isTaken) result.steps.push(side.shared ? { copy: side.path, to: target } : { move: side.path, to: target });
    else if (twins.length === 0 || !await saysTheSame(side.path, target, side.suffix)) throw new NameTaken(target);
    else if (!side.shared) result.steps.push({ discard: side.path });
    result.renamed.set(side.name, target);
  };
  for (const side of sides) {
    const taken = there.find((name) => fold(name) === fold(stem + side.suffix));
    await place(side, below(folder, taken ?? stem + side.suffix), taken !== undefined);
  }
  if (kept) await place(kept, keptSidecarPath(to), await exists(keptSidecarPath(to)));
  return result;
}
