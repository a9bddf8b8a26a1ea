import type { Assets } from "./assets.ts";

/** Everything that the program takes from the process around it. Tests pass their own. */
export interface Host {
  env: Readonly<Record<string, string | undefined>>;
  /** The folder that holds the executable, the bundle or the checkout. */
  appFolder: string;
  assets: Assets;
}

export type Mode = "standalone" | "plugin";

export function modeOf({ env }: Host): Mode {
  return env.LORA_MANAGER_STANDALONE?.trim() === "0" ? "plugin" : "standalone";
}
