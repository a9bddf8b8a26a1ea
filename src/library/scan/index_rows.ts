/** Derives a model's rows in the index from what was read of it. */
import type { Insertable, Selectable } from "kysely";
import { HIDDEN, type ModelsTable } from "../../db/tables/library.ts";
import { licenseFlags } from "../../formats/civitai.ts";
import { pairName } from "../../formats/identify/noise.ts";
import type { ModelFacts } from "../../formats/model_facts.ts";
import { below, stemOf } from "../../formats/paths.ts";
import { METADATA_ROLES } from "../../formats/side_files.ts";
import { fold, initialOf, naturalKey } from "../../formats/text.ts";
import type { ModelEntry } from "../../workers/tasks/model_entry.ts";
import type { ModelReading } from "../../workers/tasks/read_models.ts";
import type { ModelDetails } from "../model.ts";
import type { Root } from "../roots.ts";

export const KNOWN_COLUMNS = [
  "id",
  "file",
  "size",
  "mtime",
  "stamp",
  "hidden",
  "added",
  "sha256",
  "hash_state",
] as const;

/** What the index already holds for a path. */
export type Known = Pick<Selectable<ModelsTable>, typeof KNOWN_COLUMNS[number]>;

export interface IndexRows {
  model: Insertable<ModelsTable>;
  details: ModelDetails;
}

/** Some file systems keep times only to two seconds. */
const CLOCK_TOLERANCE_MS = 2000;
const UNKNOWN_LICENSE = licenseFlags();

export function hasSameContent(entry: ModelEntry, known: Known): boolean {
  return entry.size === known.size && entry.mtime === known.mtime;
}

export function computedHashOf(entry: ModelEntry, known: Known | undefined): string | undefined {
  return known?.hash_state === "computed" && hasSameContent(entry, known) ? known.sha256! : undefined;
}

function hashOf(entry: ModelEntry, reading: ModelReading, known?: Known): Pick<Known, "sha256" | "hash_state"> {
  const computed = computedHashOf(entry, known);
  if (computed) return { sha256: computed, hash_state: "computed" };
  // Once the content is seen to change, what the side files say of it no longer counts.
  const hasChanged = known && (!hasSameContent(entry, known) || (known.hash_state !== "claimed" && !known.sha256));
  if (hasChanged || !reading.claimedHash) return { sha256: null, hash_state: "pending" };
  // A model that is newer than its side files may have replaced the one they describe, so their hash gets checked.
  const describedAt = Math.max(...Object.values(entry.metadata).map((file) => file?.mtime ?? 0));
  const isDoubtful = known ? known.hash_state !== "claimed" : entry.mtime > describedAt + CLOCK_TOLERANCE_MS;
  return { sha256: reading.claimedHash, hash_state: isDoubtful ? "pending" : "claimed" };
}

function groupKeyOf({ civitai, hfUrl }: ModelFacts): string | null {
  if (civitai.modelId) return String(civitai.modelId);
  const repository = /^https?:\/\/(?:huggingface\.co|hf\.co)\/([^/]+\/[^/?#]+)/.exec(hfUrl)?.[1];
  return repository ? `hf:${repository}` : null;
}

export function tagKey(tag: string): string {
  return fold(tag.trim()).replaceAll("\n", " ");
}

export function indexRows(root: Root, entry: ModelEntry, reading: ModelReading, known?: Known): IndexRows {
  const { facts, preview } = reading;
  const stem = stemOf(entry.file);
  const added = reading.added ?? known?.added ?? Math.min(entry.mtime, Date.now()) / 1000;
  const versionId = Number.isSafeInteger(facts.civitai.id) ? facts.civitai.id! : null;
  const metadataFiles = Object.fromEntries(METADATA_ROLES.map((role) => [role, entry.metadata[role]?.name]));
  const sideFiles = [...Object.values(entry.metadata), ...entry.previews].flatMap((file) => file?.name ?? []);
  return {
    details: { ...facts, preview, sideFiles, metadataFiles },
    model: {
      kind: root.kind.id,
      hidden: facts.excluded ? HIDDEN.excluded : 0,
      root_id: root.id,
      folder: entry.folder,
      file: entry.file,
      size: entry.size,
      mtime: entry.mtime,
      added,
      ...hashOf(entry, reading, known),
      autov3: facts.autov3 ?? null,
      base_model: facts.baseModel,
      architecture: facts.architecture ?? "",
      variant: facts.variant ?? "",
      misplaced: Number(facts.belongsIn !== undefined),
      pair_key: facts.noise ? pairName(stem) : null,
      sub_type: facts.subType,
      favorite: Number(facts.favorite),
      mature_level: facts.matureLevel,
      license: facts.license ?? UNKNOWN_LICENSE,
      has_problems: Number(facts.problems.length > 0),
      version_id: versionId,
      group_key: groupKeyOf(facts),
      group_rank: versionId ?? added,
      initial: initialOf(facts.name),
      auto_tags: facts.autoTags.length ? ` ${facts.autoTags.join(" ")} ` : "",
      stem_key: fold(stem),
      name_key: fold(facts.name),
      tags_key: facts.tags.map(tagKey).join("\n"),
      creator_key: fold(facts.creator),
      name_order: naturalKey(facts.name),
      stem_order: naturalKey(stem),
      path_key: fold(below(entry.folder, entry.file)),
      stamp: reading.incomplete ? "incomplete" : entry.stamp,
    },
  };
}
