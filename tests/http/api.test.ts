import { imageSize } from "image-size";
import { LIMITS } from "../../src/formats/limits.ts";
import { lora, model, picture } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

describe("previews", () => {
  it("are served with Range and ETag", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora(), "loras/ink.mp4": "0123456789" });
    const { preview_url, preview_is_video } = await app.item("ink");
    const get = async (headers: Record<string, string>) => {
      const reply = await app.fetch(preview_url, { headers });
      return [reply.status, await reply.text(), reply.headers.get("Content-Range")];
    };
    const { headers } = await app.fetch(preview_url, { method: "HEAD" });
    expect([preview_is_video, headers.get("Content-Type")]).toEqual([true, "video/mp4"]);
    expect(await get({ Range: "bytes=2-4" })).toEqual([206, "234", "bytes 2-4/10"]);
    expect(await get({ Range: "bytes=7-99" })).toEqual([206, "789", "bytes 7-9/10"]);
    expect(await get({ Range: "bytes=-2" })).toEqual([206, "89", "bytes 8-9/10"]);
    expect(await get({ Range: "bytes=10-" })).toEqual([416, "", "bytes */10"]);
    expect(await get({ "Range": "bytes=2-4", "If-Range": '"older"' })).toEqual([200, "0123456789", null]);
    expect(await get({ "If-None-Match": headers.get("ETag")! })).toEqual([304, "", null]);
  });

  it("are only pictures and videos, and only from the library", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora(), "private.png": "x", "loras2/a.png": "x" });
    const paths = ["loras/ink.safetensors", "private.png", "loras/../private.png", "loras2/a.png", "loras/none.png"];
    const status = async (path?: string) => (await app.request("GET", "previews", { query: { path } })).status;
    expect(await Promise.all(paths.map((path) => status(`${app.disk.path()}/${path}`)))).toEqual([
      403,
      403,
      403,
      403,
      404,
    ]);
    expect([await status(), await status("a\0.png")]).toEqual([400, 400]);
  });

  it("become cached thumbnails, or stay as they are when they cannot be decoded", async () => {
    const [large, damaged] = [await picture("ink", 900, 1200, "image/png"), new Uint8Array(100_000)];
    await using app = await testApp({
      "loras/a.safetensors": lora(),
      "loras/a.png": large,
      "loras/b.safetensors": lora(),
      "loras/b.png": damaged,
    });
    const [a, b] = await Promise.all(
      (await app.list()).map(async (item) => (await app.fetch(item.thumbnail_url)).bytes()),
    );
    expect(imageSize(a!)).toMatchObject({ width: 448, height: 597, type: "jpg" });
    expect(b).toEqual(damaged);
    expect(await app.disk.files("data/thumbnails")).toHaveLength(1);
    expect(await app.disk.files("loras")).toHaveLength(4);
  });

  it("keep their thumbnail's size when EXIF turns them on their side", async () => {
    const jpeg = await picture("ink", 1800, 1200, "image/jpeg");
    const turned = Uint8Array.fromHex("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000");
    await using app = await testApp({
      "loras/a.safetensors": lora(),
      "loras/a.jpg": new Uint8Array([...jpeg.subarray(0, 2), ...turned, ...jpeg.subarray(2)]),
    });
    const [{ thumbnail_url }] = await app.list();
    expect(imageSize(await (await app.fetch(thumbnail_url)).bytes())).toMatchObject({ width: 448, height: 672 });
  });
});

