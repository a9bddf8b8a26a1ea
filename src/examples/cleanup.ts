import { AppError } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import { entriesIn, exists } from "../files/folders.ts";
import type { Operation } from "../library/organize/history.ts";
import type { OnlineServices } from "../online/services.ts";
import { EXAMPLES_SCOPE } from "./examples.ts";
import type { ExampleFolders } from "./folders.ts";

export interface Cleanup {
  checked: number;
  empty: number;
  orphaned: number;
  deletedRoot: string;
  operation: Operation;
}

/** Moves the folders that are empty, or whose model no library has, into `_deleted`. */
export async function cleanUpExamples(
  { db, jobs, library, organizer: { files, history } }: Omit<OnlineServices, "sources">,
  folders: ExampleFolders,
): Promise<Cleanup> {
  if (jobs.running().some(({ state }) => state.type === "scan") || (await library.hasher.backlog()).files > 0) {
    throw new AppError(
      "conflict",
      "Some models have no hash yet, so their examples look unused. Try again after hashing.",
    );
  }
  const deletedRoot = below(folders.libraryRoot, "_deleted"), operation = history.begin(EXAMPLES_SCOPE, EXAMPLES_SCOPE);
  const result = { checked: 0, empty: 0, orphaned: 0, deletedRoot, operation };
  // The folders of other libraries are left alone: their models may never have been scanned here.
  for (const { name, isDirectory } of await entriesIn(folders.libraryRoot)) {
    if (!isDirectory || !/^[0-9a-f]{64}$/i.test(name)) continue;
    result.checked++;
    const folder = below(folders.libraryRoot, name), isEmpty = (await entriesIn(folder)).length === 0;
    const owner = await db.selectFrom("models").select("id").where("sha256", "=", name.toLowerCase())
      .executeTakeFirst();
    if (owner && !isEmpty) continue;
    let to = below(deletedRoot, name);
    for (let count = 1; await exists(to); count++) to = below(deletedRoot, `${name}_${count}`);
    await files.change(operation, { name, steps: [{ move: folder, to }] });
    result[isEmpty ? "empty" : "orphaned"]++;
  }
  return result;
}
