/** The versions of a model as they are remembered, and which of them count as updates. */
import type { SettingValues } from "../../config/settings_schema.ts";
import { buildOfLabel } from "../../formats/identify/architectures.ts";
import { type Noise, splitNoise } from "../../formats/identify/noise.ts";
import { stemOf } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import type { Model } from "../../library/model.ts";
import {
  type Access,
  accessOf,
  type RemoteImage,
  type RemoteVersion,
  sizeOf,
  weightFiles,
} from "../../sources/civitai_records.ts";
import { previewCandidates } from "../metadata/preview_choice.ts";

export interface Release extends Access {
  id: number;
  name: string;
  baseModel: string;
  releasedAt: string | null;
  sizeBytes: number | null;
  image?: RemoteImage;
  usageControl: string | null;
  /** False for a version that can be used only on the site, or has no files. */
  downloadable: boolean;
  /** Set if it is only one half of a Wan pair. */
  noise?: Noise;
}

export interface UpdateRules {
  ignored: ReadonlySet<number>;
  hideEarlyAccess: boolean;
  hidePaid: boolean;
}

type Local = Pick<Model, "civitai" | "baseModel" | "noise">;

function noiseOf(version: RemoteVersion): Noise | undefined {
  if (buildOfLabel(version.baseModel ?? "").architecture !== "wan") return undefined;
  const halves = new Set(weightFiles(version).flatMap(({ name = "" }) => splitNoise(stemOf(name)).noise ?? []));
  return halves.size > 1 ? undefined : splitNoise(version.name ?? "").noise ?? [...halves][0];
}

export function releaseOf(version: RemoteVersion, values: Readonly<SettingValues>): Release {
  const [file] = weightFiles(version);
  return {
    id: version.id,
    name: version.name ?? "",
    baseModel: version.baseModel ?? "",
    releasedAt: version.publishedAt ?? version.createdAt ?? null,
    sizeBytes: sizeOf(file) ?? null,
    image: previewCandidates(version.images, values)[0],
    usageControl: version.usageControl ?? null,
    downloadable: file !== undefined && (version.usageControl ?? "Download") === "Download",
    noise: noiseOf(version),
    ...accessOf(version),
  };
}

export function isInEarlyAccess({ earlyAccess, endsAt }: Access): boolean {
  return earlyAccess && (endsAt === null || Date.parse(endsAt) > Date.now());
}

/** The versions that succeed this one, and are newer than every other of their line in the library. */
export function updatesFor(model: Local, library: Local[], releases: Release[], rules: UpdateRules): Release[] {
  const lineOf = ({ civitai, baseModel, noise }: Local): Pick<Release, "baseModel" | "noise"> => {
    const release = releases.find(({ id }) => id === civitai.id);
    return { baseModel: release?.baseModel || baseModel, noise: release?.noise ?? noise };
  };
  const own = lineOf(model);
  const isInLine = ({ baseModel, noise }: typeof own): boolean =>
    fold(baseModel) === fold(own.baseModel) && (!noise || !own.noise || noise === own.noise);
  const newest = Math.max(...[model, ...library].filter((one) => isInLine(lineOf(one))).map((one) => one.civitai.id!));
  return releases.filter((release) =>
    release.id > newest && isInLine(release) && release.downloadable && !rules.ignored.has(release.id) &&
    !library.some(({ civitai }) => civitai.id === release.id) &&
    !(rules.hideEarlyAccess && isInEarlyAccess(release)) && !(rules.hidePaid && release.paid)
  );
}
