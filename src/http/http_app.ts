import { OpenAPIHono } from "@hono/zod-openapi";
import { TrieRouter } from "hono/router/trie-router";
import type { App } from "../app.ts";
import { VERSION } from "../config/version.ts";
import { AppError } from "../formats/errors.ts";
import { API_PREFIX, createApi } from "./api.ts";
import type { HttpEnv } from "./env.ts";
import { errorReply, failure } from "./errors.ts";
import { FEEDS } from "./feeds.ts";
import { type GuardOptions, guards, isPageRequest } from "./guards/guards.ts";
import { securityHeaders } from "./guards/headers.ts";
import { serveLogin } from "./login.ts";
import { loginPage } from "./pages/login.ts";
import { servePages } from "./pages/mod.ts";
import { ROUTES } from "./routes/mod.ts";
import { serveSockets } from "./sockets.ts";
import { serveStaticFiles } from "./static_files.ts";

const METHODS = ["GET", "POST", "PUT", "DELETE"];

export type HttpApp = OpenAPIHono<HttpEnv>;

function unknownRoute(http: HttpApp, method: string, path: string): Response {
  const allowed = METHODS.filter((other) =>
    http.router.match(other, path)[0].some(([[, route]]) => route.method === other)
  );
  return allowed.length > 0
    ? failure(405, `${path} does not take ${method}.`, { Allow: allowed.join(", ") })
    : failure(404, `There is nothing at ${path}.`);
}

export function createHttpApp(app: App, options: Pick<GuardOptions, "boundHost" | "instanceSecret">): HttpApp {
  // The default router compiles all routes on the first request, which would be a good part of a restart.
  const http: HttpApp = new OpenAPIHono({ router: new TrieRouter() });
  http.use(securityHeaders(), guards({ ...options, settings: app.settings, token: app.token }));

  const api = createApi(http);
  for (const declare of ROUTES) declare(api, app);
  http.doc31(`${API_PREFIX}/openapi.json`, { openapi: "3.1.0", info: { title: "lora-manager", version: VERSION } });
  serveSockets(http, app, FEEDS);
  serveStaticFiles(http, app.host.assets);
  serveLogin(http, app);
  servePages(http, app);

  http.notFound(({ req }) => unknownRoute(http, req.method, req.path));
  http.onError((error, { req }) => {
    if (error instanceof AppError && error.fault === "unauthorized" && isPageRequest(req.method, req.path)) {
      const { pathname, search } = new URL(req.url);
      return loginPage(app, { next: pathname + search, wrongToken: false });
    }
    return errorReply(error, req.raw, app.log);
  });
  return http;
}
