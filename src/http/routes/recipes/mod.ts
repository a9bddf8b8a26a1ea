import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { analysisRoutes } from "./analysis.ts";
import { batchImportRoutes } from "./batch_import.ts";
import { changeRoutes } from "./changes.ts";
import { facetRoutes } from "./facets.ts";
import { listRoutes } from "./list.ts";
import { needsRoutes } from "./needs.ts";
import { oneRecipeRoutes } from "./one_recipe.ts";
import { repairRoutes } from "./repairs.ts";
import { savingRoutes } from "./saving.ts";

export function recipeRoutes(api: Api, app: App): void {
  listRoutes(api, app);
  facetRoutes(api, app);
  oneRecipeRoutes(api, app);
  changeRoutes(api, app);
  repairRoutes(api, app);
  analysisRoutes(api, app);
  savingRoutes(api, app);
  batchImportRoutes(api, app);
  needsRoutes(api, app);
}
