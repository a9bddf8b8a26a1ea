import type { SettingValues } from "../../src/config/settings_schema.ts";

/** The settings as the API tells them: without secrets, and with keys that the schema does not know. */
export type PageSettings = Omit<SettingValues, "folder_paths"> & Record<string, unknown>;

export interface KindSummary {
  id: string;
  singular: string;
  title: string;
  has_folders: boolean;
}

export const THEMES = ["system", "light", "dark"] as const;

/** Choices that belong to one browser. They are kept in a cookie, so that the server draws the page the same way. */
export interface Preferences {
  theme: typeof THEMES[number];
  layout: "grid" | "table";
  sidebar: boolean;
}

export const PREFERENCES_COOKIE = "lora_manager_view";

export function parsePreferences(cookie = ""): Preferences {
  const words = cookie.split(".");
  return {
    theme: THEMES.find((theme) => words.includes(theme)) ?? "system",
    layout: words.includes("table") ? "table" : "grid",
    sidebar: !words.includes("wide"),
  };
}

export function formatPreferences({ theme, layout, sidebar }: Preferences): string {
  return [theme, layout, sidebar ? "sidebar" : "wide"].join(".");
}

export const BOOT_ELEMENT = "boot";

/** Everything that a page was drawn from, which the browser needs to take it over. */
export interface Boot {
  /** The path and the query. */
  address: string;
  mode: "standalone" | "plugin";
  version: string;
  settings: PageSettings;
  preferences: Preferences;
  kinds: KindSummary[];
  messages: Record<string, string>;
  /** The API's replies that the page was drawn with, by their address. */
  replies: Record<string, unknown>;
}
