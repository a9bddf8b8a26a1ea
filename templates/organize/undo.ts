import type { Store } from "../shell/store.ts";

/** What every route that changes something answers. Those for many models add the counts. */
export interface ChangeReply {
  operation_id?: string | null;
  success_count?: number;
  failure_count?: number;
  results?: { file_path: string; error?: string }[];
}

/** Returns whether there were any. */
export function reportFailures({ t, layers }: Store, { results = [] }: ChangeReply): boolean {
  const failures = results.filter(({ error }) => error);
  if (failures.length === 0) return false;
  const run = async (): Promise<unknown> => layers.open((await import("./failures.ts")).FailuresDialog, { failures });
  layers.toast(
    failures.length === 1 ? { message: failures[0]!.error!, tone: "error" } : {
      message: t("change.failed", { count: failures.length }),
      tone: "error",
      action: { label: t("common.details"), run },
    },
  );
  return true;
}

/** Returns whether all of it was undone. */
export async function undoOperation(store: Store, id: string): Promise<boolean> {
  return !reportFailures(store, await store.api.post(`history/${encodeURIComponent(id)}/undo`));
}

/** Tells what was done, with Undo, and which items failed. */
export function offerUndo(store: Store, message: string, ...replies: ChangeReply[]): void {
  const ids = replies.flatMap(({ operation_id }) => operation_id ?? []);
  const undo = async (): Promise<boolean> => {
    const outcomes = await Array.fromAsync(ids.toReversed(), (id) => undoOperation(store, id));
    return outcomes.every(Boolean);
  };
  if (ids.length > 0) store.toast(message, undo);
  else if (!replies.some(({ failure_count }) => failure_count)) store.toast(store.t("change.none"));
  for (const reply of replies) reportFailures(store, reply);
}
