/** One download, from its request to a model with its metadata. */
import { aborted } from "node:util";
import { explaining } from "../files/failures.ts";
import { exists } from "../files/folders.ts";
import { Locks } from "../files/locks.ts";
import { tryStat, unlessAbsent } from "../files/read.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import { KINDS } from "../formats/kinds.ts";
import { below, splitFolder, stemOf } from "../formats/paths.ts";
import { fold } from "../formats/text.ts";
import { pathOf } from "../library/edit/model_locks.ts";
import { properPlace } from "../library/identify/proper_place.ts";
import type { Model, ModelPlace } from "../library/model.ts";
import { alternativeNames, folderOf } from "../library/organize/placement.ts";
import type { Catalog } from "../online/catalog.ts";
import type { DownloadedVersions } from "../online/downloaded_versions.ts";
import type { Metadata } from "../online/metadata/metadata.ts";
import { PREVIEW_WIDTH, previewCandidates } from "../online/metadata/preview_choice.ts";
import type { OnlineServices } from "../online/services.ts";
import { scaledUrl } from "../sources/media.ts";
import { PATIENCE } from "../sources/pacing.ts";
import { copyInLibrary, destinationOf } from "./destination.ts";
import { type Offer, offerFor } from "./offer.ts";
import { PART_SUFFIX, PartFile } from "./part_file.ts";
import type { DownloadRequest } from "./request.ts";
import type { Download, DownloadChange, DownloadStore } from "./store.ts";
import { requireSpace, transfer, type TransferOptions } from "./transfer.ts";

export interface DownloadServices extends OnlineServices {
  catalog: Catalog;
  metadata: Metadata;
  downloaded: DownloadedVersions;
}

export const ALREADY_EXISTS = "already_exists";

type Control = Pick<TransferOptions, "signal" | "onProgress"> & { onName(name: string): void };

export class Downloader {
  readonly #locks = new Locks();

  constructor(private readonly services: DownloadServices, private readonly store: DownloadStore) {}

  /** Resolves to what its row should say at the end. */
  async run(row: Download, request: DownloadRequest, control: Control): Promise<DownloadChange> {
    const { signal } = control;
    const offer = await offerFor(this.services, request.link, { signal, patience: PATIENCE.long });
    control.onName(offer.fileName);
    await this.store.update(row.download_id, this.#description(offer));

    // Two links may lead to one file. The second download then finds it in the library.
    using _ = await this.#turnFor(offer.sha256 ?? offer.sources[0]!.url, signal);
    const copy = await this.#leftBy(row, offer, signal) ?? await copyInLibrary(this.services, offer, signal);
    if (copy) {
      const model = copy.civitai.id || !copy.root.online ? copy : (await this.#describe(copy, offer)).model;
      return { status: "completed", reason: ALREADY_EXISTS, file_path: model.path };
    }
    const skip = request.maySkip && await this.#skipOf(offer);
    if (skip) return { status: "canceled", ...skip };

    const place = await this.#reserve(row, await destinationOf(this.services, offer, request), offer);
    const sha256 = await this.#receive(place, offer, control);
    const added = await this.#publish(row, place, sha256);
    const placed = request.root || request.folderKey ? added : await this.#correctPlace(added);
    const { model, problem = null } = await this.#describe(placed, offer);
    const { size } = model;
    return { status: "completed", file_path: model.path, bytes_downloaded: size, total_bytes: size, error: problem };
  }

  async #turnFor(key: string, signal: AbortSignal): Promise<Disposable> {
    signal.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<Disposable>();
    signal.addEventListener("abort", () => reject(signal.reason));
    void this.#locks.acquire(key).then((held) => signal.aborted ? held[Symbol.dispose]() : resolve(held));
    return await promise;
  }

  /**
   * A run that was killed may have named its file, which the index then learns of from the scan at start.
   * A file with a published hash is found by that; one without, only by the row.
   */
  async #leftBy({ file_path, part_path }: Download, offer: Offer, signal: AbortSignal): Promise<Model | undefined> {
    const { scanner, models } = this.services.library;
    if (!file_path || (part_path && await exists(part_path))) return undefined;
    await Promise.race([
      Promise.allSettled(KINDS.map((kind) => scanner.running(kind)?.finished)),
      aborted(signal, this),
    ]);
    signal.throwIfAborted();
    return offer.sha256 || part_path ? undefined : await models.at(file_path).catch(() => undefined);
  }

