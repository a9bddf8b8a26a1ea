/** Merges what a model's file and side files say into the facts that the index keeps. */
import { autoTags } from "./auto_tags.ts";
import { type CivitaiVersion, licenseFlags } from "./civitai.ts";
import type { Kind } from "./kinds.ts";
import type { FileFacts, Problem } from "./model_file.ts";
import type { Sidecar } from "./sidecar.ts";
import { fold } from "./text.ts";

export const UNKNOWN_BASE_MODEL = "Unknown";

export interface ModelFacts {
  name: string;
  baseModel: string;
  subType: string;
  notes: string;
  tags: string[];
  autoTags: string[];
  usageTips: string;
  favorite: boolean;
  excluded: boolean;
  skipRefresh: boolean;
  fromCivitai: boolean;
  matureLevel: number;
  hfUrl: string;
  creator: string;
  autov3?: string;
  /** Present when the model's licence is known. */
  license?: number;
  civitai: Pick<CivitaiVersion, "id" | "modelId" | "name" | "trainedWords">;
  problems: Problem[];
}

/** The side files that could be read. */
export interface SideFiles {
  sidecar?: Sidecar;
  civitaiInfo?: CivitaiVersion;
}

export interface ModelSources extends SideFiles {
  kind: Kind;
  folderSubType: string;
  stem: string;
  size: number;
  file: FileFacts;
  problems: Problem[];
  /** The SHA-256 of the file's bytes, once it has been computed. */
  computedHash?: string;
}

/** The Civitai block in force: the sidecar's own, filled from `.civitai.info` if it names no version. */
function versionOf({ sidecar, civitaiInfo }: SideFiles): CivitaiVersion {
  const own = sidecar?.civitai ?? {};
  if (own.id || !civitaiInfo) return own;
  return { ...civitaiInfo, trainedWords: own.trainedWords ?? civitaiInfo.trainedWords };
}

/** The hash that the side files give for a file of this size, if they describe one. */
export function claimedHash(sideFiles: SideFiles, size: number): string | undefined {
  const { sidecar } = sideFiles;
  // Sizes that came from Civitai were rounded to a fraction of a kilobyte.
  const fits = (claimed: number): boolean => Math.abs(claimed - size) < (Number.isInteger(claimed) ? 1 : 1024);
  if (sidecar?.sha256) return fits(sidecar.size ?? size) ? sidecar.sha256 : undefined;
  const files = versionOf(sideFiles).files?.filter((file) => fits((file.sizeKB ?? -1) * 1024)) ?? [];
  return (files.find((file) => file.primary) ?? files[0])?.hashes?.SHA256;
}

/** Whether the side files describe other bytes than the file now holds. */
function isReplaced(sources: ModelSources, version: CivitaiVersion): boolean {
  const described = [sources.sidecar?.sha256, ...version.files?.map((file) => file.hashes?.SHA256) ?? []];
  return Boolean(sources.computedHash && version.id) && described.some(Boolean) &&
    !described.includes(sources.computedHash);
}

/** Leaves out what was fetched for the old content, and keeps what the user typed. */
function withoutFetched(sidecar: Sidecar, fetched: CivitaiVersion): Sidecar {
  const edited = (field: string): boolean => sidecar.user_edited?.includes(field) ?? false;
  const own = (field: "model_name" | "base_model", fetchedValue?: string): string | undefined =>
    edited(field) || sidecar[field] !== fetchedValue ? sidecar[field] : undefined;
  const fetchedTags = edited("tags") ? [] : fetched.model?.tags?.map(fold) ?? [];
  return {
    ...sidecar,
    model_name: own("model_name", fetched.model?.name),
    base_model: own("base_model", fetched.baseModel),
    tags: sidecar.tags?.filter((tag) => !fetchedTags.includes(fold(tag))),
    civitai: { trainedWords: edited("civitai.trainedWords") ? fetched.trainedWords : undefined },
    from_civitai: false,
    autov3: undefined,
  };
}

const HASH_OF_NOTHING = "e3b0c44298fc";

function autov3Of(...candidates: (string | undefined)[]): string | undefined {
  return candidates
    .map((hash) => hash?.toLowerCase().replace(/^0x/, "").slice(0, 12) ?? "")
    .find((hash) => /^[0-9a-f]{12}$/.test(hash) && hash !== HASH_OF_NOTHING);
}

const REPLACED: Problem = {
  code: "replaced",
  message: "The file was replaced after its Civitai data was saved, so that data is not shown.",
};

export function describeModel(sources: ModelSources): ModelFacts {
  const { kind, stem, file } = sources;
  const described = versionOf(sources);
  const replaced = isReplaced(sources, described);
  const sidecar = replaced ? withoutFetched(sources.sidecar ?? {}, described) : sources.sidecar ?? {};
  const version = replaced ? sidecar.civitai ?? {} : described;

  const fromInfo = !sidecar.civitai?.id && !sidecar.user_edited?.includes("tags");
  const tags = sidecar.tags?.length || (sidecar.tags && !fromInfo) ? sidecar.tags : version.model?.tags ?? [];
  const baseModel = [sidecar.base_model, version.baseModel].find((name) => name && name !== UNKNOWN_BASE_MODEL) ??
    UNKNOWN_BASE_MODEL;
  const variant = [sidecar.sub_type, version.model?.type].map((type) => type?.toLowerCase() ?? "")
    .find((type) => kind.variants.includes(type));
  const hash = sources.computedHash ?? claimedHash(sources, sources.size);
  const listedFile = version.files?.find((entry) => hash && entry.hashes?.SHA256 === hash);

  return {
    name: sidecar.model_name || version.model?.name || stem,
    baseModel,
    subType: variant ?? sources.folderSubType,
    notes: sidecar.notes ?? "",
    tags,
    autoTags: autoTags({ stem, baseModel, versionName: version.name, tags }),
    usageTips: sidecar.usage_tips ?? "{}",
    favorite: sidecar.favorite ?? false,
    excluded: sidecar.exclude ?? false,
    skipRefresh: sidecar.skip_metadata_refresh ?? false,
    fromCivitai: sidecar.from_civitai ?? (Boolean(version.id) || kind.id !== "checkpoints"),
    matureLevel: Math.trunc(sidecar.preview_nsfw_level ?? 0),
    hfUrl: sidecar.hf_url ?? "",
    creator: version.creator?.username ?? "",
    autov3: autov3Of(listedFile?.hashes?.AutoV3, sidecar.autov3, file.weightsHash),
    license: version.model && licenseFlags(version.model),
    civitai: { id: version.id, modelId: version.modelId, name: version.name, trainedWords: version.trainedWords },
    problems: [file.problem, ...sources.problems, replaced ? REPLACED : undefined].filter((found) => !!found),
  };
}
