import { listOf } from "../db/lists.ts";
import { HIDDEN } from "../db/tables/library.ts";
import { type Kind, KINDS } from "../formats/kinds.ts";
import type { Model } from "../library/model.ts";
import type { OnlineServices } from "./services.ts";

/** The files in the library of each of these Civitai models, excluded ones too, oldest version first. */
export async function localVersions(
  { db, library }: Pick<OnlineServices, "db" | "library">,
  modelIds: readonly number[],
): Promise<Map<number, Model[]>> {
  const rows = await db.selectFrom("models").select("id")
    .where("kind", "in", listOf(KINDS.map(({ id }) => id))).where("hidden", "in", [0, HIDDEN.excluded])
    .where("group_key", "in", listOf(modelIds.map(String))).execute();
  const models = (await library.models.byIds(rows.map(({ id }) => id))).filter(({ civitai }) => civitai.id);
  return Map.groupBy(models.sort((a, b) => a.civitai.id! - b.civitai.id!), ({ civitai }) => civitai.modelId!);
}

/** Takes Civitai's name for a type of model, or ours. */
export function kindOfType(type = ""): Kind | undefined {
  const name = type.trim().toLowerCase();
  return KINDS.find(({ id, singular, civitaiTypes }) => [id, singular, ...civitaiTypes].includes(name));
}
