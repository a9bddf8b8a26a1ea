import type { JsonObject } from "../formats/json.ts";
import type { RecipeFacts } from "../formats/recipes/recipe_file.ts";
import type { PictureFacts } from "../workers/tasks/recipes/read_recipes.ts";

declare module "../jobs/events.ts" {
  interface EventMap {
    recipesChanged: undefined;
  }
}

/** The scope of its jobs and of its operations in the history. */
export const RECIPES = "recipes";

export interface Recipe {
  /** Of its row in the index. */
  number: number;
  id: string;
  title: string;
  /** Relative to the folder of recipes; empty at its top. */
  folder: string;
  /** Of its JSON file. */
  path: string;
  /** Undefined if its picture is gone. */
  imagePath?: string;
  picture?: PictureFacts;
  /** Unix seconds. */
  created: number;
  fingerprint: string;
  /** The file as it is, with unknown keys and exact seeds. */
  document: JsonObject;
  facts: RecipeFacts;
}
