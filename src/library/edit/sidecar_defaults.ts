/** What a sidecar must hold whatever was edited: upstream hides a model whose sidecar lacks any of eight fields. */
import type { JsonObject } from "../../formats/json.ts";
import { LORAS } from "../../formats/kinds.ts";
import * as lenient from "../../formats/lenient.ts";
import { below } from "../../formats/paths.ts";
import type { Model } from "../model.ts";

export function previewPath({ root, preview }: Model): string {
  return preview ? below(root.path, preview.path) : "";
}

export function isReplaced(model: Model): boolean {
  return model.problems.some(({ code }) => code === "replaced");
}

/** The hash that may be written down as the file's. That of a replaced file would vouch for its old metadata. */
function recordableHash(model: Model): string {
  return !isReplaced(model) && ["claimed", "computed"].includes(model.hashState) ? model.sha256 : "";
}

function requiredFields(model: Model): JsonObject {
  return {
    file_name: model.stem,
    model_name: model.name,
    file_path: model.path,
    size: model.size,
    modified: model.added,
    sha256: recordableHash(model),
    base_model: model.baseModel,
    preview_url: previewPath(model),
  };
}

/** Holds what the index shows, so that what came from other programs' side files stays. */
export function firstSidecar(model: Model): JsonObject {
  const { trainedWords } = model.civitai;
  return {
    ...requiredFields(model),
    preview_nsfw_level: model.matureLevel,
    notes: model.notes,
    from_civitai: model.fromCivitai,
    civitai: trainedWords?.length ? { trainedWords } : {},
    tags: model.tags,
    modelDescription: "",
    favorite: model.favorite,
    exclude: model.excluded,
    hf_url: model.hfUrl || undefined,
    hash_status: recordableHash(model) ? "completed" : "pending",
    ...model.kind === LORAS ? { usage_tips: model.usageTips } : { sub_type: model.subType },
  };
}

/** Adds the required fields that are absent, and corrects those that say where the model is. */
export function completed(sidecar: JsonObject, model: Model): JsonObject {
  const required = requiredFields(model);
  const absent = Object.entries(required).filter(([key]) => (sidecar[key] ?? undefined) === undefined);
  const { file_name, file_path, preview_url } = required;
  return { ...sidecar, ...Object.fromEntries(absent), file_name, file_path, preview_url };
}

/** Brings the hash up to date where nothing fetched hangs on it, and otherwise says whether it can be trusted. */
export function withHonestHash(sidecar: JsonObject, model: Model): JsonObject {
  const stated = lenient.sha256.parse(sidecar.sha256);
  const known = recordableHash(model);
  if (known && stated !== known && (!stated || !model.civitai.id)) {
    const current = { sha256: known, size: model.size, hash_status: "completed" };
    return { ...sidecar, ...current, ...stated && { autov3: undefined }, hash_unconfirmed: undefined };
  }
  const isConfirmed = stated === model.sha256 && model.hashState !== "pending";
  const claimsAHash = Boolean(stated || model.civitai.id) || isReplaced(model);
  return { ...sidecar, hash_unconfirmed: (claimsAHash && !isConfirmed) || undefined };
}
