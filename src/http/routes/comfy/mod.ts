import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { nodeRoutes } from "./nodes.ts";
import { promptRoutes } from "./prompts.ts";
import { runRoutes } from "./runs.ts";
import { sendingRoutes } from "./sending.ts";

export function comfyRoutes(api: Api, app: App): void {
  for (const declare of [nodeRoutes, promptRoutes, runRoutes, sendingRoutes]) declare(api, app);
}
