/** The pictures and videos of a model, and the changes to them. */
import type { Example } from "../../../src/http/pages/model_details.ts";
import { type ChangeReply, offerUndo } from "../../organize/undo.ts";
import type { Store } from "../../shell/store.ts";
import type { OpenModel } from "./open_model.ts";

export const EXAMPLE_TYPES = ".jpg,.jpeg,.png,.webp,.gif,.avif,.jxl,.mp4,.webm";

export type Shown = Example & { isPreview?: boolean };

/** The preview comes first, and needs no reply to wait for. */
export function examplesOf({ model, details, editable }: OpenModel): Shown[] {
  const examples = details.data?.examples ?? [];
  if (!model.preview_url || !editable) return examples;
  const path = new URLSearchParams(model.preview_url.split("?")[1]).get("path")!;
  const preview: Shown = {
    ...examples.find((example) => example.path === path),
    path,
    url: model.thumbnail_url.replace("&size=card", ""),
    thumbnail_url: model.thumbnail_url,
    is_video: model.preview_is_video,
    nsfw_level: model.preview_nsfw_level,
    isPreview: true,
  };
  return [preview, ...examples.filter((example) => example.path !== path)];
}

export async function importExamples(store: Store, { model, details }: OpenModel, files: File[]): Promise<void> {
  const { t, api, layers } = store;
  if (!model.sha256) throw new Error(t("example.needs_hash"));
  const form = new FormData();
  form.set("model_hash", model.sha256);
  for (const file of files) form.append("files", file);
  const reply = await api.post<ChangeReply & { files: unknown[]; errors: string[] }>("import-example-images", form);
  await details.reload();
  offerUndo(store, t("example.added", { count: reply.files.length }), reply);
  if (reply.errors.length > 0) layers.toast({ message: reply.errors.join(" "), tone: "error" });
}

export async function deleteExample(store: Store, { model, details }: OpenModel, { short_id }: Example): Promise<void> {
  const reply = await store.api.post<ChangeReply>("delete-example-image", { model_hash: model.sha256, short_id });
  await details.reload();
  offerUndo(store, store.t("example.deleted"), reply);
}

export async function downloadExamples({ api }: Store, { model, details }: OpenModel): Promise<void> {
  type Reply = { result?: { errors?: string[] } };
  const { result } = await api.post<Reply>("force-download-example-images", { model_hashes: [model.sha256] });
  await details.reload();
  if (result?.errors?.length) throw new Error(result.errors[0]);
}

export async function setAsPreview(store: Store, { kind, model }: OpenModel, example: Example): Promise<void> {
  const form = new FormData();
  form.set("model_path", model.file_path);
  form.set("nsfw_level", String(example.nsfw_level));
  form.set("preview_file", await store.api.file(example.url));
  offerUndo(store, store.t("example.preview_set"), await store.api.post(`${kind}/replace-preview`, form));
}
