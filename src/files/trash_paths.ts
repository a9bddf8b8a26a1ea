/**
 * A file in the trash is at `<top>/.lm-trash/<id>/<its path below top>.trashed`. No program lists that extension,
 * and a person can put the file back by hand.
 */
import { dirname } from "node:path";
import { cutToBytes } from "../formats/file_names.ts";
import { below, relativeInside, splitFolder } from "../formats/paths.ts";
import { seedFrom } from "../formats/random.ts";
import { driveOf, removeEmptyFolders } from "./folders.ts";

export const TRASH_FOLDER = ".lm-trash";
export const TRASH_SUFFIX = ".trashed";

const MAX_NAME_BYTES = 255 - TRASH_SUFFIX.length;

/** The outermost folder, up to `within`, that is on the same drive as this one. */
async function topOfDrive(folder: string, within: string): Promise<string> {
  const parent = dirname(folder);
  const canRise = Boolean(relativeInside(within, folder)) && await driveOf(parent) === await driveOf(folder);
  return canRise ? await topOfDrive(parent, within) : folder;
}

export function newTrashId(): string {
  return `${new Date().toISOString().slice(0, 10)}-${crypto.randomUUID().slice(0, 8)}`;
}

export async function trashPath(path: string, within: string, id: string): Promise<string> {
  const top = await topOfDrive(dirname(path), within);
  const { folder, file } = splitFolder(relativeInside(top, path)!);
  const fits = cutToBytes(file, MAX_NAME_BYTES) === file;
  const name = fits ? file : `${cutToBytes(file, MAX_NAME_BYTES - 9)}~${seedFrom(file).toString(16)}`;
  return below(top, TRASH_FOLDER, id, folder, name + TRASH_SUFFIX);
}

export function isInTrash(path: string): boolean {
  return path.includes(`/${TRASH_FOLDER}/`) && path.endsWith(TRASH_SUFFIX);
}

/** The folder that holds the trash in which this path lies. */
export function trashTopOf(path: string): string {
  return path.slice(0, path.lastIndexOf(`/${TRASH_FOLDER}/`) + 1).replace(/(?<=[^:])\/$/, "");
}

/** Removes the folders in the trash that these files have left empty. */
export async function tidyTrash(paths: string[]): Promise<void> {
  for (const path of paths.filter(isInTrash)) await removeEmptyFolders(dirname(path), trashTopOf(path));
}
