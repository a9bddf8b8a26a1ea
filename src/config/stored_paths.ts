import { dirname, parse, relative } from "node:path";
import { tryStat } from "../files/read.ts";
import { absolute, slashed } from "../formats/paths.ts";
import type { DataFolder } from "./data_folder.ts";

/** Explorer's "Copy as path" puts quotes round a path. */
export function unquoted(path: string): string {
  return path.trim().replace(/^"(.*)"$/, "$1");
}

/** Turns a path from the settings into an absolute one. A relative path starts at the data folder. */
export function resolveStored(data: DataFolder, stored: string): string {
  const path = unquoted(stored);
  // A relative path may have been typed on another system.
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
