import type { Feed } from "../../sockets.ts";

export const ORGANIZE_FEEDS: readonly Feed[] = [];
