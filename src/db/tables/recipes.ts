import type { Generated } from "kysely";

/** What filters and sorts need. Paths are relative to the folder of recipes. */
export interface RecipesTable {
  number: Generated<number>;
  id: string;
  /** The path of its file. */
  place: string;
  folder: string;
  /** The state of the file when it was read. */
  stamp: string;
  image: string | null;
  /** Unix seconds. */
  created: number;
  title_order: string;
  lora_count: number;
  base_model: string;
  favorite: number;
  mature_level: number;
  fingerprint: string;
  /** The same for prompts that differ only in case and spacing, and LoRAs known only by name. Empty without a prompt. */
  prompt_key: string;
  source_path: string;
  /** The id of the Civitai image that it was made from. */
  source_image_id: number | null;
  /** The hash of the picture that it was made from. */
  source_sha256: string | null;
}

export const SEARCH_FIELDS = ["title", "tags", "lora_name", "lora_model", "prompt"] as const;
export type SearchField = typeof SEARCH_FIELDS[number];

export interface RecipesTables {
  recipes: RecipesTable;
  /** Both as JSON: what was read of its file and its picture, and the file itself. */
  recipe_details: { number: number; reading: string; document: string };
  recipe_tags: { tag: string; number: number };
  recipe_models: { number: number; kind: string; hash: string; version_id: number | null; name_key: string };
  recipe_search: Record<SearchField, string> & { rowid: number };
  /** The files that could not be read. */
  recipe_obstacles: { place: string; message: string };
  /** When each was last looked at, in Unix seconds. */
  recipe_opened: { id: string; time: number };
}
