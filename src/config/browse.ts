/** The server's folders, for a picker: a browser cannot tell a page the path of a folder. */
import { basename, dirname } from "node:path";
import { isFolder } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { absolute } from "../formats/paths.ts";
import { compareText, naturalKey } from "../formats/text.ts";
import { homeFolder } from "./data_folder.ts";
import { subfolders } from "./discover.ts";
import type { Host } from "./host.ts";

export interface FolderListing {
  /** Empty for the places to start from. */
  path: string;
  parent: string | null;
  folders: { name: string; path: string }[];
}

async function startingPlaces(host: Host): Promise<string[]> {
  const drives = Deno.build.os === "windows"
    ? [..."CDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `${letter}:/`)
    : ["/Volumes", "/media", "/run/media", "/mnt", "/"];
  const places = [
    ...new Set([homeFolder(host), host.appFolder, ...drives].flatMap((path) => path ? absolute(path) : [])),
  ];
  const exists = await Promise.all(places.map(isFolder));
  return places.filter((_, index) => exists[index]);
}

export async function browseFolders(host: Host, path: string | undefined): Promise<FolderListing> {
  if (!path) {
    return { path: "", parent: null, folders: (await startingPlaces(host)).map((path) => ({ name: path, path })) };
  }
  if (!await isFolder(path)) throw new AppError("not_found", `${path} is not a folder, or cannot be reached.`);
  const folders = (await subfolders(path)).map((path) => ({ name: basename(path), path }))
    .filter(({ name }) => !/^[.$]/.test(name))
    .sort((a, b) => compareText(naturalKey(a.name), naturalKey(b.name)));
  return { path, parent: dirname(path) === path ? "" : dirname(path), folders };
}
