/** The keys of `settings.json`. Upstream's keep their names and defaults; docs/settings.md describes them all. */
import * as z from "zod";
import { BATCH_KEYS } from "./keys/batches.ts";
import { COMFY_KEYS } from "./keys/comfy.ts";
import { DISPLAY_KEYS } from "./keys/display.ts";
import { ONLINE_KEYS } from "./keys/online.ts";
import { ORGANIZE_KEYS } from "./keys/organize.ts";
import { count, flag, list, path, text } from "./keys/types.ts";

export const FolderPaths = z.record(z.string(), z.union([z.array(path), path.transform((one) => [one])]));
export type FolderPaths = z.output<typeof FolderPaths>;

/** The keys that each named library has for itself. */
export const LibrarySettings = z.object({
  folder_paths: FolderPaths.default({}),
  extra_folder_paths: FolderPaths.default({}),
  default_lora_root: path.default(""),
  default_checkpoint_root: path.default(""),
  default_unet_root: path.default(""),
  default_embedding_root: path.default(""),
  recipes_path: path.default(""),
});
export type LibrarySettings = z.output<typeof LibrarySettings>;

export const SettingsSchema = z.object({
  ...LibrarySettings.shape,
  use_portable_settings: flag(false),
  /** The settings folder of upstream that was imported, from which its history and usage counts are read too. */
  upstream_folder: text(),

  // Access
  allowed_hosts: list,
  allowed_origins: list,
  trusted_clients: list,

  // Hashing
  hash_paused: flag(false),
  hash_workers: count(0, 0, 256),
  hash_limit_mb_per_second: count(0, 0, 1_000_000),

  ...DISPLAY_KEYS,
  ...ORGANIZE_KEYS,
  ...ONLINE_KEYS,
  ...COMFY_KEYS,
  ...BATCH_KEYS,

  // Kept for upstream and its clients. They change nothing here.
  download_backend: text("python"),
  aria2c_path: text(),
  llm_provider: text("openai"),
  llm_api_key: text(),
  llm_api_base: text(),
  llm_model: text(),
});
export type SettingValues = z.output<typeof SettingsSchema>;

/** Also true of keys that this program does not know, so that they too stay out of replies and exports. */
export function isSecretKey(key: string): boolean {
  return /(^|_)(api_?key|password|token|secret)$/i.test(key);
}
