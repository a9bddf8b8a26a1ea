/** Paths are held with forward slashes on every system, as upstream's API and sidecars have them. */
import { isAbsolute, relative, resolve, sep } from "node:path";

export function slashed(path: string): string {
  return sep === "/" ? path : path.replaceAll(sep, "/");
}

export function absolute(...parts: string[]): string {
  return slashed(resolve(...parts));
}

/** Joins parts that are already clean. Empty parts, such as the folder of a model at the top of its root, drop out. */
export function below(...parts: string[]): string {
  return parts.reduce((path, part) => !part ? path : !path || path.endsWith("/") ? path + part : `${path}/${part}`, "");
}

/** The path from `folder` to `path`: empty if they are the same, undefined if `path` lies outside. */
export function relativeInside(folder: string, path: string): string | undefined {
  const steps = slashed(relative(folder, path));
  return steps === ".." || steps.startsWith("../") || isAbsolute(steps) ? undefined : steps;
}

export function isInside(folder: string, path: string): boolean {
  return relativeInside(folder, path) !== undefined;
}

export function splitFolder(path: string): { folder: string; file: string } {
  const cut = path.lastIndexOf("/");
  return { folder: path.slice(0, Math.max(cut, 0)), file: path.slice(cut + 1) };
}

/** The last extension in lower case, with its dot. */
export function extensionOf(file: string): string {
  const dot = file.lastIndexOf(".");
  return dot > file.lastIndexOf("/") + 1 ? file.slice(dot).toLowerCase() : "";
}

export function stemOf(file: string): string {
  return extensionOf(file) ? file.slice(0, file.lastIndexOf(".")) : file;
}
