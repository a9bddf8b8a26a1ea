import type { Feed } from "../../sockets.ts";

export const COMFY_FEEDS: readonly Feed[] = [];
