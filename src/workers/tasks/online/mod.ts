import { hashGrowingFile } from "./hash_growing_file.ts";

export const ONLINE_TASKS = { hashGrowingFile };
