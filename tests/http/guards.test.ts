import { lora } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { createHttpApp } from "../../src/http/http_app.ts";
import { after, before, describe, expect, it } from "../support/testing.ts";

const TOKEN = "a-token-for-the-tests";
const [LIST, SCAN, SOCKET] = ["/api/lm/loras/list", "/api/lm/loras/scan", "/ws/fetch-progress"];
const bearer = { Authorization: `Bearer ${TOKEN}` };
const basic = { Authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` };
const evil = { Origin: "https://evil.example" };
const site = (value: string) => ({ "Sec-Fetch-Site": value });
/** A socket's address answers 400 to a plain request that the guards let through. */
const SOCKET_REACHED = 400;

interface Route {
  host: string;
  peer: string;
  bound: string;
}
// Addresses from the ranges kept for documentation. They are handed to the app as text; nothing is sent to them.
const LOCAL: Route = { host: "127.0.0.1:8188", peer: "127.0.0.1", bound: "127.0.0.1" };
const REMOTE: Route = { host: "192.0.2.1:8188", peer: "192.0.2.50", bound: "0.0.0.0" };
const TRUSTED: Route = { ...REMOTE, peer: "::ffff:198.51.100.7" };

const CASES: [string, Route, string, Record<string, string>, number][] = [
  ["a local program", LOCAL, SCAN, {}, 200],
  ["our own page", LOCAL, SCAN, { Origin: "http://127.0.0.1:8188", ...site("same-origin") }, 200],
  ["an address typed in", LOCAL, LIST, site("none"), 200],
  ["a fetch from another site", LOCAL, LIST, evil, 403],
  ["an image on another site", LOCAL, SCAN, site("cross-site"), 403],
  ["an image on another local port", LOCAL, SCAN, site("same-site"), 403],
  ["a fetch from another local port", LOCAL, LIST, { Origin: "http://127.0.0.1:3000" }, 403],
  ["a sandboxed frame", LOCAL, LIST, { Origin: "null" }, 403],
  ["an escaped API path from another site", LOCAL, "/%61pi/lm/loras/list", site("cross-site"), 403],
  ["a link to a page", LOCAL, "/", site("cross-site"), 302],
  ["a socket from another site", LOCAL, SOCKET, evil, 403],
  ["a socket from a local proxy's page", LOCAL, SOCKET, { Origin: "http://localhost:8189" }, SOCKET_REACHED],
  ["a proxy's own page", LOCAL, SCAN, { Origin: "http://localhost:8189", ...site("same-origin") }, 200],
  ["a browser extension", LOCAL, SCAN, { Origin: "chrome-extension://abc", ...site("cross-site") }, 200],
  ["a listed origin", LOCAL, LIST, { Origin: "https://tools.example", ...site("cross-site") }, 200],
  ["a rebound name", { ...LOCAL, host: "evil.example:8188" }, LIST, site("same-origin"), 403],
  ["a rebound name on a page", { ...LOCAL, host: "localhost.evil.example" }, "/", {}, 403],
  ["the address of all interfaces", { ...LOCAL, host: "0.0.0.0:8188" }, LIST, {}, 403],
  ["a local reverse proxy without the token", { ...LOCAL, host: "models.example" }, LIST, {}, 401],
  ["a local reverse proxy with it", { ...LOCAL, host: "models.example" }, LIST, bearer, 200],
  ["a forwarded request without it", LOCAL, LIST, { "X-Forwarded-For": "192.0.2.50" }, 401],
  ["another machine", REMOTE, LIST, {}, 401],
  ["another machine that claims to be local", { ...REMOTE, host: "localhost:8188" }, LIST, {}, 401],
  ["another machine with a wrong token", REMOTE, LIST, { Authorization: "Bearer wrong" }, 401],
  ["another machine under an unknown name", { ...REMOTE, host: "evil.example" }, LIST, bearer, 403],
  ["a bearer token with any origin", REMOTE, SCAN, { ...bearer, ...evil }, 200],
  ["basic auth through a proxy", REMOTE, SCAN, { ...basic, Origin: "http://192.0.2.9:8188" }, 200],
  ["the token as the user name", REMOTE, LIST, { Authorization: `Basic ${btoa(`${TOKEN}:`)}` }, 200],
  ["basic auth from another site", REMOTE, LIST, { ...basic, ...site("cross-site") }, 403],
  ["a trusted client that reads", TRUSTED, LIST, {}, 200],
  ["a trusted client's unproven change", TRUSTED, SCAN, {}, 403],
  ["a trusted client's change from another page", TRUSTED, SCAN, { Referer: "http://evil.example/" }, 403],
  ["a trusted client's change from our page", TRUSTED, SCAN, { Referer: "http://192.0.2.1:8188/loras" }, 200],
];

describe("the guards", () => {
  let app: TestApp;
  before(async () => {
    const settings = {
      allowed_hosts: ["models.example"],
      allowed_origins: ["https://tools.example/"],
      trusted_clients: ["198.51.100.0/24"],
    };
    app = await testApp({ "loras/ink.safetensors": lora() }, { settings, env: { LORA_MANAGER_TOKEN: TOKEN } });
  });
  after(() => app[Symbol.asyncDispose]());

  const servers = new Map<string, ReturnType<typeof createHttpApp>>();
  function send({ host, peer, bound }: Route, path: string, init: RequestInit = {}) {
    const http = servers.getOrInsertComputed(
      bound,
      () => createHttpApp(app.services, { boundHost: bound, instanceSecret: "unused-secret" }),
    );
    return http.fetch(new Request(`http://${host}${path}`, init), { peer });
  }

  for (const [who, route, path, headers, status] of CASES) {
    it(`answer ${who} with ${status}`, async () => expect((await send(route, path, { headers })).status).toBe(status));
  }

  it("stand before every route of the API", async () => {
    const routes = app.server.http.routes.filter(({ method, path }) => method !== "ALL" && /^\/(api|ws)\//.test(path));
    expect(routes.length).toBeGreaterThan(40);
    for (const { method, path: pattern } of routes) {
      const path = pattern.replace(/:kind\{[^}]*\}/, "loras").replace(/:\w+(\{[^}]*\})?/g, "x");
      expect((await send(REMOTE, path, { method })).status, path).toBe(401);
      expect((await send(LOCAL, path, { method, headers: evil })).status, path).toBe(403);
    }
  });

  it("let a browser log in, with a cookie that is not the token and proves no origin", async () => {
    const page = await send(REMOTE, "/loras?search=ink");
    expect([page.status, await page.text()]).toEqual([401, expect.stringContaining('name="token"')]);
    const logIn = (token: string, next: string) =>
      send(REMOTE, "/loras/login", { method: "POST", body: new URLSearchParams({ token, next }) });
    expect((await logIn("wrong", "/loras")).headers.get("Set-Cookie")).toBeNull();
    expect((await logIn(TOKEN, "//evil.example")).headers.get("Location")).toBe("/loras");

    const reply = await logIn(TOKEN, "/loras?search=ink");
    expect(reply.headers.get("Location")).toBe("/loras?search=ink");
    expect(reply.headers.get("Set-Cookie")).toMatch(/HttpOnly.*SameSite=Lax/);
    const headers = { Cookie: reply.headers.get("Set-Cookie")!.split(";")[0]! };
    expect(headers.Cookie).not.toContain(TOKEN);
    expect((await send(REMOTE, LIST, { headers })).status).toBe(200);
    expect((await send(REMOTE, SCAN, { headers })).status).toBe(403);
  });

  it("share replies with listed origins only", async () => {
    const preflight = (Origin: string) => send(REMOTE, LIST, { method: "OPTIONS", headers: { Origin } });
    expect((await preflight("https://tools.example")).headers.get("Access-Control-Allow-Origin")).toBe(
      "https://tools.example",
    );
    expect((await preflight(evil.Origin)).headers.get("Access-Control-Allow-Origin")).toBeNull();
  });

  it("hold on the real socket, and send a strict policy", async () => {
    const reply = await app.fetch("settings", {
      method: "POST",
      headers: { ...evil, "Content-Type": "text/plain" },
      body: '{"language":"de"}',
    });
    expect([reply.status, await reply.json()]).toMatchObject([403, { success: false }]);
    expect(reply.headers.get("Content-Security-Policy")).toMatch(/default-src 'none'; script-src 'self';/);
    expect((await app.get("settings")).settings.language).toBe("en");
  });
});
