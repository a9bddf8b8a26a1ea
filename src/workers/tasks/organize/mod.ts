import { copyVerified } from "./copy_verified.ts";
import { listFolder, listSubfolders } from "./list_folder.ts";
import { copyKeptTables, databaseDamage, readTable, unsearchableModels } from "./tables.ts";
import { packZip, unpackZip } from "./zip.ts";

export const ORGANIZE_TASKS = {
  copyVerified,
  listFolder,
  listSubfolders,
  copyKeptTables,
  readTable,
  databaseDamage,
  unsearchableModels,
  packZip,
  unpackZip,
};
