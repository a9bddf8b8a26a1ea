import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { imageRoutes } from "./images.ts";
import { exampleWorkflowRoutes } from "./examples.ts";
import { lmRemoteRoutes } from "./lm_remote.ts";
import { nodeRoutes } from "./nodes.ts";
import { promptRoutes } from "./prompts.ts";
import { comfyRecipeRoutes } from "./recipes.ts";
import { runRoutes } from "./runs.ts";
import { sendingRoutes } from "./sending.ts";

export function comfyRoutes(api: Api, app: App): void {
  for (
    const declare of [
      exampleWorkflowRoutes,
      lmRemoteRoutes,
      imageRoutes,
      nodeRoutes,
      promptRoutes,
      comfyRecipeRoutes,
      runRoutes,
      sendingRoutes,
    ]
  ) {
    declare(api, app);
  }
}
