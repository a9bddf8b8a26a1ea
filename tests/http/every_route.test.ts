// Walks the route table, so that a route that is added later is checked without anyone thinking of it.
import { searchParams } from "../../src/http/client.ts";
import { createHttpApp } from "../../src/http/http_app.ts";
import { lora, model, sha256 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it, needsSharedData, shared } from "../support/testing.ts";

interface Schema {
  type?: string;
  enum?: unknown[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

interface Operation {
  "parameters"?: { name: string; in: string; required?: boolean; schema: Schema }[];
  "requestBody"?: { content: { "application/json": { schema: Schema } } };
  "x-changes-state": boolean;
}

const TOKEN = "a-token-for-the-tests";
const BEARER = { Authorization: `Bearer ${TOKEN}` };
const INK = lora("ink");
const TREE = model("loras/ink", { civitai: { id: 1, modelId: 1 } }, INK);
const ODD_TEXT = ["a\0b", "\ud800", "x".repeat(5000), "__proto__", "%", "-1", "1e999", '{"a":'];
const ODD_JSON = [...ODD_TEXT, null, -1, 1e300, 0.5, true, [null], [["a"]], ["a\0b"], { length: 1 }];

/** Calls the app as another machine would, so that no route opens a window here. Nothing is sent to the address. */
function caller(app: TestApp) {
  const http = createHttpApp(app.services, { boundHost: "0.0.0.0", instanceSecret: crypto.randomUUID() });
  return async (method: string, path: string, headers: Record<string, string>, body?: string, peer = "192.0.2.50") => {
    const request = new Request(`http://192.0.2.1:8188${path}`, { method, headers, body });
    const reply = await http.fetch(request, { peer });
    return { status: reply.status, text: await reply.text() };
  };
}

async function operationsOf(app: TestApp) {
  const { paths } = await app.get("openapi.json") as { paths: Record<string, Record<string, Operation>> };
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ method: method.toUpperCase(), path, operation }))
  );
}

const filled = (path: string, value = "1") =>
  path.replace(/\{kind\}|:kind\{.*?\}/, "loras").replace(/\{\w+\}|:\w+(\{.*?\})?|\*/g, () => value);

/** A value that gets past the schema, so that the odd one beside it reaches the code behind. */
function plausible(app: TestApp, name: string, schema: Schema): unknown {
  if (schema.enum) return schema.enum[0];
  if (schema.type === "array") return [plausible(app, name, schema.items ?? {})];
  if (schema.type === "object") return {};
  if (schema.type === "boolean") return false;
  if (schema.type === "integer" || schema.type === "number") return 1;
  if (/(file|model)_path/.test(name)) return app.disk.path("loras/ink.safetensors");
  if (/path|root|folder|directory/.test(name)) return app.disk.path("loras");
  return /hash/.test(name) ? sha256(INK) : /id/i.test(name) ? "1" : "ink";
}

