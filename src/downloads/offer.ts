/** Turns a link into the one file that it stands for. */
import { isModelFile } from "../formats/belongings.ts";
import { AppError } from "../formats/errors.ts";
import { buildOfLabel } from "../formats/identify/architectures.ts";
import { CHECKPOINTS, FOLDER_KEYS, type FolderKey, LORAS } from "../formats/kinds.ts";
import { MIB } from "../formats/limits.ts";
import { extensionOf, splitFolder, stemOf } from "../formats/paths.ts";
import { fold } from "../formats/text.ts";
import type { TemplateFacts } from "../library/organize/templates.ts";
import type { Catalog } from "../online/catalog.ts";
import { kindOfType } from "../online/local_versions.ts";
import { type RemoteFile, type RemoteVersion, sizeOf, weightFiles } from "../sources/civitai_records.ts";
import type { FileSource } from "../sources/file_source.ts";
import { type RepoFile, repoPage } from "../sources/huggingface.ts";
import type { CivitaiLink, FileChoice, Link, RepoLink } from "../sources/links.ts";
import type { Sources } from "../sources/mod.ts";
import type { CallOptions } from "../sources/web.ts";

/** The checkpoints of newer architectures are mostly published without their text encoder and VAE. */
const WHOLE_CHECKPOINTS = [undefined, "sd1", "sd2", "sdxl", "sd3", "stable-cascade"];
const LARGEST_LIKELY_LORA = 1536 * MIB;

export interface Offer {
  /** As the other side gives it. */
  fileName: string;
  size?: number;
  sha256?: string;
  /** In the order in which to try them. */
  sources: FileSource[];
  /** The folders that suit it, the likeliest first. */
  folderKeys: FolderKey[];
  facts: TemplateFacts;
  version?: RemoteVersion;
  file?: RemoteFile;
  repoPage?: string;
}

export interface OfferServices {
  sources: Sources;
  catalog: Catalog;
}

function matches(file: RemoteFile, { id, type, format, size, fp, isPrimary }: FileChoice): boolean {
  if (id) return file.id === id;
  const { metadata = {} } = file;
  const pairs = [[type, file.type], [format, metadata.format], [size, metadata.size], [fp, metadata.fp]];
  return pairs.every(([wanted, actual]) => !wanted || fold(wanted) === fold(actual ?? "")) &&
    (!isPrimary || Boolean(file.primary));
}

/** The files of a version that the library can hold, the one to take by default first. */
export function modelFilesOf(version: RemoteVersion): RemoteFile[] {
  const isListed = ({ name = "" }: RemoteFile): boolean =>
    kindOfType(version.model?.type)?.extensions.includes(extensionOf(name)) ?? true;
  return weightFiles(version).filter(({ name }) => !name || isModelFile(name))
    .sort((a, b) => Number(isListed(b)) - Number(isListed(a)));
}

function folderKeysOf(version: RemoteVersion, file: RemoteFile): FolderKey[] {
  // A checkpoint's version may come with its VAE or text encoder.
  const kind = kindOfType(file.type?.replaceAll(" ", "")) ?? kindOfType(version.model?.type);
  if (kind !== CHECKPOINTS) return [...kind?.folders ?? []];
  const isWhole = WHOLE_CHECKPOINTS.includes(buildOfLabel(version.baseModel ?? "").architecture) &&
    extensionOf(file.name ?? "") !== ".gguf" && !/unet|diffusion/i.test(file.type ?? "");
  return isWhole ? [...kind.folders] : kind.folders.toReversed();
}

async function civitaiOffer(services: OfferServices, link: CivitaiLink, options?: CallOptions): Promise<Offer> {
  const version = await services.catalog.version(link, options);
  if (!version) {
    const what = link.versionId ? `version ${link.versionId}` : `model ${link.modelId}`;
    throw new AppError("not_found", `Civitai has no ${what}, and neither have its archives. Check the address.`);
  }
  const files = modelFilesOf(version), name = `${version.model?.name ?? ""} ${version.name ?? version.id}`.trim();
  const file = files.find((one) => matches(one, link.file ?? {}));
  if (!file) {
    const advice = files.length > 0
      ? `no such file. It has: ${files.map((one) => one.name).join(", ")}`
      : "no model file that can be downloaded. Choose another version";
    throw new AppError("not_found", `${name} has ${advice}.`);
  }
  const sha256 = file.hashes?.SHA256;
  // A mirror is a third party: without a hash, nothing shows that it has the right file.
  const mirrors = (sha256 && file.mirrors || []).filter((one) => !one.deletedAt && !one.is_gated && !one.is_paid);
  const addresses = new Set([file.downloadUrl, ...mirrors.map(({ url }) => url).filter((url) => /^https?:/.test(url))]);
  const { model, creator, baseModel } = version;
  return {
    fileName: file.name ?? `${name}.safetensors`,
    size: sizeOf(file),
    sha256,
    sources: [...addresses].map((downloadUrl) =>
      services.sources.civitai.fileSource(version.id, { ...file, downloadUrl })
    ),
    folderKeys: folderKeysOf(version, file),
    facts: {
      baseModel,
      tags: model?.tags,
      author: creator?.username,
      modelName: model?.name,
      versionName: version.name,
    },
    version,
    file,
  };
}

/** The model files at or below a link. */
export async function repoFiles(sources: Sources, link: RepoLink, options?: CallOptions): Promise<RepoFile[]> {
  const isFile = isModelFile(link.path);
  const files = await sources.huggingface.files(link, isFile ? splitFolder(link.path).folder : link.path, options);
  const found = files.filter(({ path }) => isFile ? path === link.path : isModelFile(path));
  if (found.length > 0) return found;
  throw new AppError(
    "not_found",
    `${link.repo} has no ${isFile ? link.path : "model files there"}. Check the address.`,
  );
}

function likelyFolderKeys(repo: string, { path, size = 0 }: RepoFile): FolderKey[] {
  const folders = path.toLowerCase().split("/").slice(0, -1).reverse();
  const named = folders.flatMap((folder) => FOLDER_KEYS.filter(({ folderNames }) => folderNames.includes(folder)));
  if (named.length > 0) return named;
  if (extensionOf(path) === ".gguf") return CHECKPOINTS.folders.toReversed();
  const isLora = extensionOf(path) === ".safetensors" && (/lora/i.test(repo + path) || size < LARGEST_LIKELY_LORA);
  return [...isLora ? LORAS.folders : [], ...CHECKPOINTS.folders];
}

export function repoOffer({ huggingface }: Sources, link: RepoLink, file: RepoFile): Offer {
  const [author, modelName] = link.repo.split("/");
  const fileName = splitFolder(file.path).file;
  return {
    fileName,
    size: file.size,
    sha256: file.sha256,
    sources: [huggingface.fileSource(link, file.path)],
    folderKeys: likelyFolderKeys(link.repo, file),
    facts: { author, modelName, versionName: stemOf(fileName) },
    repoPage: repoPage(link.repo),
  };
}

export async function offerFor(services: OfferServices, link: Link, options?: CallOptions): Promise<Offer> {
  if (link.site === "civitai") return await civitaiOffer(services, link, options);
  const files = await repoFiles(services.sources, link, options);
  if (files.length === 1) return repoOffer(services.sources, link, files[0]!);
  const examples = files.slice(0, 5).map(({ path }) => path).join(", ");
  throw new AppError("invalid", `${link.repo} has ${files.length} model files. Choose one, such as: ${examples}.`);
}
