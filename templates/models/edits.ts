import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { type ChangeReply, offerUndo } from "../organize/undo.ts";
import type { ActionTarget, ModelProps } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";

/** `fields` are keys of the sidecar. */
export function saveFields(
  { api }: Store,
  { kind, model }: ModelProps,
  fields: object,
): Promise<ChangeReply & { item: ModelItem }> {
  return api.post(`${kind}/save-metadata`, { file_path: model.file_path, ...fields });
}

/** Sets fields of one model or of many, and offers Undo under `message`, which is given their `count`. */
export async function editModels(store: Store, target: ActionTarget, message: string, fields: object): Promise<void> {
  const { kind, paths, model } = target;
  const reply = model
    ? await saveFields(store, { kind, model }, fields)
    : await store.api.post<ChangeReply>(`${kind}/bulk-edit`, { file_paths: paths, set: fields });
  offerUndo(store, store.t(message, { count: reply.success_count ?? 1 }), reply);
}

export function toggleFavorite(store: Store, { kind, model }: ModelProps): Promise<void> {
  const message = model.favorite ? "change.unfavorited" : "change.favorited";
  return editModels(store, { kind, model, paths: [model.file_path] }, message, { favorite: !model.favorite });
}
