import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { editRoutes } from "./edits.ts";

export function organizeRoutes(api: Api, app: App): void {
  for (const routes of [editRoutes]) routes(api, app);
}
