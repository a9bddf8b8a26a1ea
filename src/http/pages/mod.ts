import type { Hono } from "hono";
import type { App } from "../../app.ts";
import { modeOf } from "../../config/host.ts";
import type { HttpEnv } from "../env.ts";

export function servePages(http: Hono<HttpEnv>, app: App): void {
  if (modeOf(app.host) === "standalone") http.get("/", (c) => c.redirect("/loras"));
}
