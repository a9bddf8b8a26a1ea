import { MIB } from "../formats/limits.ts";

/** docs/video-batches.md states these for users. */
export const BATCH_LIMITS = {
  settingsBytes: MIB,
  indexBytes: 16 * MIB,
  psdBytes: 1024 * MIB,
  /** In one listed folder, and in all of a search root. */
  folderEntries: 200_000,
  /** In one file that is read. */
  fileFrames: 1_000_000,
  itemFrames: 10_000,
  /** The most that WanVaceToVideo takes. */
  side: 16_384,
  /** Width × height × frames. ComfyUI holds 16 bytes for each. */
  itemPixels: 4_000_000_000,
} as const;