describe("a model's metadata", () => {
  it("comes without scripts, and with its seeds exact", async () => {
    const html = '<p onclick="x()">Nice<script>x()</script> <a href="javascript:x()">link</a></p>';
    const sidecar = JSON.stringify({
      modelDescription: html,
      civitai: { id: 1, description: html, model: { description: html }, images: [{ meta: { seed: 0 } }] },
    });
    await using app = await testApp({
      "loras/ink.safetensors": lora(),
      "loras/ink.metadata.json": sidecar.replace('"seed":0', '"seed":18446744073709551615'),
    });
    const query = `?file_path=${encodeURIComponent(app.disk.path("loras/ink.safetensors"))}`;
    const text = await (await app.fetch(`loras/metadata${query}`)).text() +
      await (await app.fetch(`loras/model-description${query}`)).text();
    expect(text.match(/Nice/g)).toHaveLength(3);
    expect(text).toContain('"seed":18446744073709551615');
    expect(text).not.toContain("x()");
  });

  it("includes the trainer's tags and the examples beside it", async () => {
    const header = {
      ss_tag_frequency: '{"a": {"ink": 2, "wash": 3}, "b": {" ink": 4}}',
      ss_datasets: '[{"subsets": [{"class_tokens": "inky"}]}]',
    };
    await using app = await testApp({
      ...model("loras/ink", {}, lora("x", header)),
      "loras/ink.example.10.png": "",
      "loras/ink.example.2.mp4": "",
    });
    const path = app.disk.path("loras/ink.safetensors");
    expect(await app.get("trained-words", { file_path: path })).toMatchObject({
      trained_words: [["ink", 6], ["wash", 3]],
      class_tokens: "inky",
    });
    expect((await app.get("model-example-files", { model_path: path })).files)
      .toMatchObject([{ name: "ink.example.2.mp4", is_video: true }, { name: "ink.example.10.png" }]);
  });
});

describe("the API", () => {
  it("answers what it cannot take with a 4xx in JSON", async () => {
    await using app = await testApp();
    const reply = async (path: string, init?: RequestInit) => {
      const response = await app.fetch(path, init);
      return [response.status, (await response.json()).error];
    };
    expect(await reply("nothing")).toEqual([404, expect.any(String)]);
    expect(await reply("lorasx/list")).toEqual([404, expect.any(String)]);
    expect(await reply("loras/list", { method: "POST" })).toEqual([405, expect.any(String)]);
    expect(await reply("loras/get-notes")).toEqual([400, "name: is required"]);
    expect(await reply("settings", { method: "POST", body: "{\n oops" })).toEqual([
      400,
      expect.stringContaining("line 2"),
    ]);

    const endless = new ReadableStream({
      pull: (stream) => stream.enqueue(new Uint8Array(LIMITS.jsonRequestBytes / 8)),
    });
    const request = new Request(`${app.url}/api/lm/settings`, { method: "POST", body: endless });
    expect((await app.server.http.fetch(request, { peer: "127.0.0.1" })).status).toBe(413);
  });

  it("describes every route in its OpenAPI document", async () => {
    await using app = await testApp();
    const { paths } = await app.get("openapi.json");
    const described = Object.values<object>(paths).flatMap((methods) => Object.keys(methods));
    const served = app.server.http.routes.filter(({ path }) =>
      path.startsWith("/api/lm/") && !path.endsWith("openapi.json")
    );
    expect(described).toHaveLength(served.length);
    expect(paths["/api/lm/{kind}/list"].get.parameters.map(({ name }: { name: string }) => name))
      .toEqual(expect.arrayContaining(["kind", "page_size", "tag_include", "fuzzy_search"]));
  });

  it("tells the mode", async () => {
    await using standalone = await testApp();
    await using plugin = await testApp({}, { env: { LORA_MANAGER_STANDALONE: "0" } });
    expect([(await standalone.get("version-info")).mode, (await plugin.get("version-info")).mode]).toEqual([
      "standalone",
      "plugin",
    ]);
  });
});

describe("the sockets", () => {
  it("replay the last scan, and follow the next", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    const listen = async (path: string) => {
      const messages: unknown[] = [];
      const socket = new WebSocket(app.url.replace("http", "ws") + path);
      socket.onmessage = ({ data }) => messages.push(JSON.parse(data));
      await new Promise((resolve) => socket.onopen = resolve);
      return messages;
    };
    const [init, broadcast, download] = await Promise.all(
      ["init-progress", "fetch-progress", "download-progress?id=7"].map((name) => listen(`/ws/${name}`)),
    );
    await eventually(() =>
      expect(init).toContainEqual(expect.objectContaining({ pageType: "loras", progress: 100, status: "complete" }))
    );
    await eventually(() => expect(download).toEqual([{ type: "download_id", download_id: "7" }]));

    await app.disk.write({ "loras/wash.safetensors": lora() });
    await app.rescan();
    await eventually(() => {
      expect(broadcast).toContainEqual({ type: "models_changed", kind: "loras" });
      expect(broadcast).toContainEqual({
        type: "job",
        job: expect.objectContaining({ type: "scan", status: "completed", done: 2 }),
      });
    });
  });
});
