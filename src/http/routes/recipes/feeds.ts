import type { Feed } from "../../sockets.ts";

export const RECIPE_FEEDS: readonly Feed[] = [];
