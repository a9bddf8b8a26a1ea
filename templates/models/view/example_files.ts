/** What can be done with the examples of a model. */
import { type ChangeReply, offerUndo } from "../../organize/undo.ts";
import type { ModelProps, ShownExample } from "../../shell/extension.ts";
import type { Store } from "../../shell/store.ts";

export const EXAMPLE_TYPES = ".jpg,.jpeg,.png,.webp,.gif,.avif,.jxl,.mp4,.webm";

export async function importExamples(store: Store, { model }: ModelProps, files: File[]): Promise<void> {
  const { t, api } = store;
  if (!model.sha256) throw new Error(t("example.needs_hash"));
  const form = new FormData();
  form.set("model_hash", model.sha256);
  for (const file of files) form.append("files", file);
  const reply = await api.post<ChangeReply & { files: unknown[] }>("import-example-images", form);
  offerUndo(store, t("example.added", { count: reply.files.length }), reply);
}

export async function deleteExample(store: Store, { model }: ModelProps, { id }: ShownExample): Promise<void> {
  const reply = await store.api.post<ChangeReply>("delete-example-image", { model_hash: model.sha256, short_id: id });
  offerUndo(store, store.t("example.deleted"), reply);
}

export async function downloadExamples({ api, kinds }: Store, { kind, model }: ModelProps): Promise<void> {
  const model_types = kinds.value.filter(({ id }) => id === kind).map(({ singular }) => singular);
  const request = { model_hashes: [model.sha256], model_types };
  const { result } = await api.post<{ result?: { errors?: string[] } }>("force-download-example-images", request);
  if (result?.errors?.length) throw new Error(result.errors[0]);
}

export async function setAsPreview(store: Store, { kind, model }: ModelProps, example: ShownExample): Promise<void> {
  const request = { model_path: model.file_path, image_url: example.url, nsfw_level: example.nsfw_level };
  offerUndo(store, store.t("example.preview_set"), await store.api.post(`${kind}/set-preview-from-url`, request));
}
