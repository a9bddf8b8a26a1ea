import { AppError } from "../../formats/errors.ts";
import type { JsonObject } from "../../formats/json.ts";
import * as lenient from "../../formats/lenient.ts";
import { isReplaced } from "../../library/edit/sidecar_defaults.ts";
import type { Model } from "../../library/model.ts";
import type { RemoteImage, RemoteVersion } from "../../sources/civitai_records.ts";
import { fetchMedia, scaledUrl } from "../../sources/media.ts";
import { isPassing } from "../../sources/remote_error.ts";
import type { CallOptions } from "../../sources/web.ts";
import type { Catalog, VersionIds } from "../catalog.ts";
import type { OnlineServices } from "../services.ts";
import { applyVersion, civitaiOf, markNotFound } from "./merge.ts";
import { PREVIEW_WIDTH, previewCandidates } from "./preview_choice.ts";

const PREVIEW_ATTEMPTS = 3;

export const NOT_FOUND = "Neither Civitai nor its archives know this file.";

export interface Fetched {
  model: Model;
  found: boolean;
  /** Why it has its metadata and no preview. */
  previewProblem?: string;
}

/** Whether the user chose the version, so that a look-up by hash must not replace it. */
export function isLinkedByUser(sidecar: JsonObject, model: Model): boolean {
  return sidecar.linked_by_user === true && Boolean(model.civitai.id);
}

/** Fetches and saves the metadata of single models. */
export class Metadata {
  constructor(private readonly services: OnlineServices, private readonly catalog: Catalog) {}

  async fetch(wanted: Model, options?: CallOptions): Promise<Fetched> {
    const { organizer, sources: { civitai } } = this.services;
    const model = await this.hashed(wanted, options?.signal);
    const isLinked = isLinkedByUser(await organizer.editor.read(model), model);
    const listed = isLinked ? undefined : await civitai.versionByHash(model.sha256, options);
    const version = listed ? await civitai.completed(listed, options) : await this.elsewhere(model, isLinked, options);
    return await this.save(model, version, options);
  }

  /** Ties a file to a version that has other bytes, such as the one from which it was converted. */
  async relink(wanted: Model, ids: VersionIds): Promise<Fetched> {
    const version = await this.catalog.version(ids);
    if (!version) {
      throw new AppError("not_found", "Neither Civitai nor its archives know that model. Check the address.");
    }
    return await this.save(await this.hashed(wanted), version, {}, true);
  }

  /** The model with its hash, which is computed now if need be. */
  async hashed(model: Model, signal?: AbortSignal): Promise<Model> {
    const { hasher, models } = this.services.library;
    const sha256 = await hasher.hashOf(model, signal);
    return sha256 === model.sha256 ? model : { ...await models.byId(model.id) ?? model, sha256 };
  }

  /** For a model that Civitai does not list by its hash: the version that it is tied to, and then the archives. */
  async elsewhere(model: Model, isLinked: boolean, options?: CallOptions): Promise<RemoteVersion | undefined> {
    const { id: versionId, modelId } = model.civitai;
    const tied = versionId ? await this.catalog.version({ modelId, versionId }, options) : undefined;
    return tied ?? (isLinked ? undefined : await this.catalog.archived({ sha256: model.sha256 }, options));
  }

  /** Without a version, it records that the model was not found. What was saved before stays. */
  async save(
    model: Model,
    version: RemoteVersion | undefined,
    options?: CallOptions,
    byUser = false,
  ): Promise<Fetched> {
    const { organizer: { editor }, settings } = this.services;
    let isOtherVersion = false;
    const saved = await editor.update(model, (sidecar, current) => {
      if (current.size !== model.size || current.mtime !== model.mtime) {
        throw new AppError("conflict", `${model.path} changed while it was looked up. Try again.`);
      }
      if (!version) return markNotFound(sidecar, current, settings.values.enable_metadata_archive_db);
      isOtherVersion = (lenient.number.parse(civitaiOf(sidecar).id) ?? version.id) !== version.id;
      if (byUser || isReplaced(current)) sidecar.linked_by_user = byUser || undefined;
      applyVersion(sidecar, current, version);
    });
    if (!version || (saved.preview && !isOtherVersion)) return { model: saved, found: Boolean(version) };
    return { ...await this.withPreview(saved, version.images, options), found: true };
  }

  /** Saves the first of these images that can be had. */
  async withPreview(model: Model, images: RemoteImage[], options?: CallOptions): Promise<Omit<Fetched, "found">> {
    const { organizer: { previews }, sources: { web }, settings } = this.services;
    let previewProblem: string | undefined;
    for (const image of previewCandidates(images, settings.values).slice(0, PREVIEW_ATTEMPTS)) {
      try {
        const { bytes } = await fetchMedia(web, scaledUrl(image, PREVIEW_WIDTH), { signal: options?.signal });
        return { model: await previews.saveFetched(model, { bytes, matureLevel: image.nsfwLevel }) };
      } catch (error) {
        if (!(error instanceof AppError)) throw error;
        previewProblem = `The preview was not saved: ${error.message}`;
        // The next image is on the same server.
        if (isPassing(error)) break;
      }
    }
    return { model, previewProblem };
  }
}
