import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { healthRoutes } from "./health.ts";
import { identityRoutes } from "./identity.ts";

export function identifyRoutes(api: Api, app: App): void {
  identityRoutes(api, app);
  healthRoutes(api, app);
}
