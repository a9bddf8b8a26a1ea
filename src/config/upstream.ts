import { messageOf } from "../formats/errors.ts";
import type { JsonObject } from "../formats/json.ts";
import { below } from "../formats/paths.ts";
import { platformFolder, SETTINGS_FILE } from "./data_folder.ts";
import { installationsIn, subfolders } from "./discover.ts";
import type { Host } from "./host.ts";
import type { Log } from "./log.ts";
import { readSettingsFile } from "./settings.ts";

/** Upstream's own folders under `custom_nodes`, where it keeps its archive and, in portable mode, its settings. */
export async function upstreamPacksIn(folders: string[]): Promise<string[]> {
  const installations = (await Promise.all(folders.map(installationsIn))).flat();
  // ComfyUI-Manager moves a pack that it turns off into ".disabled".
  const holders = installations.flatMap((folder) =>
    ["custom_nodes", "custom_nodes/.disabled"].map((name) => below(folder, name))
  );
  const packs = await Promise.all(holders.map(subfolders));
  return packs.flat().filter((pack) => /comfyui-lora-manager[^/]*$/i.test(pack));
}

/** Upstream's settings as the start of ours, or nothing. Its folder is only read. */
export async function importUpstreamSettings(host: Host, log: Log, givenFolders: string[]): Promise<JsonObject> {
  const folders = [
    ...await upstreamPacksIn(givenFolders),
    platformFolder(host, "config", "ComfyUI-LoRA-Manager"),
  ];
  for (const folder of folders) {
    try {
      const document = await readSettingsFile(below(folder, SETTINGS_FILE));
      if (!document) continue;
      log.info(`Imported the settings of ComfyUI LoRA Manager from ${folder}`);
      const { use_portable_settings: _, ...imported } = document;
      return { ...imported, upstream_folder: folder };
    } catch (error) {
      log.warn(`The settings of ComfyUI LoRA Manager were not imported. ${messageOf(error)}`);
    }
  }
  return {};
}
