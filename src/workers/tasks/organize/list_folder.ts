import { isAbsent } from "../../../files/read.ts";
import { headOf } from "../../../formats/file_names.ts";

/** The names in a folder; with `head`, only those that may belong to a model with that head. */
export function listFolder({ path, head }: { path: string; head?: string }): string[] {
  const names: string[] = [];
  try {
    for (const { name, isDirectory } of Deno.readDirSync(path)) {
      if (!isDirectory && (head === undefined || headOf(name) === head)) names.push(name);
    }
  } catch (error) {
    if (!isAbsent(error)) throw error;
  }
  return names;
}

/** The folders in a folder, and the links, which may lead to some. */
export function listSubfolders(path: string): string[] {
  try {
    return Iterator.from(Deno.readDirSync(path)).filter(({ isFile }) => !isFile).map(({ name }) => name).toArray();
  } catch (error) {
    if (isAbsent(error)) return [];
    throw error;
  }
}
