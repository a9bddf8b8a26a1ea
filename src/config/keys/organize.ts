import { choice, count, flag, list, textMap } from "./types.ts";

const PRIORITY_TAGS = "character, concept, clothing, realistic, anime, toon, furry, style, poses, background, tool, " +
  "vehicle, buildings, objects, assets, animal, action";
const DEFAULT_PRIORITY_TAGS = { lora: PRIORITY_TAGS, checkpoint: PRIORITY_TAGS, embedding: PRIORITY_TAGS };

/** Organising, watching and backups. */
export const ORGANIZE_KEYS = {
  download_path_templates: textMap.default({}),
  base_model_path_mappings: textMap.default({}),
  priority_tags: textMap.transform((tags): Record<string, string> => ({ ...DEFAULT_PRIORITY_TAGS, ...tags })).prefault(
    {},
  ),
  auto_organize_exclusions: list,
  trash_retention_days: count(30, 1, 3650),
  watch_folders: choice("auto", "poll", "off"),
  backup_auto_enabled: flag(true),
  backup_retention_count: count(5, 1, 1000),
};
