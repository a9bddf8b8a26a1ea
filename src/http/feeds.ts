import { type Feed, libraryFeed, scanFeed } from "./sockets.ts";

const downloadGreeting: Feed = (send, _app, request) => {
  send({ type: "download_id", download_id: request.searchParams.get("id") || crypto.randomUUID() });
  return new DisposableStack();
};

const BROADCAST: readonly Feed[] = [libraryFeed];

/** What each socket carries. */
export const FEEDS: Record<string, readonly Feed[]> = {
  "/ws/init-progress": [scanFeed],
  "/ws/fetch-progress": BROADCAST,
  "/ws/batch-import-progress": BROADCAST,
  "/ws/download-progress": [downloadGreeting],
};
