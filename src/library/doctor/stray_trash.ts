/** Files in a trash that the history does not know, as when the database was lost after they were deleted. */
import { sql } from "kysely";
import { filesBelow, namesIn } from "../../files/folders.ts";
import { totalSize } from "../../files/read.ts";
import { TRASH_FOLDER, TRASH_SUFFIX } from "../../files/trash_paths.ts";
import { below, extensionOf, splitFolder, stemOf } from "../../formats/paths.ts";
import type { DeleteRecord } from "../organize/trash.ts";
import type { Root } from "../roots.ts";
import type { Check, DoctorServices } from "./check.ts";

interface Stray {
  root: Root;
  path: string;
  files: DeleteRecord["files"];
}

async function strays({ db, library }: DoctorServices): Promise<Stray[]> {
  const rows = await db.selectFrom("operation_items").select(sql<string>`data ->> '$.files[0].to'`.as("to"))
    .where("trash_bytes", "is not", null).execute();
  const known = new Set(rows.map(({ to }) => to.split(`/${TRASH_FOLDER}/`).at(-1)!.split("/")[0]));
  const found: Stray[] = [];
  for (const root of library.roots.all().filter(({ online }) => online)) {
    for (const id of (await namesIn(below(root.path, TRASH_FOLDER))).filter((id) => !known.has(id))) {
      const folder = below(root.path, TRASH_FOLDER, id);
      const names = (await filesBelow(folder)).filter((name) => name.endsWith(TRASH_SUFFIX)).map(stemOf);
      const model = names.find((name) => root.kind.extensions.includes(extensionOf(name)));
      if (!model) continue;
      known.add(id);
      const files = [model, ...names.filter((name) => name !== model)].map((name) => ({
        from: below(root.path, name),
        to: below(folder, name + TRASH_SUFFIX),
        suffix: name === model ? undefined : name.slice(stemOf(model).length),
      }));
      found.push({ root, path: below(root.path, model), files });
    }
  }
  return found;
}

export const STRAY_TRASH: Check = {
  id: "trash",
  title: "Trash",
  severity: "warning",
  advice: "These deleted models are still on disk, and the trash does not list them. A repair lists them again.",
  find: async (services) => (await strays(services)).map(({ path }) => path),
  async repair(services): Promise<void> {
    for (const { root, path, files } of await strays(services)) {
      const trashBytes = await totalSize(files.map(({ to }) => to));
      const item = { action: "delete", name: stemOf(splitFolder(path).file), path, trashBytes, data: { files } };
      await services.history.begin("delete", root.kind.id).record(item);
    }
  },
};
