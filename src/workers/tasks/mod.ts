import { checkpoint, readRows, transaction } from "./database.ts";
import { hashFile } from "./hash_file.ts";
import { probeModel } from "./model_entry.ts";
import { readModels, readTrainedWords } from "./read_models.ts";
import { ONLINE_TASKS } from "./online/mod.ts";
import { ORGANIZE_TASKS } from "./organize/mod.ts";
import { RECIPE_TASKS } from "./recipes/mod.ts";
import { thumbnail } from "./thumbnail.ts";
import { walk } from "./walk.ts";

/** What a worker can do. Inputs and results cross threads, so they are plain data. */
export const TASKS = {
  walk,
  probeModel,
  readModels,
  readTrainedWords,
  hashFile,
  thumbnail,
  checkpoint,
  readRows,
  transaction,
  ...ORGANIZE_TASKS,
  ...ONLINE_TASKS,
  ...RECIPE_TASKS,
};
