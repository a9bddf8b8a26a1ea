import type { Context } from "hono";
import { getCookie } from "hono/cookie";
import type { OpenAPIHono } from "@hono/zod-openapi";
import { type PageSettings, parsePreferences, PREFERENCES_COOKIE } from "../../../templates/shell/boot.ts";
import type { App } from "../../app.ts";
import { modeOf } from "../../config/host.ts";
import { VERSION } from "../../config/version.ts";
import { createApi } from "../api.ts";
import type { HttpEnv } from "../env.ts";
import { publicSettings } from "../routes/settings.ts";
import { sendAsset } from "../static_files.ts";
import { localeFile, messagesOf } from "./messages.ts";
import { kindSummaries, viewRoutes } from "./view_routes.ts";

const PAGE_PATHS = ["/loras", "/loras/*", "/checkpoints", "/statistics"];

/** A page may be reached by a link from another site, but what it then reads, it reads as our own. */
const SITE_HEADERS = ["Origin", "Referer", "Sec-Fetch-Site", "Sec-Fetch-Mode", "Sec-Fetch-Dest"];

export function servePages(http: OpenAPIHono<HttpEnv>, app: App): void {
  /** Asks the API with the visitor's own credentials. */
  const askAs = (c: Context<HttpEnv>) => async (address: string): Promise<unknown> => {
    const headers = new Headers(c.req.raw.headers);
    for (const name of SITE_HEADERS) headers.delete(name);
    const reply = await http.fetch(new Request(new URL(address, c.req.url), { headers }), c.env);
    return reply.ok ? await reply.json() : undefined;
  };

  const page = async (c: Context<HttpEnv>): Promise<Response> => {
    // The views are a good part of the program, and a start should not wait for them.
    const { renderPage } = await import("../../../templates/server.ts");
    const { pathname, search } = new URL(c.req.url);
    const { markup, found } = await renderPage({
      address: pathname + search,
      mode: modeOf(app.host),
      version: VERSION,
      settings: publicSettings(app) as PageSettings,
      preferences: parsePreferences(getCookie(c, PREFERENCES_COOKIE)),
      kinds: kindSummaries(app),
      messages: await messagesOf(app.host.assets, app.settings.values.language),
      replies: {},
    }, askAs(c));
    return c.html(markup, found ? 200 : 404);
  };

  viewRoutes(createApi(http), app);
  for (const path of PAGE_PATHS) http.get(path, page);
  http.get(
    "/locales/:file{[A-Za-z-]+\\.json}",
    (c) => sendAsset(c.req.raw, app.host.assets, localeFile(c.req.param("file").replace(".json", ""))),
  );
  if (modeOf(app.host) === "standalone") {
    http.get("/", (c) => c.redirect("/loras"));
    http.get("/embeddings", page);
  }
}
