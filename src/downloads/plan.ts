/** What a download would do, and what else could be chosen. */
import { AppError } from "../formats/errors.ts";
import { extensionOf } from "../formats/paths.ts";
import type { Model, ModelPlace } from "../library/model.ts";
import { localVersions } from "../online/local_versions.ts";
import { type Release, releaseOf } from "../online/updates/releases.ts";
import { sizeOf } from "../sources/civitai_records.ts";
import type { CivitaiLink, RepoLink } from "../sources/links.ts";
import { copyInLibrary, destinationOf, freeBytes } from "./destination.ts";
import type { DownloadServices } from "./downloader.ts";
import { modelFilesOf, type Offer, offerFor, repoFiles, repoOffer } from "./offer.ts";
import type { DownloadRequest } from "./request.ts";
import type { Root } from "../library/roots.ts";
import { folderOf } from "../library/organize/placement.ts";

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
  releases: (Release & { isInLibrary: boolean })[];
  files: FileOption[];
  /** Undefined while one of several files has to be chosen. */
  chosen?: { key: string; offer: Offer };
}

export interface Plan extends Choices {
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
  const local = [...(await localVersions(services, model ? [model.id] : [])).values()].flat();
  const others = model?.modelVersions ?? [];
  const versions = others.some(({ id }) => id === version.id) ? others : [version, ...others];
  return {
    name: offer.facts.modelName ?? offer.fileName,
    releases: versions.map((one) => ({
      ...releaseOf(one.id === version.id ? version : one, services.settings.values),
      isInLibrary: local.some(({ civitai }) => civitai.id === one.id),
    })),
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

/** `path` chooses among the files at or below a link to a repository. */
export async function planDownload(services: DownloadServices, request: DownloadRequest, path?: string): Promise<Plan> {
  const { link } = request;
  const choices = await (link.site === "civitai" ? civitaiChoices(services, link) : repoChoices(services, link, path));
  if (!choices.chosen) return { ...choices, roots: [], freeBytes: null };
  const { offer } = choices.chosen;
  const roots = services.library.roots.all()
    .filter(({ kind, online }) => online && kind.extensions.includes(extensionOf(offer.fileName)));
  const plan = { ...choices, roots, copy: await copyInLibrary(services, offer), freeBytes: null };
  try {
    const place = await destinationOf(services, offer, request);
    const file = await services.organizer.mover.freeName(place.root, place.folder, place.file, offer.sha256);
    return { ...plan, place: { ...place, file }, freeBytes: await freeBytes(folderOf(place)) };
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    return { ...plan, problem: error.message };
  }
}
