import { list } from "./types.ts";

/** Video batches. */
export const BATCH_KEYS = {
  /** The folders that the Batches page offers again, latest first. */
  batch_recent_folders: list,
};
