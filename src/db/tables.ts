import type { LibraryTables } from "./tables/library.ts";

export type Tables = LibraryTables;
