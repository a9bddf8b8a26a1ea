import { below, relativeInside } from "../formats/paths.ts";

/** The folders that may come back under another drive letter or mount point, by a name that stays the same. */
export type Anchors = Record<string, string>;

/** Gives the present form of a path that was recorded while the anchors were as in `recorded`, their JSON. */
export function relocator(recorded: string, now: Anchors): (path: string) => string {
  const inUse = Object.values(now);
  const moved = Object.entries(JSON.parse(recorded) as Anchors)
    .filter(([name, folder]) => now[name] && !inUse.includes(folder))
    .sort(([, a], [, b]) => b.length - a.length);
  return (path) => {
    for (const [name, folder] of moved) {
      const rest = relativeInside(folder, path);
      if (rest !== undefined) return below(now[name]!, rest);
    }
    return path;
  };
}
