import type { Feed } from "../../sockets.ts";

export const BATCH_FEEDS: readonly Feed[] = [];
