/** Writes what was read of recipe files into the index. */
import { createHash } from "node:crypto";
import type { Insertable } from "kysely";
import type { Database } from "../db/database.ts";
import { listOf } from "../db/lists.ts";
import type { RecipesTable, SearchField } from "../db/tables/recipes.ts";
import { CHECKPOINTS, LORAS } from "../formats/kinds.ts";
import { splitFolder } from "../formats/paths.ts";
import { seedFrom } from "../formats/random.ts";
import { checkpointOf, fingerprintOf, type RecipeFacts, resourceOf } from "../formats/recipes/recipe_file.ts";
import { searchable } from "../formats/recipes/search_text.ts";
import { fold, naturalKey, words } from "../formats/text.ts";
import { MAX_LORAS } from "../formats/workflows/names.ts";
import { civitaiImageId } from "../sources/links.ts";
import type { PlaceReading, RecipeReading } from "../workers/tasks/recipes/read_recipes.ts";

export const MAX_TAGS = 500;

function rowOf({ place, stamp, mtime, image, facts }: RecipeReading, id: string): Insertable<RecipesTable> {
  const prompt = words(fold(facts.gen_params?.prompt ?? "")).join(" ");
  // The fingerprint leaves these out, and without them two different recipes would pass for the same.
  const unidentified = facts.loras.map(resourceOf).filter(({ hash, versionId }) => !hash && !versionId)
    .map(({ name = "", weight = 1 }) => `${fold(name)}:${weight}`).sort();
  return {
    id,
    place,
    folder: splitFolder(place).folder,
    stamp,
    image: image ?? null,
    created: facts.created_date ?? facts.modified ?? mtime / 1000,
    title_order: naturalKey(facts.title ?? ""),
    lora_count: facts.loras.length,
    base_model: facts.base_model ?? "",
    favorite: Number(facts.favorite ?? false),
    mature_level: Math.min(Math.max(Math.trunc(facts.preview_nsfw_level ?? 0), 0), 1024),
    fingerprint: fingerprintOf(facts.loras),
    prompt_key: prompt && createHash("sha256").update([prompt, ...unidentified].join("\n")).digest("hex").slice(0, 16),
    source_path: facts.source_path?.trim() ?? "",
    source_image_id: civitaiImageId(facts.source_path ?? "") ?? null,
    source_sha256: facts.source_sha256 ?? null,
  };
}

function searchRow({ title, tags = [], loras, gen_params }: RecipeFacts): Record<SearchField, string> {
  const text = (...parts: (string | undefined)[]): string => searchable(parts.join("\n"));
  const listed = loras.slice(0, MAX_LORAS);
  return {
    title: text(title),
    tags: text(tags.join("\n")),
    lora_name: text(...listed.map(({ file_name }) => file_name)),
    lora_model: text(...listed.map(({ modelName, name }) => modelName ?? name)),
    prompt: text(gen_params?.prompt, gen_params?.negative_prompt),
  };
}

async function insert(db: Database, recipe: RecipeReading): Promise<void> {
  const { facts, place, picture, document } = recipe;
  const add = (id: string): Promise<{ number: number } | undefined> =>
    db.insertInto("recipes").orIgnore().values(rowOf(recipe, id)).returning("number").executeTakeFirst();
  // A file that was copied by hand has the id of its original, and still has to be told from it.
  const { number } = await add(facts.id!) ?? await add(`${facts.id}~${seedFrom(place).toString(16)}`) ??
    (await add(crypto.randomUUID()))!;

  await db.insertInto("recipe_details").values({ number, reading: JSON.stringify({ facts, picture }), document })
    .execute();
  await db.insertInto("recipe_search").values({ rowid: number, ...searchRow(facts) }).execute();
  const tags = [...new Set(facts.tags)].slice(0, MAX_TAGS).map((tag) => ({ tag, number }));
  if (tags.length > 0) await db.insertInto("recipe_tags").orIgnore().values(tags).execute();

  const checkpoint = checkpointOf(facts);
  const models = [
    ...facts.loras.slice(0, MAX_LORAS).map((lora) => ({ ...resourceOf(lora), kind: LORAS.id })),
    ...checkpoint ? [{ ...checkpoint, kind: CHECKPOINTS.id }] : [],
  ].map(({ kind, hash = "", versionId, name = "" }) => ({
    number,
    kind,
    hash,
    version_id: Number.isSafeInteger(versionId) ? versionId! : null,
    name_key: fold(name),
  }));
  if (models.length > 0) await db.insertInto("recipe_models").values(models).execute();
}

export function writeReadings(database: Database, readings: PlaceReading[]): Promise<void> {
  const places = listOf(readings.map(({ place }) => place));
  return database.transaction().execute(async (db) => {
    await db.deleteFrom("recipes").where("place", "in", places).execute();
    await db.deleteFrom("recipe_obstacles").where("place", "in", places).execute();
    for (const { place, recipe, problem } of readings) {
      if (recipe) await insert(db, recipe);
      if (problem) await db.insertInto("recipe_obstacles").values({ place, message: problem }).execute();
    }
  });
}
