import { library } from "./001_library.ts";

/** Lists of SQL statements, in order. Their count is the format version, so a released one is never changed. */
export const MIGRATIONS: readonly (readonly string[])[] = [library];
