/** Finds the items of a folder by the names of its files. */
import { unquoted } from "../config/stored_paths.ts";
import { realPathOrSelf } from "../files/folders.ts";
import { isFolder, tryStat } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { absolute, below, extensionOf, stemOf } from "../formats/paths.ts";
import { compareFolded, fold } from "../formats/text.ts";
import { BATCH_LIMITS } from "./limits.ts";

export const PICTURE_EXTENSIONS: readonly string[] = [".png", ".webp", ".jpg", ".jpeg"];
export const VIDEO_EXTENSIONS: readonly string[] = [".webm", ".mp4", ".avi", ".mov", ".gif", ".apng"];
export const MEDIA_EXTENSIONS: readonly string[] = [...PICTURE_EXTENSIONS, ...VIDEO_EXTENSIONS, ".psd"];

const ROLE = /^(.+)\.(src|mask)(\.[^.]+)?$/is;

export interface Entry {
  name: string;
  isFolder: boolean;
}

/** The names of the files that belong to one stem. More than one source or mask is a problem of the item. */
export interface ItemFiles {
  stem: string;
  sources: string[];
  masks: string[];
  settings?: string;
}

export interface FolderContents {
  items: ItemFiles[];
  index?: string;
  warnings: string[];
}

function tooManyEntries(folder: string): AppError {
  return new AppError("too_large", `${folder} holds more than ${BATCH_LIMITS.folderEntries} files.`);
}

/** Alphabetical, without the `._` files that macOS leaves beside others on shared drives. */
export async function entriesOf(folder: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const { name, isDirectory, isSymlink } of Deno.readDir(folder)) {
    if (name.startsWith("._")) continue;
    const count = entries.push({ name, isFolder: isSymlink ? await isFolder(below(folder, name)) : isDirectory });
    if (count > BATCH_LIMITS.folderEntries) throw tooManyEntries(folder);
  }
  return entries.sort((a, b) => compareFolded(a.name, b.name));
}

/** A path as people type it: with either separator, relative to the folder, or in the quotes of "Copy as path". */
export function resolveTyped(folder: string, typed: string): string {
  const path = unquoted(typed).replaceAll("\\", "/");
  // On other systems a drive letter would be taken for a folder's name.
  return /^[a-z]:\//i.test(path) && Deno.build.os !== "windows" ? path : absolute(folder, path);
}

/** The path as it is spelled on disk. Settings written on Windows need not match in case. */
export async function findIgnoringCase(path: string): Promise<string | undefined> {
  if (await tryStat(path)) return path;
  const cut = path.lastIndexOf("/");
  const parent = cut > 0 ? await findIgnoringCase(path.slice(0, cut)) : undefined;
  const entries = parent ? await entriesOf(parent).catch(() => []) : [];
  const match = entries.find(({ name }) => fold(name) === fold(path.slice(cut + 1)));
  return parent && match && below(parent, match.name);
}

/** Stems are compared without case, as Windows does, so that a folder means the same on every system. */
export async function findItems(folder: string): Promise<FolderContents> {
  const byStem = new Map<string, ItemFiles>();
  const filesOf = (stem: string): ItemFiles => byStem.getOrInsert(fold(stem), { stem, sources: [], masks: [] });
  const warnings: string[] = [];
  let index: string | undefined;
  for (const { name, isFolder } of await entriesOf(folder)) {
    const [, stem, role = "", extension = ""] = ROLE.exec(name) ?? [];
    if (stem && (isFolder ? !extension : MEDIA_EXTENSIONS.includes(extension.toLowerCase()))) {
      const files = filesOf(stem);
      if (fold(role) === "mask") files.masks.push(name);
      else if (files.sources.push(name) === 1) files.stem = stem;
    } else if (isFolder) continue;
    else if (fold(name) === "index.json") index = name;
    else if (stem) warnings.push(`${name} is ignored: use one of ${MEDIA_EXTENSIONS.join(", ")}.`);
    else if (/\.(txt|json)\.txt$|\.(src|mask)\.\w+\.\w+$/i.test(name)) {
      warnings.push(`${name} is ignored: it has two extensions. Rename it to ${stemOf(name)}.`);
    } else if (extensionOf(name) === ".txt") filesOf(stemOf(name)).settings ??= name;
  }
  const all = [...byStem.values()].sort((a, b) => compareFolded(a.stem, b.stem));
  for (const { stem, sources, masks: [mask] } of all) {
    if (mask && sources.length === 0) warnings.push(`${mask} is ignored: there is no ${stem}.src beside it.`);
  }
  return { items: all.filter(({ sources }) => sources.length > 0), index, warnings };
}

/** The `.txt` files below a search root by folded stem: the nearest of each, and among those the first by name. */
export async function findSettingsFiles(root: string): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  const visited = new Set<string>();
  const queue = [root];
  let seen = 0;
  for (const folder of queue) {
    const real = await realPathOrSelf(folder);
    if (visited.has(real)) continue;
    visited.add(real);
    // A drive's root holds folders that nobody may list.
    const entries = await entriesOf(folder).catch((error) => {
      if (folder === root || error instanceof AppError) throw error;
      return [];
    });
    if ((seen += entries.length) > BATCH_LIMITS.folderEntries) throw tooManyEntries(root);
    for (const { name, isFolder } of entries) {
      if (isFolder) queue.push(below(folder, name));
      else if (extensionOf(name) === ".txt") found.getOrInsert(fold(stemOf(name)), below(folder, name));
    }
  }
  return found;
}
