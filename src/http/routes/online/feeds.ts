import type { Feed } from "../../sockets.ts";

export const ONLINE_FEEDS: readonly Feed[] = [];

export const downloadFeed: Feed = (send, _app, request) => {
  send({ type: "download_id", download_id: request.searchParams.get("id") || crypto.randomUUID() });
  return new DisposableStack();
};
