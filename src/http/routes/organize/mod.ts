import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { arrangeRoutes } from "./arrange.ts";
import { editRoutes } from "./edits.ts";
import { historyRoutes } from "./history.ts";
import { moveRoutes } from "./moves.ts";

export function organizeRoutes(api: Api, app: App): void {
  for (const routes of [editRoutes, moveRoutes, arrangeRoutes, historyRoutes]) routes(api, app);
}
