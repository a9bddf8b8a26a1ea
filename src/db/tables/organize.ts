import type { Generated } from "kysely";

/** A bit of `models.hidden`, set together with `missing`: the row waits, with its id and hash, for a restore. */
export const TRASHED = 64;

export type JournalPhase = "staging" | "swapping" | "committed";

/** `purged` items had files in the trash, which has been emptied since. */
export type ItemState = "done" | "undone" | "purged";

export interface OperationItemsTable {
  id: string;
  operation_id: string;
  position: number;
  /** Names the code that can undo it. */
  action: string;
  state: ItemState;
  name: string;
  path: string;
  new_path: string | null;
  /** Null unless it has files in the trash. */
  trash_bytes: number | null;
  /** What its undo needs, as JSON. */
  data: string;
}

export interface OrganizeTables {
  /** The tables that cannot be rebuilt from files. `filled` is 0 until a new database has been given their rows. */
  kept_tables: { name: string; filled: Generated<number> };
  /** The changes on disk that have begun and not ended. */
  journal: { id: string; phase: JournalPhase; plan: string; anchors: string };
  /** `time` is in Unix seconds. */
  operations: { id: string; type: string; scope: string; time: number; anchors: string };
  operation_items: OperationItemsTable;
  /** Points at a place and not at an id, so that it outlives the index. */
  former_names: { kind: string; stem_key: string; folder_key: string; now_folder: string; now_file: string };
  /** The missing models. One may turn up again as a model whose id is above `newer_than`. */
  vanished: { model_id: number; newer_than: number | null };
}
