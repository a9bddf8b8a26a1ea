import type { Store } from "../shell/store.ts";

/** What every route that changes something answers. Those for many models add the counts. */
export interface ChangeReply {
  operation_id?: string | null;
  success_count?: number;
  failure_count?: number;
  results?: { file_path: string; error?: string }[];
}

function reportFailures({ t, layers }: Store, { failure_count, results = [] }: ChangeReply): void {
  const failures = results.filter(({ error }) => error);
  if (!failure_count || failures.length === 0) return;
  const run = async (): Promise<unknown> => layers.open((await import("./failures.ts")).FailuresDialog, { failures });
  layers.toast(
    failures.length === 1 ? { message: failures[0]!.error!, tone: "error" } : {
      message: t("change.failed", { count: failure_count }),
      tone: "error",
      action: { label: t("common.details"), run },
    },
  );
}

export async function undoOperation(store: Store, id: string): Promise<void> {
  reportFailures(store, await store.api.post(`history/${encodeURIComponent(id)}/undo`));
}

/** Tells what was done, with Undo, and which items failed. */
export function offerUndo(store: Store, message: string, ...replies: ChangeReply[]): void {
  const ids = replies.flatMap(({ operation_id }) => operation_id ?? []);
  const undo = async (): Promise<void> => {
    for (const id of ids.toReversed()) await undoOperation(store, id);
  };
  if (ids.length > 0) store.toast(message, undo);
  else if (!replies.some(({ failure_count }) => failure_count)) store.toast(store.t("change.none"));
  for (const reply of replies) reportFailures(store, reply);
}