  #description({ version, facts, fileName, size }: Offer): DownloadChange {
    const [image] = previewCandidates(version?.images ?? [], this.services.settings.values);
    return {
      model_id: version?.modelId,
      model_version_id: version?.id,
      model_name: facts.modelName ?? stemOf(fileName),
      version_name: facts.versionName ?? "",
      thumbnail_url: image && scaledUrl(image, PREVIEW_WIDTH),
      thumbnail_nsfw_level: image?.nsfwLevel && Math.trunc(image.nsfwLevel),
      total_bytes: size,
    };
  }

  async #skipOf({ version }: Offer): Promise<DownloadChange | undefined> {
    const { settings: { values }, downloaded } = this.services;
    const baseModel = version?.baseModel ?? "";
    if (values.download_skip_base_models.some((name) => fold(name) === fold(baseModel))) {
      return { reason: "base_model_excluded", error: `Skipped: the settings leave out downloads for ${baseModel}.` };
    }
    if (version && values.skip_previously_downloaded_model_versions && (await downloaded.among([version.id])).size) {
      return { reason: "previously_downloaded_version", error: "Skipped: this version was downloaded before." };
    }
  }

  /** A name that no model and no other download has. A download that has begun keeps its own. */
  async #reserve(row: Download, wanted: ModelPlace, { sha256 = "" }: Offer): Promise<ModelPlace> {
    const { library: { roots }, organizer: { mover } } = this.services;
    using _ = await this.#locks.acquire("names");
    const [begun] = row.part_path && await exists(row.part_path) ? roots.holding(row.part_path, wanted.root.kind) : [];
    if (begun) return { root: begun.root, ...splitFolder(begun.relativePath.slice(0, -PART_SUFFIX.length)) };

    const others = (await this.store.withParts()).filter(({ id, completed_at }) => id !== row.id && !completed_at);
    const taken = new Set(others.map(({ part_path }) => fold(stemOf(stemOf(part_path!)))));
    for (const names = alternativeNames(wanted.file, sha256);;) {
      const place = { ...wanted, file: names.next().value }, path = pathOf(place);
      if (taken.has(fold(stemOf(path))) || await mover.freeName(place.root, place.folder, place.file) !== place.file) {
        continue;
      }
      // Without a hash, nothing would show that what an earlier download left is of another file.
      if (!sha256 && await exists(path + PART_SUFFIX)) continue;
      await this.store.update(row.download_id, { part_path: path + PART_SUFFIX, file_path: path });
      return place;
    }
  }

  async #receive(place: ModelPlace, offer: Offer, { signal, onProgress }: Control): Promise<string> {
    const { workers, sources: { web }, settings } = this.services;
    const path = pathOf(place) + PART_SUFFIX;
    const silenceMs = settings.values.download_stall_timeout_seconds * 1000;
    await requireSpace(folderOf(place), (offer.size ?? 0) - ((await tryStat(path))?.size ?? 0));
    const receive = async (): Promise<string> => {
      await Deno.mkdir(folderOf(place), { recursive: true });
      await using part = await PartFile.open(path, workers.hash);
      onProgress(part.size, offer.size);
      return await transfer(part, offer, { web, signal, silenceMs, onProgress });
    };
    return await explaining(path, receive());
  }

  /** Gives the checked file its name, or the next free one if a model has come in under it meanwhile. */
  async #publish(row: Download, reserved: ModelPlace, sha256: string): Promise<Model> {
    const { library: { scanner, hasher, models }, organizer: { journal, mover } } = this.services;
    const place = { ...reserved, file: await mover.freeName(reserved.root, reserved.folder, reserved.file, sha256) };
    await journal.apply([{ move: pathOf(reserved) + PART_SUFFIX, to: pathOf(place) }]);
    await this.store.update(row.download_id, { part_path: null, file_path: pathOf(place) });
    const model = await scanner.refresh(place);
    if (!model) throw new AppError("not_found", `${pathOf(place)} was removed as soon as it was complete.`);
    await hasher.store(model, sha256);
    return await models.byId(model.id) ?? model;
  }

  /** The folder was a guess, and now the tensors can be read. */
  async #correctPlace(model: Model): Promise<Model> {
    const { organizer: { mover, history }, log } = this.services;
    const proper = properPlace(this.services, model);
    try {
      if (!proper) return model;
      return (await mover.move(model, proper, history.begin("move", model.kind.id), { keepBoth: true })).model;
    } catch (error) {
      log.warn(`${model.path} belongs in ${below(proper!.root.path, proper!.folder)}: ${causeOf(error)}`);
      return model;
    }
  }

  /** The file is safe by now, so a failure here is only a remark. */
  async #describe(model: Model, { version, repoPage }: Offer): Promise<{ model: Model; problem?: string }> {
    const { metadata, downloaded, organizer: { editor } } = this.services;
    try {
      if (!version) {
        return {
          model: await editor.update(model, (sidecar) => {
            Object.assign(sidecar, { hf_url: sidecar.hf_url || repoPage, from_civitai: false });
          }),
        };
      }
      await downloaded.mark(model.kind, { versionId: version.id, modelId: version.modelId }, true);
      const saved = await metadata.save(model, version);
      return { model: saved.model, problem: saved.previewProblem };
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      return { model, problem: `The metadata was not saved: ${error.message}` };
    }
  }

  /** Removes a row's unfinished file, unless a download in the queue has taken it over. */
  async discardPart({ id, part_path: path }: Download): Promise<void> {
    const isTakenOver = (other: Download): boolean =>
      other.id !== id && other.part_path === path && !other.completed_at;
    if (!path?.endsWith(PART_SUFFIX) || (await this.store.withParts()).some(isTakenOver)) return;
    if (this.services.library.roots.holding(path).length > 0) await explaining(path, unlessAbsent(Deno.remove(path)));
  }
}
