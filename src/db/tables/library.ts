import type { Generated } from "kysely";

/** The bits of `models.hidden`. A model is listed when none is set. */
export const HIDDEN = { excluded: 1, missing: 2, inactiveRoot: 4 } as const;

/** `claimed` hashes come from side files; `computed` ones from the bytes. */
export type HashState = "pending" | "claimed" | "computed" | "failed";

export interface RootsTable {
  id: Generated<number>;
  key: string;
  /** As the settings store it: relative to the data folder on a portable drive. */
  path: string;
  /** Whether it belongs to the library in use. The models of other roots are kept for their return. */
  active: Generated<number>;
  online: Generated<number>;
}

/** What filters and sorts need, kept narrow. Columns that end in `_key` hold folded text. */
export interface ModelsTable {
  id: Generated<number>;
  kind: string;
  hidden: number;
  root_id: number;
  folder: string;
  file: string;
  size: number;
  /** Milliseconds. */
  mtime: number;
  /** Unix seconds. */
  added: number;
  hash_state: HashState;
  base_model: string;
  /** Empty if it is not known, as is `variant`. */
  architecture: Generated<string>;
  variant: Generated<string>;
  /** Whether it lies in a folder for another type of model. */
  misplaced: Generated<number>;
  /** For half of a Wan pair, what its name has in common with the other half's. */
  pair_key: string | null;
  sub_type: string;
  favorite: number;
  mature_level: number;
  license: number;
  has_problems: number;
  usage_count: Generated<number>;
  update_available: Generated<number>;
  version_id: number | null;
  /** The Civitai model id, or `hf:owner/repo`. */
  group_key: string | null;
  /** Higher for the newer version of a group. */
  group_rank: number;
  initial: string;
  /** Each with a space on either side. */
  auto_tags: string;
  stem_key: string;
  name_key: string;
  /** One tag on each line. */
  tags_key: string;
  creator_key: string;
  name_order: string;
  stem_order: string;
  path_key: string;
  sha256: string | null;
  autov3: string | null;
  /** The state of the side files when they were read. */
  stamp: string;
}

/** A file whose bytes did not give the hash that was stored for them. It holds for this size and time only. */
export interface HashMismatchesTable {
  model_id: number;
  size: number;
  mtime: number;
  expected: string;
  actual: string;
  /** Whether the user said that the file is as it should be. */
  accepted: number;
}

export interface LibraryTables {
  roots: RootsTable;
  models: ModelsTable;
  /** What is only shown, as JSON. */
  model_details: { model_id: number; json: string };
  model_tags: { tag_key: string; model_id: number; tag: string };
  /** Every word that was ever indexed, for fuzzy search. A word that is no longer used does no harm. */
  search_words: { length: number; word: string };
  /** What the last scan could not read. */
  obstacles: { root_id: number; path: string; message: string };
  hash_mismatches: HashMismatchesTable;
}
