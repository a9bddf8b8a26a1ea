import { html } from "htm/preact";
import type { VNode } from "preact";
import { Select } from "../components/fields.ts";
import { type Preferences, THEMES } from "../shell/boot.ts";
import type { SettingsSection } from "../shell/extension.ts";
import { useStore } from "../shell/store.ts";
import { ChoiceSetting, controlOf, SettingRow, SwitchSetting } from "./rows.ts";

/** Each in its own words, so that it can be found from a page that one cannot read. */
const LANGUAGE_NAMES: Record<string, string> = {
  "en": "English",
  "de": "Deutsch",
  "es": "Español",
  "fr": "Français",
  "he": "עברית",
  "ja": "日本語",
  "ko": "한국어",
  "ru": "Русский",
  "zh-CN": "简体中文",
  "zh-TW": "繁體中文",
};

/** A row with values is a choice, and one without is a switch. */
const DISPLAY_ROWS: readonly [name: string, values?: string[]][] = [
  ["display_density", ["default", "medium", "compact"]],
  ["card_info_display", ["always", "hover"]],
  ["model_name_display", ["model_name", "file_name"]],
  ["show_version_on_card"],
  ["autoplay_on_hover"],
  ["show_online_examples"],
  ["group_by_model"],
  ["version_grouping", ["same_base", "any"]],
  ["blur_mature_content"],
  ["mature_blur_level", ["PG13", "R", "X", "XXX"]],
  ["show_only_sfw"],
  ["lora_syntax_format", ["legacy", "full"]],
  ["include_trigger_words"],
];

function ThemeRow(): VNode {
  const { t, preferences, prefer } = useStore();
  const select = {
    value: preferences.value.theme,
    options: THEMES.map((value) => ({ value, label: t(`theme.${value}`) })),
    onValue: (theme: Preferences["theme"]): void => prefer({ theme }),
    ...controlOf("theme"),
  };
  const row = { name: "theme", label: t("theme.label"), hint: t("settings.theme_hint") };
  return html`
    <${SettingRow} ...${row}>
      <${Select} ...${select} />
      <//>
  `;
}

function Display(): VNode {
  return html`
    <${ThemeRow} />
    ${DISPLAY_ROWS.map(([name, values]) => html`<${values ? ChoiceSetting : SwitchSetting} ...${{ name, values }} />`)}
  `;
}

function Language(): VNode {
  const labelOf = (language: string): string => LANGUAGE_NAMES[language]!;
  return html`<${ChoiceSetting} name="language" values=${Object.keys(LANGUAGE_NAMES)} labelOf=${labelOf} />`;
}

export const DISPLAY: SettingsSection = {
  id: "display",
  title: "settings.display",
  keywords: ["theme", ...DISPLAY_ROWS.map(([name]) => `setting.${name}`)],
  view: Display,
};

export const LANGUAGE: SettingsSection = {
  id: "language",
  title: "setting.language",
  keywords: ["setting.language"],
  view: Language,
};
