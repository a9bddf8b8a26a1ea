import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { arrangeRoutes } from "./arrange.ts";
import { backupRoutes, doctorRoutes } from "./backups.ts";
import { deduplicationRoutes } from "./duplicates.ts";
import { editRoutes } from "./edits.ts";
import { historyRoutes } from "./history.ts";
import { locationRoutes } from "./locations.ts";
import { moveRoutes } from "./moves.ts";
import { watchingRoutes } from "./watching.ts";

export function organizeRoutes(api: Api, app: App): void {
  editRoutes(api, app);
  moveRoutes(api, app);
  arrangeRoutes(api, app);
  historyRoutes(api, app);
  deduplicationRoutes(api, app);
  watchingRoutes(api, app);
  backupRoutes(api, app);
  doctorRoutes(api, app);
  locationRoutes(api, app);
}
