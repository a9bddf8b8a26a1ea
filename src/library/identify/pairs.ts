import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { pairName, splitNoise } from "../../formats/identify/noise.ts";
import { fold } from "../../formats/text.ts";
import type { Library } from "../library.ts";
import type { Model } from "../model.ts";

const MOST_CANDIDATES = 500;

/** How much speaks for a candidate, the weightiest first. */
function likeness(model: Model, other: Model): number {
  const bare = (name: string): string => fold(splitNoise(name).rest);
  return [
    bare(model.stem) === bare(other.stem),
    model.civitai.modelId !== undefined && model.civitai.modelId === other.civitai.modelId,
    model.root === other.root && bare(model.folder) === bare(other.folder),
  ].reduce((score, holds) => 2 * score + Number(holds), 0);
}

function isCandidate(model: Model, other: Model): boolean {
  if (!other.noise || other.noise === model.noise) return false;
  const { modelId, name = "" } = model.civitai;
  if (modelId && modelId === other.civitai.modelId && pairName(name) === pairName(other.civitai.name ?? "")) {
    return true;
  }
  // Lightning LoRAs are all called "high_noise_model", so such a name says nothing outside its folder.
  const isNameless = /^(model|lora)?$/.test(pairName(model.stem));
  return pairName(model.stem) === pairName(other.stem) && (!isNameless || likeness(model, other) % 2 === 1);
}

/** The other half of a Wan pair. Undefined if there is none, or if several are equally likely. */
export async function otherHalf(
  { db, library }: { db: Database; library: Library },
  model: Model,
): Promise<Model | undefined> {
  if (!model.noise) return undefined;
  const rows = await db.selectFrom("models").select("id").where("pair_key", "is not", null)
    .where(sql<boolean>`+kind = ${model.kind.id} AND +hidden = 0`)
    .where((eb) =>
      eb.or([eb("pair_key", "=", pairName(model.stem)), eb("group_key", "=", String(model.civitai.modelId))])
    )
    .limit(MOST_CANDIDATES).execute();
  const [best, next] = (await library.models.byIds(rows.map(({ id }) => id)))
    .filter((other) => isCandidate(model, other)).sort((a, b) => likeness(model, b) - likeness(model, a));
  return best && next && likeness(model, best) === likeness(model, next) ? undefined : best;
}
