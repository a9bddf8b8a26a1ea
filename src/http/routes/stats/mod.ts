import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { collectionRoutes } from "./collection.ts";
import { summaryRoutes } from "./summary.ts";
import { usageRoutes } from "./usage.ts";

export function statsRoutes(api: Api, app: App): void {
  summaryRoutes(api, app);
  collectionRoutes(api, app);
  usageRoutes(api, app);
}
