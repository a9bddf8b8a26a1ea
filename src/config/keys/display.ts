import { choice, count, flag, list, text } from "./types.ts";

export const LANGUAGES = ["en", "de", "es", "fr", "he", "ja", "ko", "ru", "zh-CN", "zh-TW"] as const;

/** How the pages look and behave. */
export const DISPLAY_KEYS = {
  language: choice(...LANGUAGES),
  show_only_sfw: flag(false),
  blur_mature_content: flag(true),
  mature_blur_level: choice("R", "PG13", "X", "XXX"),
  card_blur_amount: count(8, 0, 100),
  show_online_examples: flag(false),
  autoplay_on_hover: flag(false),
  display_density: choice("default", "medium", "compact"),
  compact_mode: flag(false),
  recipes_layout: text("grid"),
  card_info_display: choice("always", "hover"),
  model_name_display: choice("model_name", "file_name"),
  model_card_footer_action: text("replace_preview"),
  show_version_on_card: flag(true),
  use_new_license_icons: flag(true),
  group_by_model: flag(false),
  version_grouping: choice("same_base", "any"),
  lora_syntax_format: choice("legacy", "full"),
  include_trigger_words: flag(false),
  strip_lora_on_copy: flag(false),
  onboarding_completed: flag(false),
  dismissed_banners: list,
};
