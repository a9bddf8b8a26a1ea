import { dirname, parse, relative } from "node:path";
import { tryStat } from "../files/read.ts";
import { absolute, slashed } from "../formats/paths.ts";
import type { DataFolder } from "./data_folder.ts";

/** Turns a path from the settings into an absolute one. A relative path starts at the data folder. */
export function resolveStored(data: DataFolder, stored: string): string {
  // Explorer's "Copy as path" adds the quotes, and a relative path may have been typed on another system.
  const path = stored.trim().replace(/^"(.*)"$/, "$1");
  return absolute(data.path, path.startsWith("/") ? path : path.replaceAll("\\", "/"));
}

/** A folder that is absent counts as on the device of the nearest one above it. */
async function deviceOf(path: string): Promise<number | undefined> {
  return (await tryStat(path))?.dev ?? (dirname(path) === path ? undefined : await deviceOf(dirname(path)));
}

async function isOnSameDrive(a: string, b: string): Promise<boolean> {
  if (Deno.build.os === "windows") return parse(a).root.toLowerCase() === parse(b).root.toLowerCase();
  return await deviceOf(a) === await deviceOf(b);
}

/** The form in which a path is saved: in portable mode, relative if it travels with the data folder. */
export async function toStored(data: DataFolder, path: string): Promise<string> {
  if (!data.portable || !await isOnSameDrive(data.path, resolveStored(data, path))) return path;
  return slashed(relative(data.path, resolveStored(data, path))) || ".";
}
