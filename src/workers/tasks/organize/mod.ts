import { copyVerified } from "./copy_verified.ts";
import { listFolder } from "./list_folder.ts";

export const ORGANIZE_TASKS = { copyVerified, listFolder };
