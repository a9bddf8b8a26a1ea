/** A model's example images, and adding and deleting the user's own. */
import { pathToFileURL } from "node:url";
import * as z from "zod";
import type { App } from "../../../app.ts";
import { cleanUpExamples } from "../../../examples/cleanup.ts";
import type { Example as Found, ExampleChange } from "../../../examples/examples.ts";
import type { ExampleFile } from "../../../examples/folders.ts";
import { explaining } from "../../../files/failures.ts";
import { AppError } from "../../../formats/errors.ts";
import { seedOf } from "../../../formats/generation/generation.ts";
import { isJsonObject } from "../../../formats/json.ts";
import * as lenient from "../../../formats/lenient.ts";
import { absolute, below, extensionOf, isInside, relativeInside } from "../../../formats/paths.ts";
import { readMetadata } from "../../../library/model_metadata.ts";
import { entriesOf } from "../../../online/metadata/merge.ts";
import { PREVIEW_WIDTH } from "../../../online/metadata/preview_choice.ts";
import { RemoteImage } from "../../../sources/civitai_records.ts";
import { asMedia, type Media, scaledUrl } from "../../../sources/media.ts";
import { type Api, check, success } from "../../api.ts";
import { isForm, readForm, readJsonBody } from "../../body.ts";
import { OneModel, required } from "../../params.ts";
import { mediaUrl } from "../../wire/model_item.ts";
import { idOf, operationId } from "../organize/bulk.ts";
import { showFolder } from "../organize/locations.ts";
import { exampleUrl, readMediaFile } from "./media.ts";
import { blankable, matureLevel, remoteMediaUrl, RemoteRecord, sha256 } from "./params.ts";

const MAX_IMPORTED = 100;
const SHOWN_WIDTH = 1200;

const Example = z.object({
  key: z.string(),
  source: z.enum(["civitai", "custom", "beside"]),
  index: z.number().optional(),
  id: z.string().optional(),
  url: z.string(),
  thumbnail_url: z.string(),
  is_local: z.boolean(),
  is_video: z.boolean(),
  width: z.number().optional(),
  height: z.number().optional(),
  nsfw_level: z.number(),
  meta: RemoteRecord.nullable(),
});
export type Example = z.output<typeof Example>;

const ByHash = z.object({ model_hash: sha256 });
const FileItem = z.object({ name: z.string(), path: z.string(), extension: z.string(), is_video: z.boolean() });
const Changed = success({
  regular_images: z.array(RemoteRecord),
  custom_images: z.array(RemoteRecord),
  model_file_path: z.string(),
  operation_id: operationId,
});

function exampleItem({ source, record, index, id, file }: Found, root: string): Example {
  const image = RemoteImage.parse(record);
  const saved = file && (isInside(root, file.path) ? exampleUrl(root, file.path) : mediaUrl(file.path));
  const nested = isJsonObject(record.meta) && isJsonObject(record.meta.meta) ? record.meta.meta : record.meta;
  return {
    key: `${source}-${index ?? id ?? file?.name}`,
    source,
    index,
    id,
    url: saved ?? remoteMediaUrl(scaledUrl(image, SHOWN_WIDTH)),
    thumbnail_url: saved
      ? `${saved}${saved.includes("?") ? "&" : "?"}size=card`
      : remoteMediaUrl(scaledUrl(image, PREVIEW_WIDTH)),
    is_local: file !== undefined,
    is_video: file?.isVideo ?? image.type === "video",
    width: lenient.number.parse(record.width),
    height: lenient.number.parse(record.height),
    nsfw_level: image.nsfwLevel ?? 0,
    meta: isJsonObject(nested) ? { ...nested, seed: seedOf(nested.seed) } : null,
  };
}

async function changedReply(
  { model, operation }: Pick<ExampleChange, "model"> & Partial<ExampleChange>,
): Promise<z.output<typeof Changed>> {
  const { images, customImages } = (await readMetadata(model)).civitai;
  const lists = { regular_images: entriesOf(images), custom_images: entriesOf(customImages) };
  return { success: true, ...lists, model_file_path: model.path, operation_id: idOf(operation) };
}

async function importedMedia(request: Request): Promise<{ hash: string; media: Media[] }> {
  const some = <T extends z.ZodType>(entry: T): z.ZodArray<T> =>
    z.array(entry).min(1, "needs a file").max(MAX_IMPORTED);
  if (isForm(request)) {
    const form = await readForm(request);
    const schema = ByHash.extend({ files: some(z.instanceof(File, { error: "must be a file" })) });
    const { model_hash, files } = check(schema, {
      model_hash: form.get("model_hash") ?? undefined,
      files: form.getAll("files"),
    });
    return {
      hash: model_hash,
      media: await Promise.all(files.map(async (file) => asMedia(await file.bytes(), file.name))),
    };
  }
  const { model_hash, file_paths } = check(ByHash.extend({ file_paths: some(required) }), await readJsonBody(request));
  return {
    hash: model_hash,
    media: await Array.fromAsync(file_paths.values().map((path) => readMediaFile(absolute(path)))),
  };
}

