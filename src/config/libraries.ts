/** Named libraries: sets of folders of which one is in use. Each function maps a settings document to a new one. */
import { AppError } from "../formats/errors.ts";
import type { JsonObject } from "../formats/json.ts";
import { librariesOf, viewOf, withLibraries } from "./settings_document.ts";
import type { FolderPaths } from "./settings_schema.ts";

function requireLibrary(libraries: Map<string, JsonObject>, name: string): JsonObject {
  const library = libraries.get(name);
  if (library) return library;
  throw new AppError("not_found", `There is no library "${name}". There are: ${[...libraries.keys()].join(", ")}.`);
}

export function mergeFolders(...sets: FolderPaths[]): FolderPaths {
  const merged = new Map<string, string[]>();
  for (const [key, paths] of sets.flatMap((set) => Object.entries(set))) {
    merged.set(key, [...new Set([...merged.get(key) ?? [], ...paths])]);
  }
  return Object.fromEntries(merged);
}

export function activateLibrary(document: JsonObject, name: string): JsonObject {
  const { libraries } = librariesOf(document);
  requireLibrary(libraries, name);
  return withLibraries(document, libraries, name);
}

/** Creates the library, or replaces the given keys of an existing one. */
export function saveLibrary(document: JsonObject, name: string, keys: JsonObject): JsonObject {
  const { libraries, active } = librariesOf(document);
  const now = new Date().toISOString();
  libraries.set(name, { created_at: now, ...libraries.get(name), ...keys, updated_at: now });
  return withLibraries(document, libraries, active);
}

export function renameLibrary(document: JsonObject, name: string, newName: string): JsonObject {
  const { libraries, active } = librariesOf(document);
  requireLibrary(libraries, name);
  if (newName !== name && libraries.has(newName)) throw new AppError("conflict", `A library "${newName}" exists.`);
  const renamed = (key: string): string => key === name ? newName : key;
  return withLibraries(document, new Map([...libraries].map(([key, value]) => [renamed(key), value])), renamed(active));
}

/** Forgets a library's list of folders. Its models stay on disk. */
export function removeLibrary(document: JsonObject, name: string): JsonObject {
  const { libraries, active } = librariesOf(document);
  requireLibrary(libraries, name);
  if (name === active) throw new AppError("conflict", `"${name}" is in use. Switch to another library first.`);
  libraries.delete(name);
  return withLibraries(document, libraries, active);
}

/**
 * Makes these folders the ones in use without changing any other library: it goes back to the library that was made
 * from the same `source` or has the same folders, fills an empty one, or adds one.
 */
export function openAsLibrary(
  document: JsonObject,
  { folders, source, name }: { folders: FolderPaths; source: string[]; name: string },
): JsonObject {
  const { libraries, activeLibrary } = viewOf(document);
  const stored = librariesOf(document).libraries;
  const signature = (paths: FolderPaths): string => [...new Set(Object.values(paths).flat())].sort().join("\n");
  const candidates = [activeLibrary, ...libraries.keys()];
  const foldersOf = (library: string): FolderPaths => libraries.get(library)?.folder_paths ?? {};

  const same = candidates.find((library) => signature(foldersOf(library)) === signature(folders));
  if (same !== undefined) return activateLibrary(document, same);

  let target = candidates.find((library) => String(stored.get(library)?.opened_from) === String(source)) ??
    (signature(foldersOf(activeLibrary)) ? undefined : activeLibrary);
  for (let count = 1; target === undefined; count++) {
    const free = count === 1 ? name : `${name} ${count}`;
    if (!libraries.has(free)) target = free;
  }
  const keys = { folder_paths: mergeFolders(foldersOf(target), folders), opened_from: source };
  return activateLibrary(saveLibrary(document, target, keys), target);
}
