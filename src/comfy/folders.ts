/** ComfyUI's own model folders, as the library `comfyui`. */
import { activateLibrary, mergeFolders, saveLibrary } from "../config/libraries.ts";
import { librariesOf, viewOf } from "../config/settings_document.ts";
import { FolderPaths } from "../config/settings_schema.ts";
import type { JsonObject } from "../formats/json.ts";
import { folderKeyNamed } from "../formats/kinds.ts";
import * as lenient from "../formats/lenient.ts";
import { absolute } from "../formats/paths.ts";

const LIBRARY = "comfyui";

const pathsOf = (folders: FolderPaths = {}): string[] => Object.values(folders).flat();

/**
 * Makes ComfyUI's folders those of the library, keeping any that the user added to it.
 * Another library stays in use if it has them all.
 */
export function withComfyFolders(document: JsonObject, reported: FolderPaths): JsonObject {
  const folders = mergeFolders(
    ...Object.entries(reported).flatMap(([name, paths]) => {
      const key = folderKeyNamed(name)?.key;
      return key && paths.length > 0 ? [{ [key]: paths.map((path) => absolute(path)) }] : [];
    }),
  );
  const { libraries, activeLibrary, values } = viewOf(document);
  const inUse = [...pathsOf(values.folder_paths), ...pathsOf(values.extra_folder_paths)];
  const hasThemAll = pathsOf(folders).every((path) => inUse.includes(path));
  if (activeLibrary !== LIBRARY && hasThemAll) return document;

  const current = libraries.get(LIBRARY)?.folder_paths ?? {};
  const lastReported = lenient.maybe(FolderPaths).parse(librariesOf(document).libraries.get(LIBRARY)?.reported_folders);
  const wereReported = pathsOf(lastReported ?? current);
  const added = Object.entries(current)
    .map(([key, paths]) => ({ [key]: paths.filter((path) => !wereReported.includes(path)) }));
  const keys = { folder_paths: mergeFolders(folders, ...added), reported_folders: folders };
  return activateLibrary(saveLibrary(document, LIBRARY, keys), LIBRARY);
}
