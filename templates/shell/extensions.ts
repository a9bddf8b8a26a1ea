import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Extension } from "./extension.ts";

export const ExtensionContext = createContext<readonly Extension[]>([]);

/** What all features add at one point, in the order of `templates/features.ts`. */
export function useExtensions<Point extends keyof Extension>(point: Point): NonNullable<Extension[Point]> {
  return useContext(ExtensionContext).flatMap((extension): unknown[] => extension[point] ?? []) as NonNullable<
    Extension[Point]
  >;
}
