/** What a download would do, and what else could be chosen. */
import { LRUCache } from "lru-cache";
import { AppError } from "../formats/errors.ts";
import { extensionOf } from "../formats/paths.ts";
import type { Model, ModelPlace } from "../library/model.ts";
import { folderOf } from "../library/organize/placement.ts";
import type { Root } from "../library/roots.ts";
import { localVersions } from "../online/local_versions.ts";
import { type Release, releaseOf } from "../online/updates/releases.ts";
import { sizeOf } from "../sources/civitai_records.ts";
import type { CivitaiLink, Link, RepoLink } from "../sources/links.ts";
import { copyInLibrary, destinationOf, freeBytes } from "./destination.ts";
import type { DownloadServices } from "./downloader.ts";
import { modelFilesOf, type Offer, offerFor, repoFiles, repoOffer } from "./offer.ts";
import type { DownloadRequest } from "./request.ts";

export interface FileOption {
  /** Civitai's id of the file, or its path in the repository. */
  key: string;
  name: string;
  size: number | null;
  /** Such as "pruned fp16". */
  details: string;
}

interface Choices {
  name: string;
  releases: Release[];
  files: FileOption[];
  /** Undefined while one of several files has to be chosen. */
  chosen?: { key: string; offer: Offer };
}

export interface Plan extends Choices {
  /** The ids of the versions that the library has. */
  inLibrary: Set<number | undefined>;
  /** The roots that can hold the chosen file. */
  roots: Root[];
  place?: ModelPlace;
  freeBytes: number | null;
  copy?: Model;
  /** Why it has no place. */
  problem?: string;
}

async function civitaiChoices(services: DownloadServices, link: CivitaiLink): Promise<Choices> {
  const offer = await offerFor(services, link), version = offer.version!;
  const model = version.modelId ? await services.sources.civitai.model(version.modelId) : undefined;
  const others = model?.modelVersions ?? [];
  const versions = others.some(({ id }) => id === version.id) ? others : [version, ...others];
  return {
    name: offer.facts.modelName ?? offer.fileName,
    releases: versions.map((one) => releaseOf(one.id === version.id ? version : one, services.settings.values)),
    files: modelFilesOf(version).map((file) => ({
      key: String(file.id ?? ""),
      name: file.name ?? "",
      size: sizeOf(file) ?? null,
      details: [file.metadata?.size, file.metadata?.fp].filter(Boolean).join(" "),
    })),
    chosen: { key: String(offer.file?.id ?? ""), offer },
  };
}

async function repoChoices({ sources }: DownloadServices, link: RepoLink, path?: string): Promise<Choices> {
  const files = await repoFiles(sources, link);
  const file = path === undefined && files.length === 1 ? files[0] : files.find((one) => one.path === path);
  if (path !== undefined && !file) throw new AppError("not_found", `${link.repo} has no model file ${path} there.`);
  return {
    name: link.repo,
    releases: [],
    files: files.map(({ path, size }) => ({ key: path, name: path, size: size ?? null, details: "" })),
    chosen: file && { key: file.path, offer: repoOffer(sources, link, file) },
  };
}

export class Planner {
  /** A dialog asks again at each change of the folder or the name, and the services should not hear of that. */
  readonly #recent = new LRUCache<string, Choices>({ max: 20, ttl: 60_000, ttlResolution: 0 });

  constructor(private readonly services: DownloadServices) {}

  /** `path` chooses among the files at or below a link to a repository. */
  async plan(request: DownloadRequest, path?: string): Promise<Plan> {
    const { services } = this, choices = await this.#choices(request.link, path);
    if (!choices.chosen) return { ...choices, inLibrary: new Set(), roots: [], freeBytes: null };
    const { offer } = choices.chosen, modelId = offer.version?.modelId ?? 0;
    const inLibrary = new Set(
      (await localVersions(services, [modelId])).get(modelId)?.map(({ civitai }) => civitai.id),
    );
    const roots = services.library.roots.all()
      .filter(({ kind, online }) => online && kind.extensions.includes(extensionOf(offer.fileName)));
    const plan = { ...choices, inLibrary, roots, copy: await copyInLibrary(services, offer), freeBytes: null };
    try {
      const place = await destinationOf(services, offer, request);
      const file = await services.organizer.mover.freeName(place.root, place.folder, place.file, offer.sha256);
      return { ...plan, place: { ...place, file }, freeBytes: await freeBytes(folderOf(place)) };
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      return { ...plan, problem: error.message };
    }
  }

  async #choices(link: Link, path?: string): Promise<Choices> {
    const key = JSON.stringify([link, path]), known = this.#recent.get(key);
    if (known) return known;
    const choices = link.site === "civitai"
      ? await civitaiChoices(this.services, link)
      : await repoChoices(this.services, link, path);
    this.#recent.set(key, choices);
    return choices;
  }
}
