/** Where a model that lies in the wrong kind of folder should go. */
import type { Settings } from "../../config/settings.ts";
import { extensionOf } from "../../formats/paths.ts";
import type { Library } from "../library.ts";
import type { Model, ModelPlace } from "../model.ts";

/** It keeps its name and its subfolder. Undefined if the library has no folder that would list it. */
export function properPlace(
  { library, settings }: { library: Library; settings: Settings },
  { belongsIn, folder, file }: Model,
): ModelPlace | undefined {
  const roots = library.roots.all().filter(({ folderKey, kind, online }) =>
    folderKey.key === belongsIn && online && kind.extensions.includes(extensionOf(file))
  );
  const values: Record<string, unknown> = settings.values;
  const root = roots.find(({ path, folderKey }) => path === values[folderKey.defaultRootSetting ?? ""]) ?? roots[0];
  return root && { root, folder, file };
}
