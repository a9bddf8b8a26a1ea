import { copyVerified } from "./copy_verified.ts";
import { listFolder, listSubfolders } from "./list_folder.ts";

export const ORGANIZE_TASKS = { copyVerified, listFolder, listSubfolders };