export function exampleRoutes(api: Api, app: App): void {
  const { online: { examples, examples: { folders } }, library, settings } = app;
  const fileItem = ({ name, path, isVideo }: ExampleFile): z.output<typeof FileItem> => (
    { name, path: exampleUrl(folders.root, path), extension: extensionOf(name), is_video: isVideo }
  );

  api.get("/{kind}/examples", {
    summary: "A model's examples: Civitai's, saved or not, the user's own, and those beside the model",
    query: OneModel,
    reply: success({ model_hash: z.string(), missing: z.number(), examples: z.array(Example) }),
  }, async ({ kind, query }) => {
    const model = await library.models.at(query.file_path, kind), found = await examples.of(model);
    const missing = found.filter(({ file }) => !file).length;
    return {
      success: true,
      model_hash: model.sha256,
      missing,
      examples: found.map((one) => exampleItem(one, folders.root)),
    };
  });

  api.get("/example-image-files", {
    summary: "The saved example files of a model",
    query: ByHash,
    reply: success({ files: z.array(FileItem) }),
  }, async ({ query }) => ({ success: true, files: (await folders.files(query.model_hash)).map(fileItem) }));

  api.get("/has-example-images", {
    summary: "Whether a model has saved example files",
    query: ByHash,
    reply: z.object({ has_images: z.boolean() }),
  }, async ({ query }) => ({ has_images: (await folders.files(query.model_hash)).length > 0 }));

  api.post("/import-example-images", {
    summary: "Add the user's own examples: a form with model_hash and files, or JSON with model_hash and file_paths",
    reply: Changed.extend({ message: z.string(), files: z.array(FileItem), errors: z.array(z.string()) }),
  }, async ({ c }) => {
    const { hash, media } = await importedMedia(c.req.raw), { added, ...change } = await examples.add(hash, media);
    const files = (await folders.files(hash)).filter(({ path }) => added.includes(path)).map(fileItem);
    return {
      ...await changedReply(change),
      message: `Imported ${files.length} files.`,
      files,
      errors: Array<string>(),
    };
  });

  api.post("/delete-example-image", {
    summary: "Move one of the user's own examples to the trash",
    body: ByHash.extend({ short_id: required }),
    reply: Changed,
  }, async ({ body }) => changedReply(await examples.delete(body.model_hash, body.short_id)));

  api.post("/example-images/set-nsfw-level", {
    summary: "Rate an example: one of Civitai's by its index, or one of the user's own by its id",
    body: ByHash.extend({
      nsfw_level: matureLevel,
      source: z.string().toLowerCase().default("civitai"),
      index: blankable(z.coerce.number().int().min(0)),
      id: blankable(z.string()),
    }),
    reply: Changed,
  }, async ({ body: { model_hash, nsfw_level, source, index, id } }) => {
    const name = source === "custom" ? id !== undefined && { id } : index !== undefined && { index };
    if (!name) throw new AppError("invalid", `${source === "custom" ? "id" : "index"}: is required`);
    return await changedReply({ model: await examples.setLevel(model_hash, name, nsfw_level) });
  });

  api.post("/open-example-images-folder", {
    summary: "Open a model's folder of examples, or say where it is, as example_images_open_mode has it",
    body: ByHash,
    reply: success({
      mode: z.enum(["system", "clipboard", "uri"]),
      path: z.string(),
      relative_path: z.string(),
      uri: z.string().optional(),
    }),
  }, async ({ c, body }) => {
    const { example_images_open_mode: mode, example_images_local_root: localRoot } = settings.values;
    await examples.modelsWith(body.model_hash);
    const folder = await folders.folderOf(body.model_hash), relative_path = relativeInside(folders.root, folder)!;
    await explaining(folder, Deno.mkdir(folder, { recursive: true }));
    if (mode === "system" && showFolder(c.var.caller, folder)) {
      return { success: true, mode, path: folder, relative_path };
    }
    // The root as the user's own machine sees it, which may be of another system than this one.
    const path = localRoot.trim() ? below(localRoot.trim().replaceAll("\\", "/"), relative_path) : folder;
    if (mode !== "uri_template") return { success: true, mode: "clipboard", path, relative_path };
    const template = settings.values.example_images_open_uri_template.trim();
    if (!template) {
      throw new AppError("invalid", "Set example_images_open_uri_template, or choose another way to open.");
    }
    const fileUri = pathToFileURL(path, { windows: /^([a-z]:|\/\/)/i.test(path) }).href;
    const values: Record<string, string> = { local_path: path, relative_path, file_uri: fileUri };
    const uri = template.replace(
      /\{\{(encoded_)?(local_path|relative_path|file_uri)\}\}/g,
      (_, encoded, name) => encoded ? encodeURIComponent(values[name]!) : values[name]!,
    );
    return { success: true, mode: "uri", path, relative_path, uri };
  });

  const count = z.number();
  api.post("/cleanup-example-image-folders", {
    summary: "Move the folders of examples that are empty, or whose model is gone, into _deleted",
    reply: success({
      checked_folders: count,
      moved_empty_folders: count,
      moved_orphaned_folders: count,
      moved_total: count,
      deleted_root: z.string(),
      operation_id: operationId,
    }),
  }, async () => {
    const { checked, empty, orphaned, deletedRoot, operation } = await cleanUpExamples(app, folders);
    const moved = { moved_empty_folders: empty, moved_orphaned_folders: orphaned, moved_total: empty + orphaned };
    return {
      success: true,
      checked_folders: checked,
      ...moved,
      deleted_root: deletedRoot,
      operation_id: idOf(operation),
    };
  });
}
