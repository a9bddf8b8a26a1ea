/** A model as the API lists it: upstream's fields, then our own. */
import * as z from "zod";
import { EMBEDDINGS, LORAS } from "../../formats/kinds.ts";
import { isVideo } from "../../formats/media.ts";
import { below } from "../../formats/paths.ts";
import type { Model } from "../../library/model.ts";
import type { ListedModel } from "../../library/query/listing.ts";
import { API_PREFIX } from "../api.ts";

export const ModelItem = z.object({
  model_name: z.string(),
  file_name: z.string(),
  file_path: z.string(),
  folder: z.string(),
  preview_url: z.string(),
  preview_nsfw_level: z.number(),
  base_model: z.string(),
  sha256: z.string(),
  file_size: z.number(),
  modified: z.number(),
  tags: z.array(z.string()),
  auto_tags: z.array(z.string()),
  notes: z.string(),
  hf_url: z.string(),
  sub_type: z.string(),
  usage_tips: z.string().optional(),
  usage_count: z.number().optional(),
  version_count: z.number().nullable(),
  from_civitai: z.boolean(),
  favorite: z.boolean(),
  exclude: z.boolean(),
  update_available: z.boolean(),
  skip_metadata_refresh: z.boolean(),
  civitai: z.object({ id: z.number(), modelId: z.number(), name: z.string(), trainedWords: z.array(z.string()) })
    .partial(),

  id: z.number().describe("Stays the same when the model is moved or renamed"),
  thumbnail_url: z.string().describe("A small picture that may be cached for good, or the video itself"),
  preview_is_video: z.boolean(),
  creator: z.string(),
  license_flags: z.number().nullable(),
  architecture: z.string().nullable().describe("From the tensors, or else from the base model"),
  variant: z.string().nullable().describe("The size within the architecture, such as 14b"),
  noise: z.enum(["high", "low"]).nullable().describe("Which half of a Wan pair its name says that it is"),
  belongs_in: z.string().nullable().describe("The folder key under which it should be, if it is in the wrong one"),
  offline: z.boolean().describe("Its drive is absent"),
  missing: z.boolean(),
  problems: z.array(z.object({ code: z.string(), message: z.string() })),
}).meta({ id: "ModelItem" });
export type ModelItem = z.output<typeof ModelItem>;

export function pageOf<Item extends z.ZodType>(item: Item): z.ZodObject<
  { items: z.ZodArray<Item> } & Record<"total" | "page" | "page_size" | "total_pages", z.ZodNumber>
> {
  const count = z.number();
  return z.object({ items: z.array(item), total: count, page: count, page_size: count, total_pages: count });
}

export const ModelPage = pageOf(ModelItem);
export type ModelPage = z.output<typeof ModelPage>;

export const NO_PREVIEW = "/loras_static/images/no-preview.png";

/** Escapes what Python does, so that the addresses equal upstream's. */
function encodePath(path: string): string {
  return encodeURIComponent(path.toWellFormed())
    .replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The address of a picture or video inside the library. */
export function mediaUrl(path: string): string {
  return `${API_PREFIX}/previews?path=${encodePath(path)}`;
}

/** `version` must change whenever the file does. */
export function thumbnailUrl(path: string, version: number): string {
  return `${mediaUrl(path)}&size=card&v=${version.toString(36)}`;
}

export function previewUrl({ root, preview }: Model): string {
  return preview ? mediaUrl(below(root.path, preview.path)) : "";
}

export function thumbnailOf({ root, preview }: Model): Pick<ModelItem, "thumbnail_url" | "preview_is_video"> {
  return {
    thumbnail_url: preview ? thumbnailUrl(below(root.path, preview.path), preview.mtime) : "",
    preview_is_video: isVideo(preview?.path ?? ""),
  };
}

export function modelItem(model: ListedModel): ModelItem {
  return {
    model_name: model.name,
    file_name: model.stem,
    file_path: model.path,
    folder: model.folder,
    preview_url: previewUrl(model),
    preview_nsfw_level: model.matureLevel,
    base_model: model.baseModel,
    sha256: model.sha256,
    file_size: model.size,
    modified: model.added,
    tags: model.tags,
    auto_tags: model.autoTags,
    notes: model.notes,
    hf_url: model.hfUrl,
    sub_type: model.subType,
    usage_tips: model.kind === LORAS ? model.usageTips : undefined,
    usage_count: model.kind === EMBEDDINGS ? undefined : model.usageCount,
    version_count: model.versionCount ?? null,
    from_civitai: model.fromCivitai,
    favorite: model.favorite,
    exclude: model.excluded,
    update_available: model.updateAvailable,
    skip_metadata_refresh: model.skipRefresh,
    civitai: model.civitai,
    id: model.id,
    ...thumbnailOf(model),
    creator: model.creator,
    license_flags: model.license ?? null,
    architecture: model.architecture ?? null,
    variant: model.variant ?? null,
    noise: model.noise ?? null,
    belongs_in: model.belongsIn ?? null,
    offline: !model.root.online,
    missing: model.missing,
    problems: model.problems,
  };
}
