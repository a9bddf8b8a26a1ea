/**
 * Puts a fetched version into a sidecar. Upstream does not record which fields a user set, so a value that differs
 * from what was last fetched counts as the user's too.
 */
import { labelOfBuild } from "../../formats/identify/architectures.ts";
import { isJsonObject, type JsonObject } from "../../formats/json.ts";
import * as lenient from "../../formats/lenient.ts";
import { UNKNOWN_BASE_MODEL } from "../../formats/model_facts.ts";
import { Sidecar } from "../../formats/sidecar.ts";
import { distinct, without } from "../../formats/sidecar_edits.ts";
import type { Model } from "../../library/model.ts";
import type { RemoteVersion } from "../../sources/civitai_records.ts";
import { imageKey } from "../../sources/media.ts";

export function civitaiOf(sidecar: JsonObject): JsonObject {
  return isJsonObject(sidecar.civitai) ? sidecar.civitai : {};
}

/** Each keeps its place: an entry that is not an object becomes an empty one. */
export function entriesOf(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.map((entry) => isJsonObject(entry) ? entry : {}) : [];
}

/** Follows what changed at the source, and keeps what the user added or removed. */
export function mergedList(own: string[], fetchedBefore: string[], fetched: string[]): string[] {
  return distinct([...without(own, without(fetchedBefore, fetched)), ...without(fetched, fetchedBefore)]);
}

/** Saved examples are numbered by their place in this list, so known images keep theirs and new ones follow. */
function mergedImages(saved: unknown, fetched: unknown): JsonObject[] {
  const keyOf = ({ url }: JsonObject): string => imageKey(lenient.text.parse(url) ?? "");
  const unplaced = new Map(entriesOf(fetched).map((image) => [keyOf(image), image]));
  const known = entriesOf(saved).map((image) => {
    const fresh = unplaced.get(keyOf(image));
    unplaced.delete(keyOf(image));
    return { ...image, ...fresh, meta: fresh?.meta ?? image.meta, ...image.levelByUser ? levelOf(image) : {} };
  });
  return [...known, ...unplaced.values()];
}

function levelOf({ nsfwLevel }: JsonObject): JsonObject {
  return { nsfwLevel };
}

function sourceOf({ source }: JsonObject): string {
  return source === "civarchive" || source === "archive_db" ? source : "civitai_api";
}

export function markNotFound(sidecar: JsonObject, model: Model, askedDatabase: boolean): void {
  Object.assign(sidecar, {
    from_civitai: Boolean(model.civitai.id),
    civitai_deleted: true,
    db_checked: askedDatabase,
    last_checked_at: Date.now() / 1000,
  });
}

export function applyVersion(sidecar: JsonObject, model: Model, version: RemoteVersion): void {
  const own = Sidecar.parse(sidecar), saved = civitaiOf(sidecar), old = own.civitai ?? {};
  const isSame = old.id === version.id, source = sourceOf(version.raw);
  const isArchived = source !== "civitai_api";
  Object.assign(sidecar, { from_civitai: true, civitai_deleted: isArchived, last_checked_at: Date.now() / 1000 });
  // The old hash would mark the new data as that of a replaced file.
  if (model.sha256 && own.sha256 !== model.sha256) {
    Object.assign(sidecar, { sha256: model.sha256, size: model.size, hash_status: "completed", autov3: undefined });
  }
  // An archive knows less than Civitai told us.
  if (isSame && isArchived && sourceOf(saved) === "civitai_api" && Array.isArray(saved.images)) return;

  const follow = (field: keyof Sidecar, fetched: string | undefined, ...notByUser: (string | undefined)[]): void => {
    if (fetched && [undefined, "", ...notByUser].some((value) => value === own[field])) sidecar[field] = fetched;
  };
  const guessed = model.metadataFiles.sidecar ? labelOfBuild(model.identity) : own.base_model;
  follow("model_name", version.model?.name, model.stem, old.model?.name);
  follow("base_model", version.baseModel, UNKNOWN_BASE_MODEL, old.baseModel ?? guessed);
  follow("modelDescription", version.model?.description, old.model?.description);

  const tags = version.model?.tags, ownTags = own.tags ?? [];
  const words = version.trainedWords ?? [], ownWords = old.trainedWords ?? [];
  // Upstream keeps no copy of the words as they were fetched.
  const wordsBefore = lenient.labels.parse(saved.publishedWords) ??
    (ownWords.length === 0 || !old.id ? [] : isSame ? words : ownWords);
  const tagsBefore = ownTags.length > 0 ? old.model?.tags ?? [] : [];
  Object.assign(sidecar, {
    metadata_source: source,
    tags: tags || !isSame ? mergedList(ownTags, tagsBefore, tags ?? []) : ownTags,
    civitai: {
      ...isSame || !old.id ? saved : { customImages: saved.customImages },
      source: undefined,
      ...version.raw,
      model: { ...isSame && isJsonObject(saved.model) && saved.model, ...version.raw.model as JsonObject | undefined },
      images: mergedImages(isSame ? saved.images : [], version.raw.images),
      trainedWords: mergedList(ownWords, wordsBefore, words),
      publishedWords: words,
    },
  });
}
