import type { App } from "../../app.ts";
import type { Api } from "../api.ts";
import { accessTokenRoutes } from "./access_token.ts";
import { duplicateRoutes } from "./duplicates.ts";
import { facetRoutes } from "./facets.ts";
import { folderRoutes } from "./folders.ts";
import { jobRoutes } from "./jobs.ts";
import { libraryRoutes } from "./libraries.ts";
import { modelFactRoutes } from "./model_facts.ts";
import { modelListRoutes } from "./model_list.ts";
import { poolRoutes } from "./pools.ts";
import { previewRoutes } from "./previews.ts";
import { scanRoutes } from "./scan.ts";
import { settingsRoutes } from "./settings.ts";
import { organizeRoutes } from "./organize/mod.ts";
import { identifyRoutes } from "./identify/mod.ts";
import { onlineRoutes } from "./online/mod.ts";
import { recipeRoutes } from "./recipes/mod.ts";
import { statsRoutes } from "./stats/mod.ts";
import { comfyRoutes } from "./comfy/mod.ts";
import { batchRoutes } from "./batches/mod.ts";
import { systemRoutes } from "./system.ts";

export const ROUTES: readonly ((api: Api, app: App) => void)[] = [
  systemRoutes,
  settingsRoutes,
  accessTokenRoutes,
  libraryRoutes,
  folderRoutes,
  jobRoutes,
  scanRoutes,
  modelListRoutes,
  facetRoutes,
  modelFactRoutes,
  duplicateRoutes,
  poolRoutes,
  previewRoutes,
  organizeRoutes,
  identifyRoutes,
  onlineRoutes,
  recipeRoutes,
  statsRoutes,
  comfyRoutes,
  batchRoutes,
];
