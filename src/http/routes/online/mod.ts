import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";
import { civitaiRoutes } from "./civitai.ts";
import { downloadRoutes } from "./downloads.ts";
import { exampleDownloadRoutes } from "./example_downloads.ts";
import { exampleRoutes } from "./examples.ts";
import { mediaRoutes } from "./media.ts";
import { metadataRoutes } from "./metadata.ts";
import { presenceRoutes } from "./presence.ts";
import { queueRoutes } from "./queue.ts";
import { updateRoutes } from "./updates.ts";

const ROUTES = [
  metadataRoutes,
  civitaiRoutes,
  updateRoutes,
  presenceRoutes,
  downloadRoutes,
  queueRoutes,
  exampleRoutes,
  exampleDownloadRoutes,
  mediaRoutes,
];

export function onlineRoutes(api: Api, app: App): void {
  for (const routes of ROUTES) routes(api, app);
}
