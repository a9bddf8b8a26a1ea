import { Settings } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";
import { SETTINGS_PATH } from "./address.ts";

export const SETTINGS: Extension = {
  pages: [{
    path: SETTINGS_PATH,
    title: "settings.title",
    icon: Settings,
    nav: "end",
    view: lazy(async () => (await import("./page.ts")).SettingsPage),
  }],
};
