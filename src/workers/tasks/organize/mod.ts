import { copyVerified } from "./copy_verified.ts";
import { listFolder, listSubfolders } from "./list_folder.ts";
import { sameBytes } from "./same_bytes.ts";
import { copyKeptTables, databaseDamage, readTable, unsearchableModels } from "./tables.ts";
import { packZip, unpackZip } from "./zip.ts";

export const ORGANIZE_TASKS = {
  copyVerified,
  sameBytes,
  listFolder,
  listSubfolders,
  copyKeptTables,
  readTable,
  databaseDamage,
  unsearchableModels,
  packZip,
  unpackZip,
};
