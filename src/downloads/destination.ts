/** Where a download goes, and whether the library has the file already. */
import { statfs } from "node:fs/promises";
import { dirname } from "node:path";
import { sql } from "kysely";
import { missingFolders } from "../files/folders.ts";
import { AppError } from "../formats/errors.ts";
import { checkFileName, safeFileName } from "../formats/file_names.ts";
import { folderKeyNamed } from "../formats/kinds.ts";
import { below, extensionOf, stemOf } from "../formats/paths.ts";
import { fold } from "../formats/text.ts";
import type { Model, ModelPlace } from "../library/model.ts";
import type { Root } from "../library/roots.ts";
import type { OnlineServices } from "../online/services.ts";
import type { Offer } from "./offer.ts";
import type { DownloadRequest } from "./request.ts";

/** Civitai states sizes in fractions of a kilobyte. */
const SIZE_TOLERANCE = 1024;

/** Null if the system does not say. The folder need not exist yet. */
export async function freeBytes(folder: string): Promise<number | null> {
  const [outermost] = await missingFolders(folder);
  const drive = await statfs(outermost ? dirname(outermost) : folder).catch(() => undefined);
  return drive?.blocks ? drive.bavail * drive.bsize : null;
}

function defaultRoot({ library, settings }: OnlineServices, offer: Offer, request: DownloadRequest): Root {
  const named = request.folderKey === undefined ? undefined : folderKeyNamed(request.folderKey);
  if (request.folderKey !== undefined && !named) {
    throw new AppError("invalid", `${request.folderKey} is not a kind of model folder, as loras and vae are.`);
  }
  const keys = named ? [named] : offer.folderKeys;
  const values: Record<string, unknown> = settings.values;
  for (const key of keys) {
    const roots = library.roots.all().filter(({ folderKey }) => folderKey === key);
    const root = roots.find(({ path }) => path === values[key.defaultRootSetting ?? ""]) ??
      roots.find(({ online }) => online) ?? roots[0];
    if (root) return root;
  }
  const advice = keys[0]
    ? `The library has no ${keys[0].key} folder. Add one in Settings, or choose another folder`
    : `No folder is meant for models of the type ${offer.version?.model?.type ?? "unknown"}. Choose one`;
  throw new AppError("conflict", `${advice}.`);
}

function segmentsOf(folder: string): string[] {
  const segments = folder.split(/[/\\]/).filter(Boolean);
  segments.forEach(checkFileName);
  return segments;
}

/** Whatever the other side calls the file, it gets one plain name inside the root. */
function fileNameFor({ kind }: Root, offer: Offer, { fileName }: DownloadRequest): string {
  const remote = offer.fileName.split(/[/\\]/).at(-1)!, extension = extensionOf(remote);
  if (!kind.extensions.includes(extension)) {
    const listed = kind.extensions.join(", ");
    throw new AppError("invalid", `${remote} cannot go among the ${kind.title}, which are ${listed} files.`);
  }
  if (!fileName) return safeFileName(stemOf(remote)) + extension;
  const stem = extensionOf(fileName) === extension ? stemOf(fileName) : fileName;
  checkFileName(stem);
  return stem + extension;
}

/** The wanted place. Its name may be in use. */
export async function destinationOf(
  services: OnlineServices,
  offer: Offer,
  request: DownloadRequest,
): Promise<ModelPlace> {
  const { library: { roots }, organizer: { templates, mover } } = services;
  const top = request.root || defaultRoot(services, offer, request).path;
  const suiting = roots.holding(top).find(({ root }) => offer.folderKeys.includes(root.folderKey));
  const { kind, folderKey } = (suiting ?? roots.locate(top)).root;
  const facts = { ...offer.facts, fileName: stemOf(offer.fileName), subType: folderKey.subType, sha256: offer.sha256 };
  // A repository says nothing of base model or tags, and "Unknown/no tags" helps nobody.
  const isBare = offer.repoPage && /\{(base_model|first_tag)\}/.test(templates.folderTemplate(kind));
  const template = isBare ? "{author}/{model_name}" : undefined;
  const folder = request.folder === undefined
    ? templates.folderFor(kind, facts, { folderTemplate: template })
    : below(...segmentsOf(request.folder));
  const place = await mover.folderAt(below(top, folder), kind);
  return { ...place, file: fileNameFor(place.root, offer, request) };
}

/** With `thorough`, files of the same size that wait for their hash are hashed now. */
export async function copyInLibrary(
  { library: { models, hasher, scanner }, db }: OnlineServices,
  { sha256, size, version, fileName }: Offer,
  thorough?: AbortSignal,
): Promise<Model | undefined> {
  if (sha256 && size && thorough) {
    const unhashed = await db.selectFrom("models").select("id").where("hash_state", "=", sql.lit("pending"))
      .where((eb) => eb.between("size", size - SIZE_TOLERANCE, size + SIZE_TOLERANCE)).execute();
    for (const model of await models.byIds(unhashed.map(({ id }) => id))) {
      if (!model.missing && model.root.online) {
        await hasher.hashOf(model, thorough).catch(() => thorough.throwIfAborted());
      }
    }
  }
  const hasThatName = (model: Model): boolean => fold(model.file) === fold(fileName);
  const candidates = sha256
    ? await models.withHash(sha256)
    : version
    ? (await models.withVersionId(version.id)).filter((model) => version.files.length === 1 || hasThatName(model))
    : [];
  for (const model of candidates) {
    // The index may not have noticed yet that the file was removed or replaced.
    const current = model.root.online ? await scanner.refresh(model) : model;
    if (current && (!sha256 || current.sha256 === sha256)) return current;
  }
}
