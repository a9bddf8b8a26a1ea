/** Works out which model folders a given folder stands for: an installation, a `models` folder or plain models. */
import { basename, dirname } from "node:path";
import { isFolder, readText, tryStat } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { parseExtraModelPaths } from "../formats/extra_model_paths.ts";
import { CHECKPOINTS, FOLDER_KEYS, type FolderKey, folderKeyNamed, LORAS, MAIN_KINDS } from "../formats/kinds.ts";
import { LIMITS, MIB } from "../formats/limits.ts";
import { absolute, below, extensionOf } from "../formats/paths.ts";
import { homeFolder } from "./data_folder.ts";
import type { Host } from "./host.ts";
import { mergeFolders } from "./libraries.ts";
import type { FolderPaths } from "./settings_schema.ts";

/** Where portable packages of ComfyUI, A1111, Forge and Stability Matrix keep the installation proper. */
const INNER_INSTALLATIONS = ["comfyui", "webui", "stable-diffusion-webui", "data"];
const EXTRA_PATHS_FILES = ["extra_model_paths.yaml", "extra_model_paths.yml"];
const CHECKPOINT_BYTES = 1536 * MIB;
const SAMPLED_ENTRIES = 500;

function entriesOf(folder: string): Promise<Deno.DirEntry[]> {
  return Array.fromAsync(Deno.readDir(folder)).catch(() => []);
}

export async function subfolders(folder: string): Promise<string[]> {
  const found = await Promise.all((await entriesOf(folder)).map(async ({ name, isDirectory, isSymlink }) => {
    const path = below(folder, name);
    return isDirectory || (isSymlink && await isFolder(path)) ? [path] : [];
  }));
  return found.flat().sort();
}

function keyByName(folder: string): FolderKey | undefined {
  return FOLDER_KEYS.find(({ folderNames }) => folderNames.includes(basename(folder).toLowerCase()));
}

function named(folders: string[], names: string[]): string[] {
  return folders.filter((folder) => names.includes(basename(folder).toLowerCase()));
}

function byName(folders: string[]): FolderPaths {
  return mergeFolders(...folders.flatMap((folder) => {
    const key = keyByName(folder)?.key;
    return key ? [{ [key]: [folder] }] : [];
  }));
}

function expand(host: Host, path: string): string {
  return path
    .replace(/^~(?=$|[\\/])/, () => homeFolder(host) ?? "~")
    .replace(
      /\$\{(\w+)\}|\$(\w+)|%(\w+)%/g,
      (whole, a?: string, b?: string, c?: string) => host.env[(a ?? b ?? c)!] ?? whole,
    )
    .replaceAll("\\", "/");
}

async function extraFolders(host: Host, installation: string): Promise<FolderPaths> {
  const sets: FolderPaths[] = [];
  for (const file of EXTRA_PATHS_FILES.map((name) => below(installation, name))) {
    for (const entry of parseExtraModelPaths(await readText(file, LIMITS.settingsBytes) ?? "", file)) {
      const key = entry.key === "diffusers" ? undefined : folderKeyNamed(entry.key)?.key;
      const base = absolute(installation, expand(host, entry.basePath));
      const folder = absolute(base, expand(host, entry.path));
      // A folder that is absent together with its base may be on a drive that will come back.
      if (key && (await isFolder(folder) || !await isFolder(base))) sets.push({ [key]: [folder] });
    }
  }
  return mergeFolders(...sets);
}

async function installationFolders(host: Host, folder: string): Promise<FolderPaths> {
  const children = await subfolders(folder);
  const inModels = (await Promise.all(named(children, ["models"]).map(subfolders))).flat();
  return mergeFolders(byName([...inModels, ...children]), await extraFolders(host, folder));
}

/** Whether most of the first models found can only be checkpoints, by their size or format. */
async function holdsCheckpoints(folder: string): Promise<boolean> {
  const folders = [folder];
  let balance = 0, seen = 0;
  for (const current of folders) {
    for (const { name, isDirectory } of await entriesOf(current)) {
      if (++seen > SAMPLED_ENTRIES) return balance > 0;
      const path = below(current, name);
      if (isDirectory) folders.push(path);
      else if ([".ckpt", ".gguf"].includes(extensionOf(name))) balance++;
      else if (LORAS.extensions.includes(extensionOf(name))) {
        balance += ((await tryStat(path))?.size ?? 0) >= CHECKPOINT_BYTES ? 1 : -1;
      }
    }
  }
  return balance > 0;
}

async function plainFolderKey(folder: string): Promise<string> {
  const guessed = keyByName(dirname(folder)) ?? (await holdsCheckpoints(folder) ? CHECKPOINTS : LORAS).folders[0]!;
  return guessed.key;
}

async function holdsLooseLoras(folder: string): Promise<boolean> {
  return (await entriesOf(folder)).some(({ name }) => LORAS.extensions.includes(extensionOf(name)));
}

/** The folder and the installations directly inside it. */
export async function installationsIn(folder: string): Promise<string[]> {
  return [folder, ...named(await subfolders(folder), INNER_INSTALLATIONS)];
}

async function discoverOne(host: Host, folder: string): Promise<FolderPaths> {
  if (!await isFolder(folder)) throw new AppError("invalid", `${folder} is not a folder, or cannot be reached.`);
  if (keyByName(folder)) return byName([folder]);
  const sets = await Promise.all((await installationsIn(folder)).map((inner) => installationFolders(host, inner)));
  const found = mergeFolders(...sets);
  // People sort their LoRAs into folders such as "controlnet" or "clip" too, so only the main kinds mark an installation.
  const isInstallation = MAIN_KINDS.some(({ folders }) => folders.some(({ key }) => key in found)) ||
    (Object.keys(found).length > 0 && basename(folder).toLowerCase() === "models");
  if (!isInstallation) return { [await plainFolderKey(folder)]: [folder] };
  return await holdsLooseLoras(folder) ? mergeFolders(found, { [await plainFolderKey(folder)]: [folder] }) : found;
}

/** Takes absolute paths. */
export async function discoverFolders(host: Host, folders: string[]): Promise<FolderPaths> {
  return mergeFolders(...await Promise.all(folders.map((folder) => discoverOne(host, folder))));
}
