import { isPrivateAddress, webUrl } from "../../src/sources/addresses.ts";
import { parseLink } from "../../src/sources/links.ts";
import { HostLimits, PATIENCE } from "../../src/sources/pacing.ts";
import { retryAfterMs } from "../../src/sources/remote_error.ts";
import { PNG } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { HTML_PAGE, LoopbackServer } from "../support/stand_in_server.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, fc, it, needsSharedData, shared } from "../support/testing.ts";

describe("the way out", () => {
  it("names itself, and keeps the key from following a redirect to another port", async () => {
    await using net = await StandIn.start();
    await using app = await testApp({}, net.options());
    const away = net.host("/a.png", PNG);
    net.civitai.fail(/first/, { status: 302, headers: { Location: "/second" } });
    net.civitai.fail(/second/, { status: 307, headers: { Location: away } });
    const { bytes } = await app.services.online.web.bytes(`${net.civitai.url}/first`, 1000, { token: "k3y" });
    expect(bytes).toEqual(PNG);
    expect(net.civitai.requests.map(({ headers }) => headers.authorization)).toEqual(["Bearer k3y", "Bearer k3y"]);
    expect(net.storage.requests[0]!.headers.authorization).toBeUndefined();
    expect(net.storage.requests[0]!.headers["user-agent"]).toMatch(/^lora-manager\/[\d.]+$/);
  });

  it("tries again after 429, 5xx, a web page or a cut, and takes only a true 404 for an answer", async () => {
    await using net = await StandIn.start();
    await using app = await testApp({}, net.options());
    const { civitai } = app.services.online;
    const { id } = net.publish();
    for (const fault of [{ status: 429 }, { status: 502 }, HTML_PAGE, { ...HTML_PAGE, status: 404 }, { cutAfter: 9 }]) {
      net.civitai.fail(/models/, { ...fault, times: 2 });
      expect(await civitai.model(id)).toMatchObject({ name: "Ink Wash" });
      net.civitai.fail(/models/, { ...fault, times: 3 });
      await expect(civitai.model(id)).rejects.toMatchObject({ fault: "unavailable" });
    }
    net.civitai.requests.length = 0;
    expect(await civitai.model(1)).toBeUndefined();
    expect(net.civitai.requests).toHaveLength(1);
  });

  it("leaves a host alone for as long as it asks", async () => {
    await using net = await StandIn.start();
    await using app = await testApp({}, net.options());
    net.civitai.fail(/./, { status: 429, headers: { "Retry-After": "3600" } });
    for (const id of [1, 2]) await expect(app.services.online.civitai.model(id)).rejects.toThrow(/Wait \d+ minutes/);
    expect(net.civitai.requests).toHaveLength(1);
  });

  it("spaces the requests to one host, after a burst of two seconds' worth", async () => {
    const limits = new HostLimits(), { signal } = new AbortController(), admitted: string[] = [];
    const admit = (host: string) => limits.admit(host, 100, PATIENCE.short, signal).then(() => admitted.push(host));
    const started = performance.now();
    await Promise.all([...Array.from({ length: 230 }, () => admit("busy")), admit("other")]);
    expect(performance.now() - started).toBeGreaterThan(250);
    expect(admitted.at(-1)).toBe("busy");
  });

  it("reads every form of a wait", () => {
    const wait = (headers: HeadersInit) => retryAfterMs(new Headers(headers), 0);
    expect(wait({ "Retry-After": "2" })).toBe(2000);
    expect(wait({ "Retry-After": "Thu, 01 Jan 1970 00:01:00 GMT" })).toBe(60_000);
    expect(wait({ RateLimit: '"api";r=0;t=55' })).toBe(55_000);
    expect(wait({ "Retry-After": "soon" })).toBeUndefined();
  });

  it("refuses a private address unless its host name was configured, also after a redirect", async () => {
    await using net = await StandIn.start();
    await using app = await testApp({}, net.options());
    const { web } = app.services.online;
    const byAnotherName = net.host("/a.png", PNG).replace("127.0.0.1", "localhost");
    net.civitai.fail(/away/, { status: 302, headers: { Location: byAnotherName } });
    for (const url of [byAnotherName, `${net.civitai.url}/away`]) {
      await expect(web.bytes(url, 1000)).rejects.toThrow(/private address/);
    }
    expect(net.storage.requests).toEqual([]);
    await app.services.settings.set({ network_private_hosts: ["LocalHost"] });
    expect((await web.bytes(byAnotherName, 1000)).bytes).toEqual(PNG);
    await expect(web.bytes(byAnotherName, 10)).rejects.toMatchObject({ fault: "too_large" });
  });

  it("knows private addresses in every spelling", () => {
    const hidden = "0x7f.1 2130706433 10.1.2.3 172.31.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 [::1] [::] " +
      "[fd00::1] [fe80::1] [::ffff:10.0.0.1] [64:ff9b::a00:1] [2002:c0a8:101::]";
    const isPrivate = (host: string) => isPrivateAddress(webUrl(`http://${host}/`).hostname.replace(/[[\]]/g, ""));
    expect(hidden.split(" ").filter((host) => !isPrivate(host))).toEqual([]);
    expect(["172.32.0.1", "203.0.114.1", "[2606:4700::1]", "[::ffff:203.0.114.1]"].filter(isPrivate)).toEqual([]);
    for (const url of ["file:///a.png", "ftp://a/b", "data:,x", "a.png"]) expect(() => webUrl(url)).toThrow(/http/);
  });

  it("goes through the proxy of the settings", async () => {
    await using net = await StandIn.start();
    await using proxy = await new LoopbackServer(() => ({ body: { id: 7, name: "By proxy" } })).start();
    const proxy_port = new URL(proxy.url).port;
    const settings = {
      proxy_enabled: true,
      proxy_host: "127.0.0.1",
      proxy_port,
      proxy_username: "u",
      proxy_password: "p",
    };
    await using app = await testApp({}, net.options(settings));
    expect(await app.services.online.civitai.model(7)).toMatchObject({ name: "By proxy" });
    expect(proxy.requests[0]!.headers["proxy-authorization"]).toBe(`Basic ${btoa("u:p")}`);
    expect(net.civitai.requests).toEqual([]);
  });

  it("reads every recorded model, and CivArchive's", needsSharedData, async () => {
    await using net = await StandIn.start();
    await using app = await testApp({}, net.options());
    const { civitai, civarchive } = app.services.online;
    const names = [...Deno.readDirSync(shared("data/civitai/api"))].filter(({ name }) => name.startsWith("model-"));
    expect(names.length).toBeGreaterThan(15);
    for (const { name } of names) {
      const recorded = net.publishRecorded(await Deno.readTextFile(shared(`data/civitai/api/${name}`)));
      const { modelVersions } = (await civitai.model(recorded.id))!;
      expect(modelVersions.map(({ id, files, images }) => [id, files.length, images.length]))
        .toEqual(recorded.modelVersions.map(({ id, files, images }) => [id, files.length, images.length]));
    }
    const body = net.localized(await Deno.readTextFile(shared("data/civitai/civarchive/model-1746460.json")));
    net.civarchive.fail(/models/, { body });
    expect(await civarchive.version(1746460, 1976567)).toMatchObject({
      trainedWords: ["mxpln"],
      creator: { username: "Ty_Lee" },
      files: [{ hashes: { SHA256: expect.stringMatching(/^e2b7a280/) } }],
    });
  });
});

