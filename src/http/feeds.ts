import { COMFY_FEEDS } from "./routes/comfy/feeds.ts";
import { downloadFeed, ONLINE_FEEDS } from "./routes/online/feeds.ts";
import { ORGANIZE_FEEDS } from "./routes/organize/feeds.ts";
import { RECIPE_FEEDS } from "./routes/recipes/feeds.ts";
import { type Feed, libraryFeed, scanFeed } from "./sockets.ts";

const BROADCAST: readonly Feed[] = [
  libraryFeed,
  ...ORGANIZE_FEEDS,
  ...ONLINE_FEEDS,
  ...RECIPE_FEEDS,
  ...COMFY_FEEDS,
];

/** What each socket carries. */
export const FEEDS: Record<string, readonly Feed[]> = {
  "/ws/init-progress": [scanFeed],
  "/ws/fetch-progress": BROADCAST,
  "/ws/batch-import-progress": BROADCAST,
  "/ws/download-progress": [downloadFeed],
};
