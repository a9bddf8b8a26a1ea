import { withQuery } from "../shell/api.ts";

export const SETTINGS_PATH = "/loras/settings";

export function settingsAddress(section?: string): string {
  return withQuery(SETTINGS_PATH, { section });
}
