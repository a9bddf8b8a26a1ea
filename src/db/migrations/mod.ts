import { library } from "./001_library.ts";
import { organize } from "./002_organize.ts";
import { identify } from "./003_identify.ts";
import { online } from "./004_online.ts";
import { recipes } from "./005_recipes.ts";
import { usage } from "./006_usage.ts";

/** Lists of SQL statements, in order. Their count is the format version, so a released one is never changed. */
export const MIGRATIONS: readonly (readonly string[])[] = [library, organize, identify, online, recipes, usage];
