import type { Database } from "../../db/database.ts";
import type { Journal } from "../../files/journal.ts";
import type { Step } from "../../files/plan.ts";
import { mtimeOf, totalSize, tryStat } from "../../files/read.ts";
import { isInTrash, newTrashId, tidyTrash, trashPath } from "../../files/trash_paths.ts";
import { AppError } from "../../formats/errors.ts";
import type { History, Item, Operation } from "./history.ts";

export type FileStep =
  | Exclude<Step, { discard: string }>
  /** `within` is the folder that gets the trash: the root, or the top folder of the feature. */
  | { trash: string; within: string };

export interface FileChange<Extra extends object = object> {
  /** What the history and the trash call it. */
  name: string;
  steps: FileStep[];
  /** For a change that has an undo of its own, which finds `extra` in the item's data. */
  action?: string;
  extra?: Extra;
  signal?: AbortSignal;
  commit?(db: Database): Promise<void>;
}

/** Each file that moved, or that was made if it has no `from`. */
export interface FilesRecord {
  files: { from?: string; to: string; stamp?: string }[];
}

function stampOf(info: Deno.FileInfo): string {
  return `${info.size}:${mtimeOf(info)}`;
}

/** False if it is gone. One that was written again since holds something that an undo must not destroy. */
async function isAsMade(path: string, stamp: string | undefined): Promise<boolean> {
  const info = await tryStat(path);
  if (!info || stamp === stampOf(info)) return info !== undefined;
  throw new AppError("conflict", `${path} changed again since. Undo that first.`);
}

/** Changes files through the journal and records them in the history. */
export class FileChanges {
  constructor(private readonly journal: Journal, history: History) {
    history.define<FilesRecord>("files", (item, { signal }) => this.takeBack(item, signal));
  }

  /** All of the steps happen, or none. */
  async change(operation: Operation, change: FileChange): Promise<void> {
    const { name, action = "files", signal } = change;
    const trashId = newTrashId();
    const steps = await Promise.all(
      change.steps.map(async (step) =>
        "trash" in step ? { move: step.trash, to: await trashPath(step.trash, step.within, trashId) } : step
      ),
    );
    const files: FilesRecord["files"] = steps.map((step) => ({
      from: "move" in step ? step.move : undefined,
      to: step.to,
    }));
    const [first] = files;
    if (!first) return;
    const trashed = files.filter(({ to }) => isInTrash(to)).map(({ from }) => from!);
    const item = {
      action,
      name,
      path: first.from ?? first.to,
      newPath: first.from && !isInTrash(first.to) ? first.to : undefined,
      trashBytes: trashed.length > 0 ? await totalSize(trashed) : undefined,
      data: { ...change.extra, files },
    };
    const commit = async (db: Database): Promise<void> => {
      await change.commit?.(db);
      await operation.record(item, db);
    };
    const beforeCommit = async (): Promise<void> => {
      for (const file of files) if (!file.from) file.stamp = stampOf(await Deno.stat(file.to));
    };
    await this.journal.apply(steps, { signal, beforeCommit, commit });
    operation.names.follow(steps);
  }

  /** Moves the files back and removes those that were made. Returns every path that changed. */
  async takeBack(item: Item<FilesRecord>, signal: AbortSignal, commit?: FileChange["commit"]): Promise<string[]> {
    const files = item.data.files.map((file) => ({
      ...file,
      from: file.from && item.locate(file.from),
      to: item.locate(file.to),
    }));
    const steps: Step[] = [];
    for (const { from, to, stamp } of files.toReversed()) {
      if (from) steps.push({ move: to, to: from });
      else if (await isAsMade(to, stamp)) steps.push({ discard: to });
    }
    const finish = async (db: Database): Promise<void> => {
      await commit?.(db);
      await item.markUndone(db);
    };
    await this.journal.apply(steps, { signal, commit: finish });
    await tidyTrash(files.map(({ to }) => to));
    return [...new Set(files.flatMap(({ from, to }) => from ? [from, to] : [to]))].filter((path) => !isInTrash(path));
  }
}