describe("pasted links", () => {
  it("are read in every form", () => {
    const forms: Record<string, object> = {
      "https://civitai.com/models/12/ink-wash?modelVersionId=34": { modelId: 12, versionId: 34 },
      ' "civitai.red/models/12"\r\n': { modelId: 12 },
      "HTTPS://WWW.CIVITAI.GREEN/models/12/": { modelId: 12 },
      "https://civitai.com/api/download/models/34?type=Model&fp=fp16": { versionId: 34, file: { fp: "fp16" } },
      "urn:air:flux1:lora:civitai:12@34": { modelId: 12, versionId: 34 },
      "12": { modelId: 12 },
      "https://huggingface.co/a/b/blob/main/x/my%20ink.safetensors?download=true": { path: "x/my ink.safetensors" },
      "https://hf.co/a/b/tree/refs%2Fpr%2F1": { repo: "a/b", revision: "refs/pr/1", path: "" },
      "a/b.v2": { repo: "a/b.v2", revision: "main" },
    };
    for (const [text, link] of Object.entries(forms)) expect(parseLink(text), text).toMatchObject(link);
    for (const text of ["", "0", "https://civitai.com.example/models/1", "https://hf.co/a/b/blob/main/..%2Fx"]) {
      expect(() => parseLink(text), text).toThrow(/does not name a model/);
    }
  });

  it("give a link or a clear refusal, whatever is pasted", () => {
    const start = fc.constantFrom("", "https://civitai.com/models/", "https://huggingface.co/a/b/blob/", "urn:air:");
    fc.assert(fc.property(start, fc.string({ unit: "binary" }), (prefix, rest) => {
      try {
        parseLink(prefix + rest);
      } catch (error) {
        expect(error).toMatchObject({ fault: "invalid" });
      }
    }));
  });
});
