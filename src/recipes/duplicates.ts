import { sql } from "kysely";
import type { Database } from "../db/database.ts";
import type { Recipe } from "./recipe.ts";
import type { RecipeIndex } from "./recipe_index.ts";

export interface DuplicateGroup {
  type: "fingerprint" | "source_path";
  key: string;
  /** Newest first. */
  recipes: Recipe[];
}

/** Recipes with the same LoRAs at the same strengths, or from the same source. */
export class RecipeDuplicates {
  constructor(private readonly db: Database, private readonly index: RecipeIndex) {}

  /** The ids of the recipes that have this fingerprint, newest first. */
  async withFingerprint(fingerprint: string, { but = "" } = {}): Promise<string[]> {
    if (!fingerprint) return [];
    const rows = await this.db.selectFrom("recipes").select("id").where("fingerprint", "=", fingerprint)
      .where("id", "!=", but).orderBy("created", "desc").execute();
    return rows.map(({ id }) => id);
  }

  /** The largest group first. With `withPrompt`, the prompts have to be the same too. */
  async groups({ withPrompt = false } = {}): Promise<DuplicateGroup[]> {
    const keys = {
      fingerprint: withPrompt ? sql<string>`trim(fingerprint || ' ' || prompt_key)` : sql<string>`fingerprint`,
      source_path: sql<string>`source_path`,
    };
    const groups: DuplicateGroup[] = [];
    for (const type of ["fingerprint", "source_path"] as const) {
      const rows = await this.db.selectFrom("recipes")
        .select([keys[type].as("key"), sql<string>`json_group_array(number ORDER BY created DESC)`.as("numbers")])
        .where(keys[type], "!=", "").groupBy("key").having(sql<boolean>`count(*) > 1`).execute();
      for (const { key, numbers } of rows) {
        groups.push({ type, key, recipes: await this.index.byNumbers(JSON.parse(numbers) as number[]) });
      }
    }
    return groups.sort((a, b) => b.recipes.length - a.recipes.length);
  }
}
