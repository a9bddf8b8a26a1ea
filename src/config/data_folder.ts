import { readText } from "../files/read.ts";
import { isJsonObject, parseJson } from "../formats/json.ts";
import { LIMITS } from "../formats/limits.ts";
import { absolute, below } from "../formats/paths.ts";
import type { Host } from "./host.ts";

export interface DataFolder {
  path: string;
  /** Whether folders on the same drive are stored relative to this one. */
  portable: boolean;
}

export interface DataFolderOptions {
  dataDir?: string;
  portable?: boolean;
}

export const SETTINGS_FILE = "settings.json";

export function homeFolder({ env }: Host): string | undefined {
  return Deno.build.os === "windows" ? env.USERPROFILE ?? env.HOME : env.HOME;
}

/** Where the platform keeps a program's own files. Linux tells settings and data apart. */
export function platformFolder(host: Host, purpose: "config" | "data", name: string): string {
  const home = homeFolder(host) ?? host.appFolder;
  if (Deno.build.os === "windows") return absolute(host.env.LOCALAPPDATA || absolute(home, "AppData/Local"), name);
  if (Deno.build.os === "darwin") return absolute(home, "Library/Application Support", name);
  return purpose === "config"
    ? absolute(host.env.XDG_CONFIG_HOME || absolute(home, ".config"), name)
    : absolute(host.env.XDG_DATA_HOME || absolute(home, ".local/share"), name);
}

async function isMarkedPortable(folder: string): Promise<boolean> {
  const path = below(folder, SETTINGS_FILE);
  const text = await readText(path, LIMITS.settingsBytes);
  const settings = text?.trim() ? parseJson(text, path) : undefined;
  return isJsonObject(settings) && settings.use_portable_settings === true;
}

export async function findDataFolder(host: Host, options: DataFolderOptions): Promise<DataFolder> {
  const beside = absolute(options.dataDir ?? host.appFolder);
  const portable = options.portable || host.env.LORA_MANAGER_PORTABLE?.trim() === "1" || await isMarkedPortable(beside);
  return { path: portable || options.dataDir ? beside : platformFolder(host, "data", "lora-manager"), portable };
}
