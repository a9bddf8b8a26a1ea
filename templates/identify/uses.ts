import { idOfBuild } from "../../src/formats/identify/architectures.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { CLOSE_MODEL } from "../models/list_query.ts";
import { type ChangeReply, offerUndo } from "../organize/undo.ts";
import type { Query } from "../shell/api.ts";
import type { ModelProps } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";

/** The kinds that are loaded on top of a checkpoint. */
export const ADD_ON_KINDS = ["loras", "embeddings", "controlnet", "model_patches"];

/** The lists of the models that go with this one. A file in the wrong folder is not what its kind says. */
export function fittingLists({ kind, model }: ModelProps): { kind: string; filter: Query }[] {
  const isWhatItSeems = model.belongs_in === null || (kind === "checkpoints" && model.belongs_in === "unet");
  if (!model.architecture || !isWhatItSeems) return [];
  const build = idOfBuild(model);
  if (kind === "checkpoints") return ADD_ON_KINDS.map((kind) => ({ kind, filter: { works_with: build } }));
  return ADD_ON_KINDS.includes(kind) ? [{ kind: "checkpoints", filter: { loads: build } }] : [];
}

export async function moveToProperFolder(store: Store, kind: string, file_path: string): Promise<void> {
  const { api, route, t } = store;
  // An open view would go on asking for the model among a kind that it has left.
  if (route.params.has("model")) route.update(CLOSE_MODEL, { replace: true });
  const reply = await api.post<ChangeReply & { kind: string; item: ModelItem }>(`${kind}/move-to-proper-folder`, {
    file_path,
  });
  offerUndo(store, t("identify.moved", { name: reply.item.model_name, kind: store.kindTitle(reply.kind) }), reply);
}
