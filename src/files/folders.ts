import { dirname } from "node:path";
import { below, isInside, slashed } from "../formats/paths.ts";
import { tryStat, unlessAbsent } from "./read.ts";

/** True also of a link that leads nowhere. */
export async function exists(path: string): Promise<boolean> {
  return await unlessAbsent(Deno.lstat(path)) !== undefined;
}

/** Some Windows volumes, such as RAM disks and cloud drives, cannot report a real path. */
export function realPathOrSelf(path: string): Promise<string> {
  return Deno.realPath(path).then(slashed, () => path);
}

/** None if the folder is absent. For folders of the program's own, which are small. */
export async function entriesIn(folder: string): Promise<Deno.DirEntry[]> {
  return await unlessAbsent(Array.fromAsync(Deno.readDir(folder))) ?? [];
}

export async function namesIn(folder: string): Promise<string[]> {
  return (await entriesIn(folder)).map(({ name }) => name);
}

/** The files below a folder, as paths relative to it. Links are not followed. */
export async function filesBelow(folder: string): Promise<string[]> {
  let files: string[] = [];
  for (const { name, isDirectory } of await entriesIn(folder)) {
    if (!isDirectory) files.push(name);
    else files = files.concat((await filesBelow(below(folder, name))).map((file) => below(name, file)));
  }
  return files;
}

/** The folders that have to be made for this one to exist, outermost first. */
export async function missingFolders(folder: string): Promise<string[]> {
  if (dirname(folder) === folder || await tryStat(folder)) return [];
  return [...await missingFolders(dirname(folder)), folder];
}

/** The drive on which a folder is, or would be if it were made. */
export async function driveOf(folder: string): Promise<number | undefined> {
  const [outermost] = await missingFolders(folder);
  return (await tryStat(outermost ? dirname(outermost) : folder))?.dev;
}

/** Removes a folder if it is empty, then each parent that this leaves empty, short of `top`. Returns how many. */
export async function removeEmptyFolders(folder: string, top: string): Promise<number> {
  if (folder === top || !isInside(top, folder)) return 0;
  try {
    // A link to a folder would be removed however much is behind it.
    if (!(await Deno.lstat(folder)).isDirectory) return 0;
    await Deno.remove(folder);
  } catch {
    return 0;
  }
  return 1 + await removeEmptyFolders(dirname(folder), top);
}

/** Waits until a file's content, or a folder's list of names, is on the disk. Not every system can do the latter. */
export async function flush(path: string, options: Deno.OpenOptions = { read: true }): Promise<void> {
  try {
    using file = await Deno.open(path, options);
    await file.sync();
  } catch {
    // What was written still survives the end of the process, though perhaps not a power cut.
  }
}
