import type { Example } from "../../src/http/routes/online/examples.ts";
import { watchDesktop } from "../support/desktop.ts";
import { lora, model, picture, PNG, SAVED_AS, sha256, utf8 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { download } from "./support.ts";

const bytes = lora("ink"), model_hash = sha256(bytes), INK = "loras/ink.safetensors";
const MP4 = Uint8Array.fromHex("000000186674797069736f6d0000020069736f6d69736f32");
const GIF = utf8("GIF89a\x01\0\x01\0");

function start(net: StandIn, tree: object, settings: object = {}) {
  const { env, settings: quick } = net.options(settings);
  return testApp({ ...tree }, { env, settings: (disk) => ({ ...quick, example_images_path: disk.path("examples") }) });
}

async function examplesOf(app: TestApp): Promise<Example[]> {
  return (await app.get("loras/examples", { file_path: app.disk.path(INK) })).examples;
}

function upload(app: TestApp, ...files: Uint8Array<ArrayBuffer>[]) {
  const body = new FormData();
  body.set("model_hash", model_hash);
  for (const file of files) body.append("files", new Blob([file]), "../../mine.png");
  return app.request("POST", "import-example-images", { body });
}

const untilEnded = (app: TestApp) =>
  eventually(async () => {
    const { is_downloading, status } = await app.get("example-images-status");
    expect(is_downloading).toBe(false);
    return status;
  });

describe("Civitai's examples", () => {
  it("are saved in upstream's folders, keep their numbers through a refresh, and show offline", async () => {
    await using net = await StandIn.start();
    const first = { meta: { prompt: "ink", seed: 7 }, url: net.host("/a/original=true/1.jpeg", PNG) };
    const video = { type: "video", url: net.host("/b/original=true/2.jpeg", MP4) };
    net.publish({ id: 1, versions: [{ id: 2, bytes, images: [first, video] }] });
    await using app = await start(net, { [INK]: bytes });
    await app.post("loras/fetch-all-civitai");
    const [remote] = await examplesOf(app);
    expect(remote).toMatchObject({ is_local: false, meta: { prompt: "ink", seed: "7" } });
    expect(await (await app.fetch(remote!.url)).bytes()).toEqual(PNG);
    expect(await app.post("check-example-images-needed")).toMatchObject({ needs_download: true, pending_count: 1 });

    await app.post("download-example-images");
    expect(await untilEnded(app)).toMatchObject({ status: "completed", completed: 1, processed_models: [model_hash] });
    await app.post("example-images/set-nsfw-level", { model_hash, index: 0, nsfw_level: 8 });
    net.publish({ id: 1, versions: [{ id: 2, bytes, images: [{ bytes: GIF }, video, first] }] });
    await app.post("loras/fetch-civitai", { file_path: app.disk.path(INK) });
    const asked = net.storage.requests.length;
    await app.post("force-download-example-images", { model_hashes: [model_hash.toUpperCase()], optimize: false });
    expect(net.storage.requests.slice(asked).map(({ url }) => url.pathname)).toEqual([
      "/images/2-0/original=true/0.jpeg",
    ]);

    await net.goOffline();
    expect(await app.disk.files(`examples/${model_hash}`)).toEqual(["image_0.png", "image_1.mp4", "image_2.gif"]);
    expect(await app.disk.json("examples/.download_progress.json"))
      .toMatchObject({ naming_version: 2, processed_models: [model_hash] });
    const shown = await examplesOf(app);
    expect(shown).toMatchObject([{ is_local: true, nsfw_level: 8, meta: { prompt: "ink" } }, { is_video: true }, {}]);
    expect(await (await app.fetch(shown[1]!.url, { headers: { Range: "bytes=4-7" } })).text()).toBe("ftyp");
    const { preview_url } = await app
      .post("loras/set-preview-from-url", { model_path: app.disk.path(INK), image_url: shown[2]!.url });
    expect(await (await app.fetch(preview_url)).bytes()).toEqual(GIF);
  });

  it("can be paused, resumed and stopped", async () => {
    await using net = await StandIn.start();
    const images = [{ url: net.host("/a.png", PNG) }];
    const tree = [1, 2, 3].map((id) => model(`loras/m${id}`, { civitai: { id, images } }));
    await using app = await start(net, Object.assign({}, ...tree));
    for (const action of ["pause", "resume", "stop"]) {
      expect((await app.request("POST", `${action}-example-images`)).status).toBe(400);
    }
    net.storage.fail(/./, { stallAfter: 1 });
    await app.post("download-example-images", { delay: 0 });
    await eventually(() => expect(net.storage.requests).toHaveLength(1));
    await app.post("pause-example-images");
    expect(await app.request("POST", "download-example-images"))
      .toMatchObject({ status: 400, json: { status: { status: "paused", total: 3 } } });
    await net.storage.stop();
    await net.storage.start();
    await app.post("resume-example-images");
    expect(await untilEnded(app)).toMatchObject({ status: "completed", completed: 3 });

    await app.disk.remove("examples");
    const { exampleDownloads } = app.services.online, asked = net.storage.requests.length;
    const ids = (await app.list()).map(({ id }) => id);
    exampleDownloads.begin(ids, { optimize: true, force: false, delay: 0 });
    exampleDownloads.setPaused(true);
    await app.list();
    await app.post("stop-example-images");
    expect(await untilEnded(app)).toMatchObject({ status: "stopped", completed: 0 });
    expect(net.storage.requests).toHaveLength(asked);
  });

  it("are given up only after a real answer, and come with a download if that is turned on", async () => {
    await using net = await StandIn.start();
    const civitai = { id: 1, images: [{ url: `${net.storage.url}/gone.png` }] };
    await using app = await start(net, model("loras/ink", { civitai }, bytes));
    const run = async () => (await app.post("download-example-images"), await untilEnded(app));
    await net.goOffline();
    expect(await run()).toMatchObject({ failed_models: [], last_error: expect.stringMatching(/cannot be reached/) });
    await net.goOnline();
    expect(await run()).toMatchObject({ failed_models: [model_hash] });
    const progress = await app.disk.text("examples/.download_progress.json");
    for (const save of Object.values(SAVED_AS)) {
      await app.disk.write({ "examples/.download_progress.json": save(progress) });
      await run();
    }
    expect(net.storage.requests).toHaveLength(1);

    await app.post("settings", { auto_download_example_images: true });
    const other = lora();
    await download(app, net.publish({ versions: [{ bytes: other }] }).id);
    await eventually(async () =>
      expect(await app.get("has-example-images", { model_hash: sha256(other) })).toEqual({ has_images: true })
    );
  });
});

describe("the user's own examples", () => {
  it("are added with no set-up, survive a refresh, and come back from the trash", async () => {
    await using net = await StandIn.start();
    net.publish({ versions: [{ bytes, images: [] }] });
    const text = utf8("parameters\0a heron\nSteps: 20, Sampler: Euler, Seed: 18446744073709551615");
    const chunk = [0, 0, 0, text.length, ...utf8("tEXt"), ...text, 0, 0, 0, 0];
    const made = Uint8Array.from([...PNG.subarray(0, 33), ...chunk, ...PNG.subarray(33)]);
    await using app = await testApp({ [INK]: bytes, "photo.JPG": await picture("a", 30, 20) }, net.options());
    await app.hashed();
    const { json: { files, custom_images: [{ id }] } } = await upload(app, made, MP4);
    expect(files.map((file: { name: string }) => file.name.replace(/_\w{8}/, "")).sort()).toEqual([
      "custom.mp4",
      "custom.png",
    ]);
    await app.post("import-example-images", { model_hash, file_paths: [app.disk.path("photo.JPG")] });
    await app.post("loras/fetch-all-civitai");
    const before = await examplesOf(app);
    expect(before).toMatchObject([
      { source: "custom", id, meta: { prompt: "a heron", steps: 20, seed: "18446744073709551615" } },
      { is_video: true },
      { width: 30, height: 20 },
    ]);
    expect(await (await app.fetch(before[0]!.url)).bytes()).toEqual(made);

    const { operation_id } = await app.post("delete-example-image", { model_hash, short_id: id });
    expect(await examplesOf(app)).toEqual(before.slice(1));
    await app.post(`history/${operation_id}/undo`);
    expect(await examplesOf(app)).toEqual(before);
  });

  it("leave no file when the import is not valid, and nothing outside their folder is served", async () => {
    await using net = await StandIn.start();
    await using app = await start(net, {
      ...model("loras/ink", {}, bytes),
      "secret.png": PNG,
      "examples/notes.txt": "x",
    });
    expect(await upload(app, PNG, utf8("<svg onload=x>")))
      .toMatchObject({ status: 400, json: { error: expect.stringMatching(/mine.png is not a picture/) } });
    for (
      const body of [{ model_hash }, { model_hash: "../x", file_paths: ["a"] }, { model_hash, file_paths: ["absent"] }]
    ) {
      expect((await app.request("POST", "import-example-images", { body })).status).toBe(400);
    }
    expect((await app.request("POST", "delete-example-image", { body: { model_hash, short_id: "../x" } })).status).toBe(
      404,
    );
    expect(await app.disk.files("examples")).toEqual(["notes.txt"]);
    for (
      const path of [
        "..%2Fsecret.png",
        "notes.txt",
        "%00.png",
        "%E0.png",
        encodeURIComponent(app.disk.path("secret.png")),
      ]
    ) {
      expect((await app.request("GET", `/example_images_static/${path}`)).status, path).toBe(404);
    }
  });
});

describe("the folders of examples", () => {
  it("have a level for the library when there are several, and are found where they were", async () => {
    await using net = await StandIn.start();
    const old = lora(), orphan = "a".repeat(64);
    const tree = {
      ...model("loras/ink", {}, bytes),
      ...model("loras/old", {}, old),
      [`examples/${sha256(old)}/image_0.png`]: PNG,
      [`examples/my_art/${orphan}/image_0.png`]: PNG,
    };
    await using app = await testApp(tree, {
      env: net.env,
      settings: (disk) => ({
        example_images_path: disk.path("examples"),
        libraries: { "my art": { folder_paths: { loras: [disk.path("loras")] } }, other: {} },
        active_library: "my art",
        example_images_open_mode: "uri_template",
        example_images_local_root: "Z:\\my examples",
        example_images_open_uri_template: "open://{{encoded_relative_path}}?{{file_uri}}",
      }),
    });
    expect((await upload(app, PNG)).json.files[0].path).toContain(
      `/example_images_static/my_art/${model_hash}/custom_`,
    );
    expect(await app.get("has-example-images", { model_hash: sha256(old) })).toEqual({ has_images: true });
    expect((await app.post("open-example-images-folder", { model_hash })).uri)
      .toBe(`open://my_art%2F${model_hash}?file:///Z:/my%20examples/my_art/${model_hash}`);

    const { operation_id, ...cleaned } = await app.post("cleanup-example-image-folders");
    expect(cleaned).toMatchObject({ checked_folders: 2, moved_orphaned_folders: 1 });
    expect(await app.disk.files("examples/my_art/_deleted")).toEqual([`${orphan}/image_0.png`]);
    await app.post(`history/${operation_id}/undo`);
    expect(await app.disk.files(`examples/my_art/${orphan}`)).toEqual(["image_0.png"]);
  });

  it("have their folder opened only for a caller who sits at the server", async () => {
    const bytes = lora(), model_hash = sha256(bytes);
    await using app = await testApp({ "loras/ink.safetensors": bytes }, {
      settings: { trusted_clients: ["127.0.0.1"] },
    });
    await app.hashed();
    using desktop = watchDesktop();
    const ask = async (headers = {}) => {
      const body = JSON.stringify({ model_hash });
      return await (await app.fetch("open-example-images-folder", { method: "POST", body, headers })).json();
    };
    const path = app.disk.path(`data/example_images/${model_hash}`);
    expect(await ask({ "X-Forwarded-For": "192.0.2.7" })).toMatchObject({ mode: "clipboard", path });
    expect(desktop.opened).toEqual([]);
    expect(await ask()).toMatchObject({ mode: "system", path });
    expect(desktop.opened).toEqual([path]);
  });
});
