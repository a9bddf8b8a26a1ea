import { sql } from "kysely";
import type { Database } from "../db/database.ts";
import { HIDDEN } from "../db/tables/library.ts";
import { filledFrom } from "../formats/generation/generation.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../formats/kinds.ts";
import { UNKNOWN_BASE_MODEL } from "../formats/model_facts.ts";
import { below } from "../formats/paths.ts";
import { checkpointOf, type Ingredient, ingredientOf } from "../formats/recipes/recipe_file.ts";
import { fold, naturalKey } from "../formats/text.ts";
import type { Resource } from "../formats/workflows/names.ts";
import type { Model } from "../library/model.ts";
import type { Models } from "../library/models.ts";
import type { Recipe } from "./recipe.ts";

export interface Matches {
  checkpoint?: Model;
  /** By position in the recipe. */
  loras: (Model | undefined)[];
}

/** The lengths of SHA-256 and AutoV2. An AutoV3 that differs proves nothing, because headers misstate it. */
export const DECISIVE_HASH_LENGTHS = [10, 64];
const SHORTEST_HASH = 10;

/** Whether a model with the right name is known to be another file. */
export function isOtherFile(model: Model, { hash = "", versionId }: Resource): boolean {
  if (model.sha256 && DECISIVE_HASH_LENGTHS.includes(hash.length)) return !model.sha256.startsWith(hash);
  return Boolean(versionId && model.civitai.id && versionId !== model.civitai.id);
}

/** The ingredient as the library knows it, by a hash that will find it under any later name. */
export function pinnedTo(model: Model, ingredient: Ingredient): Ingredient {
  return filledFrom<Ingredient>({
    name: model.stem,
    hash: model.sha256,
    versionId: model.civitai.id,
    modelId: model.civitai.modelId,
    title: model.civitai.id || !ingredient.title ? model.name : undefined,
    versionName: model.civitai.name,
    baseModel: model.baseModel === UNKNOWN_BASE_MODEL ? undefined : model.baseModel,
    isDeleted: ingredient.isDeleted && false,
  }, ingredient);
}

/** Finds the models that pictures and recipes name: by any hash, else by version id, else by name. */
export class Matcher {
  constructor(private readonly db: Database, private readonly models: Models) {}

  async find(kind: Kind, resources: readonly Resource[]): Promise<(Model | undefined)[]> {
    const keys = resources.map(({ hash = "", versionId, name = "" }) =>
      JSON.stringify([hash.length >= SHORTEST_HASH ? hash : null, versionId ?? null, naturalKey(name), fold(name)])
    );
    const wanted = new Map(keys.map((key, index) => [key, resources[index]!]));
    const leads = wanted.size > 0 ? await this.#leads(kind, [...wanted.keys()]) : [];
    const ids = [...new Set(leads.filter((id) => id > 0))];
    const byId = new Map((ids.length > 0 ? await this.models.byIds(ids) : []).map((model) => [model.id, model]));
    const found = new Map<string, Model | undefined>();
    for (const [key, resource] of wanted) {
      const lead = leads[found.size]!;
      const named = lead < 0 ? await this.models.named(kind, resource.name!) : [];
      found.set(key, byId.get(lead) ?? named.find((model) => !isOtherFile(model, resource)));
    }
    return keys.map((key) => found.get(key));
  }

  async ofRecipes(recipes: readonly Recipe[]): Promise<Matches[]> {
    const loras = await this.find(LORAS, recipes.flatMap(({ facts }) => facts.loras.map(ingredientOf)));
    const checkpoints = await this.find(CHECKPOINTS, recipes.map(({ facts }) => checkpointOf(facts) ?? {}));
    let next = 0;
    return recipes.map(({ facts }, index) => ({
      checkpoint: checkpoints[index],
      loras: loras.slice(next, next += facts.loras.length),
    }));
  }

  /** Its LoRAs as tags for a prompt, under the names that they have now. */
  async syntax(recipe: Recipe): Promise<string> {
    const loras = recipe.facts.loras.map(ingredientOf).filter(({ exclude }) => !exclude);
    const models = await this.find(LORAS, loras);
    return loras.flatMap(({ name, isDeleted, weight = 1 }, index) => {
      const model = models[index];
      const written = model ? below(model.folder, model.stem) : !isDeleted && name;
      return written ? `<lora:${written}:${Number.isInteger(weight) ? weight.toFixed(1) : weight}>` : [];
    }).join(" ");
  }

  /**
   * One query for a whole page. For each key it gives the id of the model with that hash or version,
   * -1 if only the name is known, or 0.
   */
  async #leads(kind: Kind, keys: string[]): Promise<number[]> {
    const isUsable = sql`+kind = ${kind.id} AND +hidden IN (0, ${sql.lit(HIDDEN.excluded)})`;
    const best = sql`ORDER BY +hidden, stem_key != name, +id LIMIT 1`;
    const { rows } = await sql<{ leads: string }>`
      WITH wanted AS MATERIALIZED (
        SELECT key, value ->> 0 AS hash, value ->> 1 AS version, value ->> 2 AS name_order, value ->> 3 AS name
        FROM json_each(${`[${keys.join()}]`})
      )
      SELECT json_group_array(coalesce(
        (SELECT id FROM models WHERE sha256 BETWEEN hash AND hash || 'g' AND ${isUsable} ${best}),
        (SELECT id FROM models WHERE autov3 = hash AND ${isUsable} ${best}),
        (SELECT id FROM models WHERE version_id = version AND ${isUsable} ${best}),
        (SELECT -1 FROM models WHERE kind = ${kind.id} AND hidden IN (0, ${sql.lit(HIDDEN.excluded)})
          AND stem_order = wanted.name_order),
        (SELECT -1 FROM former_names WHERE kind = ${kind.id} AND stem_key = name),
        0
      ) ORDER BY key) AS leads FROM wanted`.execute(this.db);
    return JSON.parse(rows[0]!.leads) as number[];
  }
}
