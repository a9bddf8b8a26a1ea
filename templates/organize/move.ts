import type { KindStatus } from "../../src/http/routes/scan.ts";
import { askText } from "../components/dialog.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

/** The innermost of the roots that holds a path. */
export function rootOf(path: string, roots: string[]): string | undefined {
  return roots.filter((root) => path.startsWith(root.replace(/\/?$/, "/"))).sort((a, b) => b.length - a.length)[0];
}

export function tidyFolder(typed: string): string {
  return typed.split(/[\\/]/).map((name) => name.trim()).filter(Boolean).join("/");
}

export interface MoveOptions {
  /** The tree merges all roots. Unless one is given, each model stays in its own, and so on its own drive. */
  root?: string;
  byTemplate?: boolean;
  keepBoth?: boolean;
}

export async function moveToFolder(
  store: Store,
  { kind, paths }: ActionTarget,
  folder: string,
  { root, byTemplate, keepBoth }: MoveOptions = {},
): Promise<void> {
  const { t, api } = store;
  const roots = (await api.get<KindStatus>(`${kind}/status`)).roots.map(({ path }) => path);
  const below = tidyFolder(folder);
  const options = { use_default_paths: byTemplate, on_conflict: keepBoth ? "keep_both" : "refuse" };
  const replies: ChangeReply[] = [];
  for (const [top, file_paths] of Map.groupBy(paths, (path) => root ?? rootOf(path, roots))) {
    replies.push(
      await api.post(`${kind}/move_models_bulk`, { file_paths, target_path: `${top}/${below}`, ...options }),
    );
  }
  const count = replies.reduce((sum, { success_count = 0 }) => sum + success_count, 0);
  offerUndo(store, t("change.moved", { count, folder: below || "/" }), ...replies);
}

export function moveToNewFolder(store: Store, target: ActionTarget, parent: string): Promise<void> {
  const { t } = store;
  const run = (name: string): Promise<void> => moveToFolder(store, target, `${parent}/${name}`);
  const hint = parent ? t("folder.inside", { folder: parent }) : undefined;
  return askText(store, { title: t("folder.new"), label: t("model.name"), hint, action: t("move.submit"), run });
}
