/** Merges what a model's file and side files say into the facts that the index keeps. */
import { autoTags } from "./auto_tags.ts";
import { type CivitaiVersion, licenseFlags } from "./civitai.ts";
import { buildOfLabel, fits, labelOfBuild } from "./identify/architectures.ts";
import type { Identity } from "./identify/identity.ts";
import { type Noise, splitNoise } from "./identify/noise.ts";
import { type Kind, properFolderKey } from "./kinds.ts";
import * as lenient from "./lenient.ts";
import type { FileFacts, Problem } from "./model_file.ts";
import type { Imported } from "./other_tools.ts";
import type { Sidecar } from "./sidecar.ts";
import { fold } from "./text.ts";

export const UNKNOWN_BASE_MODEL = "Unknown";
const NO_TIPS = "{}";

export interface ModelFacts {
  name: string;
  /** A label, such as "Pony". */
  baseModel: string;
  /** What the tensors alone say. */
  identity: Identity;
  /** From the tensors, or else from the label: `sdxl`. */
  architecture?: string;
  variant?: string;
  /** Which half of a Wan pair its name says that it is. */
  noise?: Noise;
  /** The folder key under which it should be, if it cannot be loaded from where it is. */
  belongsIn?: string;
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
  imported?: Imported;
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

/** The Civitai block in force: the sidecar's own, filled from another tool's file if it names no version. */
function versionOf({ sidecar, civitaiInfo, imported }: SideFiles): CivitaiVersion {
  const own = sidecar?.civitai ?? {};
  // Civitai Helper writes an empty file for a model that it could not find.
  const other = civitaiInfo?.id ? civitaiInfo : imported?.version ?? civitaiInfo;
  if (own.id || !other) return own;
  const isOwn = own.trainedWords?.length || sidecar?.user_edited?.includes("civitai.trainedWords");
  return { ...other, trainedWords: isOwn ? own.trainedWords : other.trainedWords };
}

/** The hash that the side files give for a file of this size, if they describe one. */
export function claimedHash(sideFiles: SideFiles, size: number): string | undefined {
  const { sidecar } = sideFiles;
  if (sidecar?.hash_unconfirmed) return undefined;
  // Sizes that came from Civitai were rounded to a fraction of a kilobyte.
  const isSize = (claimed: number): boolean => Math.abs(claimed - size) < (Number.isInteger(claimed) ? 1 : 1024);
  if (sidecar?.sha256) return isSize(sidecar.size ?? size) ? sidecar.sha256 : undefined;
  const files = versionOf(sideFiles).files?.filter((file) => isSize((file.sizeKB ?? -1) * 1024)) ?? [];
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

/** An edit of any field writes our own guess into the sidecar, where it outlives the file that it was made for. */
function isOutdatedGuess(label: string, identity: Identity): boolean {
  const labelled = buildOfLabel(label);
  return label === labelOfBuild(labelled) && fits(identity, labelled) === false;
}

/**
 * A label that the user chose stands, and then Civitai's. Otherwise the tensors decide, and what other tools and the
 * trainer say only narrows that down, as from SDXL to Pony.
 */
function baseModelOf({ file, imported }: ModelSources, sidecar: Sidecar, version: CivitaiVersion): string {
  if (sidecar.base_model && sidecar.user_edited?.includes("base_model")) return sidecar.base_model;
  const identity = file.identity ?? {};
  const stated = [sidecar.base_model, version.baseModel].find((name) => name && name !== UNKNOWN_BASE_MODEL);
  if (stated && (version.id || !sidecar.user_edited || !isOutdatedGuess(stated, identity))) return stated;
  if (!identity.architecture) return imported?.baseModel ?? UNKNOWN_BASE_MODEL;
  const agrees = file.trainedOn && fits(identity, buildOfLabel(file.trainedOn));
  return (agrees ? file.trainedOn : labelOfBuild(identity)) ?? UNKNOWN_BASE_MODEL;
}

/** The tensors decide. The label fills in what they leave open. */
function buildOf(identity: Identity, baseModel: string): Pick<ModelFacts, "architecture" | "variant"> {
  const labelled = buildOfLabel(baseModel);
  const isOpen = !identity.architecture || (identity.type === "lora" && fits(identity, labelled));
  return {
    architecture: (isOpen && labelled.architecture) || identity.architecture,
    variant: identity.variant ?? (isOpen && labelled.variant || undefined),
  };
}

function noiseOf({ architecture, variant = "14b" }: ReturnType<typeof buildOf>, names: string[]): Noise | undefined {
  if (architecture !== "wan" || variant !== "14b") return undefined;
  return names.map((name) => splitNoise(name).noise).find(Boolean);
}

type Wording = Pick<ModelFacts, "name" | "notes" | "tags" | "usageTips"> & { trainedWords?: string[] };

/** A field that the sidecar leaves blank is filled from the other files, unless the user cleared it. */
function wordingOf({ stem, file, imported = {} }: ModelSources, sidecar: Sidecar, version: CivitaiVersion): Wording {
  const isOpen = (field: string): boolean => !sidecar.user_edited?.includes(field);
  const filled = (list: string[] | undefined): string[] | undefined => list?.length ? list : undefined;
  const isNamed = sidecar.model_name !== stem || !isOpen("model_name");
  const givenName = imported.name === stem ? undefined : imported.name;
  const otherTags = filled(imported.tags) ?? (sidecar.tags && sidecar.civitai?.id ? [] : version.model?.tags);
  const otherWords = filled(imported.triggerWords) ?? filled(version.trainedWords) ??
    (file.triggerPhrase ? lenient.labels.parse(file.triggerPhrase) : version.trainedWords);
  const ownWords = sidecar.civitai?.trainedWords;
  const usageTips = sidecar.usage_tips ?? NO_TIPS;
  const takesStrength = imported.strength !== undefined && usageTips === NO_TIPS && isOpen("usage_tips");
  return {
    name: (isNamed && sidecar.model_name) || givenName || (sidecar.civitai?.id && sidecar.model_name) ||
      version.model?.name || stem,
    notes: sidecar.notes || (isOpen("notes") && imported.notes) || "",
    tags: filled(sidecar.tags) ?? (isOpen("tags") && otherTags || []),
    usageTips: takesStrength ? JSON.stringify({ strength: imported.strength }) : usageTips,
    trainedWords: filled(ownWords) ?? (isOpen("civitai.trainedWords") ? otherWords : ownWords),
  };
}

export function describeModel(sources: ModelSources): ModelFacts {
  const { kind, stem, file, imported } = sources;
  const described = versionOf(sources);
  const replaced = isReplaced(sources, described);
  const sidecar = replaced ? withoutFetched(sources.sidecar ?? {}, described) : sources.sidecar ?? {};
  const version = replaced ? sidecar.civitai ?? {} : described;

  const { name, notes, tags, usageTips, trainedWords } = wordingOf(sources, sidecar, version);
  const identity = file.identity ?? {};
  const baseModel = baseModelOf(sources, sidecar, version);
  const build = buildOf(identity, baseModel);
  const ownTypes = [sidecar.sub_type, version.model?.type, identity.form];
  const subType = ownTypes.map((type) => type?.toLowerCase() ?? "").find((type) => kind.variants.includes(type));
  const folderKey = kind.folders.find(({ subType }) => subType === sources.folderSubType);
  const hash = sources.computedHash ?? claimedHash(sources, sources.size);
  const listedFile = version.files?.find((entry) => hash && entry.hashes?.SHA256 === hash);

  return {
    name,
    baseModel,
    identity,
    architecture: build.architecture,
    variant: build.variant,
    noise: noiseOf(build, [stem, version.name ?? ""]),
    belongsIn: identity.type && folderKey && properFolderKey(identity.type, folderKey)?.key,
    subType: subType ?? sources.folderSubType,
    notes,
    tags,
    autoTags: autoTags({ stem, baseModel, versionName: version.name, tags }),
    usageTips,
    favorite: sidecar.favorite ?? false,
    excluded: sidecar.exclude ?? false,
    skipRefresh: sidecar.skip_metadata_refresh ?? false,
    fromCivitai: sidecar.from_civitai ?? (Boolean(version.id) || kind.id !== "checkpoints"),
    matureLevel: Math.trunc(sidecar.preview_nsfw_level ?? 0),
    hfUrl: sidecar.hf_url ?? "",
    creator: version.creator?.username ?? imported?.creator ?? "",
    autov3: autov3Of(listedFile?.hashes?.AutoV3, sidecar.autov3, file.weightsHash),
    license: version.model && version.model !== imported?.version?.model ? licenseFlags(version.model) : undefined,
    civitai: { id: version.id, modelId: version.modelId, name: version.name, trainedWords },
    problems: [file.problem, ...sources.problems, replaced ? REPLACED : undefined].filter((found) => !!found),
  };
}