/** Requests in which everything is in order but one value. */
function* oddRequests(app: TestApp, path: string, { parameters = [], requestBody }: Operation) {
  const inQuery = parameters.filter((parameter) => parameter.in === "query");
  const { properties = {}, required = [] } = requestBody?.content["application/json"].schema ?? {};
  const query = Object.fromEntries(
    inQuery.filter(({ required }) => required).map(({ name, schema }) => [name, `${plausible(app, name, schema)}`]),
  );
  const body = requestBody &&
    Object.fromEntries(required.map((name) => [name, plausible(app, name, properties[name])]));
  const request = (own: { value?: string; query?: object; body?: object }) => ({
    url: `${filled(path, own.value)}?${searchParams({ ...query, ...own.query })}`,
    body: body && JSON.stringify({ ...body, ...own.body }),
  });
  yield request({});
  for (const text of /\{(?!kind)/.test(path) ? ODD_TEXT : []) {
    yield request({ value: encodeURIComponent(text.toWellFormed()) });
  }
  for (const { name } of inQuery) for (const text of ODD_TEXT) yield request({ query: { [name]: text } });
  for (const name of Object.keys(properties)) for (const value of ODD_JSON) yield request({ body: { [name]: value } });
}

describe("every route", () => {
  it("is behind the guards", async () => {
    const settings = { trusted_clients: ["198.51.100.7"] };
    await using app = await testApp(TREE, { env: { LORA_MANAGER_TOKEN: TOKEN }, settings });
    const call = caller(app);
    const served = app.server.http.routes.filter(({ method }) => method !== "ALL");
    expect(served.length).toBeGreaterThan(150);

    const withoutToken: string[] = [], fromOtherSites: string[] = [];
    for (const { method, path } of served) {
      const status = async (headers: Record<string, string>, peer?: string) =>
        (await call(method, filled(path), headers, undefined, peer)).status;
      expect(await status({ ...BEARER, Host: "evil.example" }), path).toBe(403);
      if (await status({}) !== 401) withoutToken.push(`${method} ${path}`);
      if (await status({ "Sec-Fetch-Site": "cross-site" }, "198.51.100.7") !== 403) fromOtherSites.push(method + path);
    }
    expect(
      withoutToken.filter((route) => !/ \/(loras_static\/|extensions\/.*\.js$|loras\/login$)/.test(route)).join("\n"),
    ).toBe("");
    // A link from elsewhere may lead to a page or to the program's own files.
    const isPublic = /^GET\/($|loras\b|loras_static\/|locales\/|extensions\/|checkpoints$|embeddings$|statistics$)/;
    expect(fromOtherSites.filter((route) => !isPublic.test(route)).join("\n")).toBe("");

    for (const { method, path, operation } of await operationsOf(app)) {
      if (method !== "GET" || !operation["x-changes-state"]) continue;
      expect((await call(method, filled(path), {}, undefined, "198.51.100.7")).status, path).toBe(403);
    }
  });

  it("refuses a body that is not a JSON object, and a request without what it requires", async () => {
    await using app = await testApp(TREE, { env: { LORA_MANAGER_TOKEN: TOKEN } });
    const call = caller(app);
    for (const { method, path, operation: { parameters = [], requestBody } } of await operationsOf(app)) {
      const bodies: (string | undefined)[] = requestBody ? ['{"a":', "[]", "7", "null"] : [];
      const required = requestBody?.content["application/json"].schema.required?.length ||
        parameters.some((parameter) => parameter.in === "query" && parameter.required);
      if (required) bodies.push(undefined);
      for (const body of bodies) {
        const { status, text } = await call(method, filled(path), BEARER, body);
        expect([status, JSON.parse(text).error], `${method} ${path} ${body}`).toEqual([400, expect.any(String)]);
      }
    }
  });

  it("takes odd values without a fault of its own", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(TREE, net.options({}, { LORA_MANAGER_TOKEN: TOKEN }));
    const call = caller(app);
    const faults = new Map<string, string>();
    for (const { method, path, operation } of await operationsOf(app)) {
      if (!(await app.names()).includes("ink")) await app.disk.write(TREE).then(() => app.rescan());
      for (const { url, body } of oddRequests(app, path, operation)) {
        const { status, text } = await call(method, url, BEARER, body);
        if (status === 500) faults.set(`${method} ${path}: ${text.slice(0, 160)}`, `${url} ${body}`.slice(0, 300));
      }
    }
    expect([...faults].flat().join("\n")).toBe("");
  });

  it("of upstream on which other programs depend is served", needsSharedData, async () => {
    await using app = await testApp();
    const shape = (path: string) => path.replace("{t}", "{kind}").replace(/\{(?!kind)\w+\}/g, "{}");
    const served = new Set((await operationsOf(app)).map(({ path }) => shape(path.replace("/api/lm/", ""))));
    const page = await Deno.readTextFile(shared("compat/http-api.md"));
    const wanted = page.slice(page.indexOf("## 4."), page.indexOf("## 12.")).split(/^## /m).flatMap((section) => {
      const rows = section.split("\n").filter((line) => line.startsWith("| ")).map((line) => line.split(" | "));
      const isAllTierA = /^\d+\. .*\((all )?A /.test(section) && rows[0]?.[0] === "| Route";
      return rows.filter((cells) => isAllTierA || /^A /.test(cells[1]))
        .flatMap(([routes, tier]) => [...(tier.endsWith("; B") ? routes.split(";")[0] : routes).matchAll(/`(.+?)`/g)])
        .map(([, route]) => shape(route));
    });
    expect(wanted.length).toBeGreaterThan(100);
    const isServed = (route: string) =>
      served.has(route) || served.has(route.replace(/^(loras|checkpoints)/, "{kind}"));
    expect(wanted.filter((route) => !isServed(route)).join("\n")).toBe("");
  });
});
