import { AppError } from "../formats/errors.ts";
import type { JsonObject } from "../formats/json.ts";
import type { FolderKey } from "../formats/kinds.ts";
import { mergeFolders } from "./libraries.ts";
import { viewOf, withValues } from "./settings_document.ts";
import type { FolderPaths } from "./settings_schema.ts";

/** Takes a folder of the library in use out from under one folder key, puts it under another, or both. */
export function assignFolder(
  document: JsonObject,
  path: string,
  { from, to }: { from?: FolderKey; to?: FolderKey },
): JsonObject {
  const { values } = viewOf(document);
  const names = from ? [from.key, ...from.aliases] : [];
  const isListed = (set: FolderPaths): boolean => names.some((name) => set[name]?.includes(path));
  if (from && ![values.folder_paths, values.extra_folder_paths].some(isListed)) {
    throw new AppError("not_found", `${path} is not one of the library's ${from.key} folders.`);
  }
  const without = (set: FolderPaths): FolderPaths =>
    Object.fromEntries(
      Object.entries(set).map(([name, paths]) => [name, paths.filter((one) => one !== path || !names.includes(name))]),
    );
  const defaultRoot = from?.defaultRootSetting;
  return withValues(document, {
    folder_paths: mergeFolders(without(values.folder_paths), to ? { [to.key]: [path] } : {}),
    extra_folder_paths: without(values.extra_folder_paths),
    ...defaultRoot && (values as JsonObject)[defaultRoot] === path && { [defaultRoot]: null },
  });
}
