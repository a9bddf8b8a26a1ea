import { html } from "htm/preact";
import { Search } from "lucide-preact";
import type { VNode } from "preact";
import { IconButton } from "../components/button.ts";
import { useKeys } from "../shell/keys.ts";
import { type Store, useStore } from "../shell/store.ts";
import { Palette } from "./palette.ts";

export async function showShortcuts({ layers }: Store): Promise<void> {
  void layers.open((await import("./shortcuts.ts")).Shortcuts, {});
}

export function PaletteButton(): VNode {
  const store = useStore();
  const open = (): void => void store.layers.open(Palette, {});
  useKeys({ "mod+k": open, "?": () => showShortcuts(store) }, ["mod+k"]);
  return html`<${IconButton} icon=${Search} label=${store.t("palette.title")} onClick=${open} />`;
}
