import type { KindStatus } from "../../src/http/routes/scan.ts";
import { askText } from "../components/dialog.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

/** The innermost of the roots that holds a path. */
export function rootOf(path: string, roots: string[]): string | undefined {
  return roots.filter((root) => path.startsWith(root.replace(/\/?$/, "/"))).sort((a, b) => b.length - a.length)[0];
}

/** The tree merges all roots. Unless one is given, each model stays in its own, and so on its own drive. */
export async function moveToFolder(
  store: Store,
  { kind, paths }: ActionTarget,
  folder: string,
  root?: string,
): Promise<void> {
  const { t, api } = store;
  const roots = (await api.get<KindStatus>(`${kind}/status`)).roots.map(({ path }) => path);
  const below = folder.split(/[\\/]/).map((name) => name.trim()).filter(Boolean).join("/");
  const replies: ChangeReply[] = [];
  for (const [top, file_paths] of Map.groupBy(paths, (path) => root ?? rootOf(path, roots))) {
    replies.push(await api.post(`${kind}/move_models_bulk`, { file_paths, target_path: `${top}/${below}` }));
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
