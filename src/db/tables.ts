import type { LibraryTables } from "./tables/library.ts";
import type { OnlineTables } from "./tables/online.ts";
import type { OrganizeTables } from "./tables/organize.ts";
import type { RecipesTables } from "./tables/recipes.ts";
import type { UsageTables } from "./tables/usage.ts";

export type Tables = LibraryTables & OnlineTables & OrganizeTables & RecipesTables & UsageTables;
