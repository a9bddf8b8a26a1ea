import { Keyboard, Monitor, Moon, Sun } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";
import { JobsButton } from "./jobs_button.ts";
import { PaletteButton, showShortcuts } from "./palette_button.ts";

export const TOOLS: Extension = {
  headerItems: [JobsButton, PaletteButton],
  commands: [
    { label: "keys.title", icon: Keyboard, run: showShortcuts },
    { label: "palette.light", icon: Sun, run: ({ prefer }) => prefer({ theme: "light" }) },
    { label: "palette.dark", icon: Moon, run: ({ prefer }) => prefer({ theme: "dark" }) },
    { label: "palette.system", icon: Monitor, run: ({ prefer }) => prefer({ theme: "system" }) },
  ],
};
