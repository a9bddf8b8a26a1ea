import { DatabaseSync } from "node:sqlite";
import { mergedList } from "../../src/online/metadata/merge.ts";
import { lora, model, picture, PNG, sha256 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { HTML_PAGE } from "../support/stand_in_server.ts";
import { stoppedApp, type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, fc, it, needsSharedData, shared } from "../support/testing.ts";

const INK = "loras/ink.safetensors", SIDECAR = "loras/ink.metadata.json";
const bytes = lora("ink");
const ink = (app: TestApp) => ({ file_path: app.disk.path(INK) });
const fetchInk = (app: TestApp) => app.request("POST", "loras/fetch-civitai", { body: ink(app) });

function library(net: StandIn, count: number): Record<string, Uint8Array> {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => {
    const bytes = lora();
    net.publish({ name: `Model ${index}`, versions: [{ bytes, images: [] }] });
    return [`loras/m${index}.safetensors`, bytes];
  }));
}

describe("fetching one model's metadata", () => {
  it("saves name, description, tags, trigger words, creator, licence and a preview that is not blurred", async () => {
    await using net = await StandIn.start();
    const description =
      '<p onclick="steal()">Brush <b>strokes</b></p><script>steal()</script><img src=x onerror=steal()>';
    const images = [{ nsfwLevel: 8, bytes: await picture("1") }, { nsfwLevel: 1 }];
    net.publish({ description, versions: [{ bytes, images, description }] });
    await using app = await testApp({ [INK]: bytes }, net.options());
    expect(net.civitai.requests).toEqual([]);

    expect((await fetchInk(app)).json.metadata).toMatchObject({
      model_name: "Ink Wash",
      base_model: "SDXL 1.0",
      tags: ["style", "ink"],
      creator: "mei",
      license_flags: 2 + 32 + 64,
      preview_nsfw_level: 1,
      civitai: { trainedWords: ["inkwash"] },
    });
    expect(await Deno.readFile(app.disk.path("loras/ink.png"))).toEqual(PNG);
    expect(net.storage.requests[0]!.url.pathname).toContain("/width=450,optimized=true/");
    expect(await app.disk.json(SIDECAR)).toMatchObject({ metadata_source: "civitai_api", sha256: sha256(bytes) });
    const shown = JSON.stringify([
      await app.get("loras/model-description", ink(app)),
      await app.get("loras/metadata", ink(app)),
      await app.get(`loras/civitai/model/hash/${sha256(bytes)}`),
    ]);
    expect(shown).toContain("Brush <b>strokes</b>");
    expect(shown).not.toContain("steal");
  });

  it("keeps the name, tags, trigger words, base model and preview that the user set", async () => {
    await using net = await StandIn.start();
    const { id, modelVersions: [version] } = net.publish({ versions: [{ bytes }] });
    await using app = await testApp({ [INK]: bytes }, net.options());
    await fetchInk(app);
    const own = { model_name: "Mine", tags: ["mine"], base_model: "Pony", civitai: { trainedWords: ["my word"] } };
    await app.post("loras/save-metadata", { ...ink(app), ...own });
    const preview = await picture("2"), form = new FormData();
    form.set("preview_file", new Blob([preview]));
    form.set("model_path", app.disk.path(INK));
    const { preview_url } = await app.post("loras/replace-preview", form);

    net.publish({ id, name: "Renamed", description: "New", versions: [{ id: version!.id, bytes, name: "v1.1" }] });
    expect((await fetchInk(app)).json.metadata).toMatchObject({ ...own, civitai: { ...own.civitai, name: "v1.1" } });
    expect(await (await app.fetch(preview_url)).bytes()).toEqual(preview);
    expect((await app.get("loras/model-description", ink(app))).description).toBe("New");
  });

  it("keeps edits that were made in upstream, which does not mark them, and follows the rest", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, name: "New", tags: ["a", "b", "d"], versions: [{ id: 2, bytes, trainedWords: ["x", "y"] }] });
    const about = { name: "Old", tags: ["a", "b", "c"] }, customImages = [{ id: "abcd1234" }];
    const civitai = {
      id: 2,
      modelId: 1,
      baseModel: "SDXL 1.0",
      trainedWords: ["x", "mine"],
      model: about,
      customImages,
    };
    const sidecar = { model_name: "Mine", base_model: "Pony", tags: ["b", "c", "mine"], notes: "n", civitai, odd: 1 };
    await using app = await testApp(model("loras/ink", sidecar, bytes), net.options());
    await fetchInk(app);
    expect(await app.disk.json(SIDECAR)).toMatchObject({
      ...sidecar,
      tags: ["b", "mine", "d"],
      civitai: { trainedWords: ["x", "mine"], customImages, model: { name: "New" } },
    });
  });

  it("never drops what the user added to a list, nor brings back what they removed", () => {
    const list = fc.uniqueArray(fc.constantFrom(..."abcdef"));
    fc.assert(fc.property(list, list, list, (own, before, now) => {
      const merged = mergedList(own, before, now);
      for (const word of "abcdef") {
        const isEdited = own.includes(word) !== before.includes(word);
        expect(merged.includes(word)).toBe((isEdited ? own : now).includes(word));
      }
    }));
  });

  it("records only a true 404 as not found", async () => {
    await using net = await StandIn.start();
    await using app = await testApp({ [INK]: bytes }, net.options());
    for (const server of [net.civitai, net.civarchive]) {
      for (const fault of [{ status: 429 }, { status: 500 }, HTML_PAGE, { ...HTML_PAGE, status: 404 }]) {
        server.fail(/./, { ...fault, times: 3 });
        expect((await fetchInk(app)).status).toBe(503);
      }
    }
    await net.goOffline();
    expect((await fetchInk(app)).json.error).toMatch(/cannot be reached/);
    expect(await app.disk.files("loras")).toEqual(["ink.safetensors"]);
    await app.post("loras/save-metadata", { ...ink(app), notes: "works offline" });

    await net.goOnline();
    expect(await fetchInk(app)).toMatchObject({ status: 200, json: { success: false } });
    expect(await app.disk.json(SIDECAR)).toMatchObject({ from_civitai: false, civitai_deleted: true });
  });

  it("keeps what was saved of a model that was removed, and tries the archive", async () => {
    await using net = await StandIn.start();
    const other = lora();
    const ids = [bytes, other].map((bytes) => net.publish({ versions: [{ bytes }] }).id);
    await using app = await testApp({ [INK]: bytes, "loras/other.safetensors": other }, net.options());
    const { metadata: saved } = (await fetchInk(app)).json;
    net.remove(ids[0]!);
    net.remove(ids[1]!, { archived: true });
    expect((await fetchInk(app)).json).toMatchObject({ success: false, metadata: saved });

    const { metadata } = await app.post("loras/fetch-civitai", { file_path: app.disk.path("loras/other.safetensors") });
    expect(metadata).toMatchObject({ model_name: "Ink Wash", civitai: { trainedWords: ["inkwash"] } });
    expect(await app.disk.json("loras/other.metadata.json")).toMatchObject({ metadata_source: "civarchive" });
  });

  it("reads the offline archive that upstream downloaded", async () => {
    await using net = await StandIn.start();
    const folder = "ComfyUI/custom_nodes/ComfyUI-Lora-Manager/civitai/";
    await using app = await testApp({ "ComfyUI/models/loras/ink.safetensors": bytes, [folder]: "" }, {
      env: net.env,
      settings: (disk) => ({
        folder_paths: { loras: [disk.path("ComfyUI/models/loras")] },
        enable_metadata_archive_db: true,
      }),
    });
    expect(await app.get("metadata-archive-status")).toMatchObject({ isAvailable: false });
    {
      using db = new DatabaseSync(app.disk.path(`${folder}civitai.sqlite`));
      db.exec(`CREATE TABLE models (id, name, type, username, data);
        CREATE TABLE model_versions (id, model_id, name, base_model, position, published_at, data);
        CREATE TABLE model_files (id, model_id, version_id, type, sha256, data);
        INSERT INTO models VALUES (1, 'Archived', 'LORA', 'mei', '{"tags": ["old"]}');
        INSERT INTO model_versions VALUES (2, 1, 'v1', 'SD 1.5', 0, '', '{"trainedWords": ["w"]}');
        INSERT INTO model_files VALUES (3, 1, 2, 'Model', '${sha256(bytes).toUpperCase()}', '{}')`);
    }
    expect(await app.get("metadata-archive-status")).toMatchObject({ isAvailable: true });
    expect(await app.post("loras/fetch-all-civitai")).toMatchObject({ updated: 1 });
    expect(await app.item("ink")).toMatchObject({ model_name: "Archived", tags: ["old"], creator: "mei" });
  });

  it("relinks by address, and stays with that version", async () => {
    await using net = await StandIn.start();
    net.publish({ versions: [{ bytes }] });
    const preview = await picture("3"),
      versions = [{}, { id: 8, trainedWords: ["right"], images: [{ bytes: preview }] }];
    net.publish({ id: 7, name: "Right", tags: ["right"], versions });
    await using app = await testApp({ [INK]: bytes }, net.options());
    await fetchInk(app);
    const relink = (url: string) => app.request("POST", "loras/relink-civitai", { body: { ...ink(app), url } });
    expect((await relink("https://civitai.com/models/9")).status).toBe(404);
    expect((await relink("nonsense")).status).toBe(400);
    expect((await relink("https://civitai.com/models/7/x?modelVersionId=8")).json.hash).toBe(sha256(bytes));

    await fetchInk(app);
    await app.post("loras/fetch-all-civitai", { refresh: true });
    const item = await app.item("ink");
    expect(item).toMatchObject({ model_name: "Right", tags: ["right"], problems: [] });
    expect(item.civitai).toMatchObject({ id: 8, trainedWords: ["right"] });
    expect(await (await app.fetch(item.preview_url)).bytes()).toEqual(preview);
    expect((await relink("hf.co/mei/ink")).json.item.hf_url).toBe("https://huggingface.co/mei/ink");
  });

  it("describes a replaced file anew", async () => {
    await using net = await StandIn.start();
    const next = lora("other content");
    net.publish({ versions: [{ bytes }] });
    net.publish({ name: "Next", tags: ["next"], versions: [{ bytes: next, trainedWords: ["next"] }] });
    await using app = await testApp({ [INK]: bytes }, net.options());
    await fetchInk(app);
    await app.disk.write({ [INK]: next });
    await app.rescan();
    await app.post("loras/fetch-all-civitai");
    expect(await app.item("ink"))
      .toMatchObject({ model_name: "Next", tags: ["next"], problems: [], civitai: { trainedWords: ["next"] } });
  });

  it("saves every recorded model", needsSharedData, async () => {
    await using net = await StandIn.start();
    const recorded = [...Deno.readDirSync(shared("data/civitai/api"))].filter(({ name }) => name.startsWith("model-"))
      .map(({ name }) => net.publishRecorded(Deno.readTextFileSync(shared(`data/civitai/api/${name}`))));
    const tree = recorded.map(({ id, modelVersions: [version] }) =>
      model(`loras/${id}`, { sha256: version!.files[0]!.hashes.SHA256 })
    );
    await using app = await testApp(Object.assign({}, ...tree), net.options());
    expect(await app.post("loras/fetch-all-civitai")).toMatchObject({ updated: recorded.length, failures: [] });
    expect((await app.list()).map((item) => item.model_name).sort()).toEqual(recorded.map(({ name }) => name).sort());
  });
});

describe("fetching the whole library's", () => {
  it("asks for 100 hashes at a time, leaves out what is marked, and asks nothing twice", async () => {
    await using net = await StandIn.start();
    const tree = {
      ...library(net, 105),
      ...model("loras/marked", { skip_metadata_refresh: true }),
      "loras/Private/wip/a.safetensors": lora(),
      "loras/private2/unknown.safetensors": lora(),
      "loras/broken.safetensors": lora(),
      "loras/broken.metadata.json": "{ oops",
    };
    await using app = await testApp(tree, net.options({ metadata_refresh_skip_paths: ["private\\"] }));
    expect(await app.post("loras/fetch-all-civitai")).toMatchObject({
      total: 109,
      updated: 105,
      skipped_count: 2,
      not_found: [app.disk.path("loras/private2/unknown.safetensors")],
      failures: [{ name: "broken.safetensors", error: expect.stringContaining("line 1") }],
    });
    expect([net.civitai.seen(/by-hash$/).length, net.civitai.requests.length]).toEqual([2, 4]);
    expect(await app.disk.text("loras/broken.metadata.json")).toBe("{ oops");

    expect(await app.post("loras/fetch-all-civitai")).toMatchObject({ updated: 0, not_found: [] });
    expect([net.civitai.requests.length, net.civarchive.requests.length]).toEqual([4, 1]);
  });

  it("marks nothing while offline, and goes on by itself when the network is back", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(library(net, 2), net.options());
    await net.goOffline();
    expect((await app.request("POST", "loras/fetch-all-civitai")).status).toBe(503);
    expect(await app.disk.files("loras")).toHaveLength(2);
    await net.goOnline();
    await eventually(async () =>
      expect((await app.list()).map((one) => one.model_name)).toEqual(["Model 0", "Model 1"])
    );
  });

  it("goes on after a restart, but not after a cancel", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(library(net, 2), net.options());
    const interrupted = async (interrupt: () => Promise<unknown>) => {
      const asked = net.civitai.requests.length;
      net.civitai.fail(/by-hash/, { stallAfter: 1 });
      const reply = app.request("POST", "loras/fetch-all-civitai").catch(() => undefined);
      await eventually(() => expect(net.civitai.requests.length).toBeGreaterThan(asked));
      await interrupt();
      return await reply;
    };
    expect((await interrupted(() => app.post("loras/cancel-task")))!.json.status).toBe("cancelled");
    await app.restart();
    expect(app.services.jobs.all().map(({ state }) => state.type)).not.toContain("fetch_metadata");

    await interrupted(() => app.restart());
    await eventually(async () =>
      expect((await app.list()).map((one) => one.model_name)).toEqual(["Model 0", "Model 1"])
    );
  });

  it("adds a preview that could not be had the first time", async () => {
    await using net = await StandIn.start();
    net.publish({ versions: [{ bytes }] });
    await using app = await testApp({ [INK]: bytes }, net.options());
    net.storage.fail(/./, HTML_PAGE);
    expect((await fetchInk(app)).json).toMatchObject({
      success: true,
      warning: expect.stringMatching(/not a picture/),
    });
    await app.post("loras/fetch-all-civitai");
    expect((await app.item("ink")).preview_url).toContain("ink.png");
  });

  it("starts by itself only if that is turned on", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(library(net, 1), net.options({ auto_fetch_metadata: true }));
    await eventually(async () => expect(await app.item("m0")).toMatchObject({ model_name: "Model 0" }));
  });

  it("is a command too, also without a server", async () => {
    await using net = await StandIn.start();
    await using app = await stoppedApp({ ...library(net, 2), [INK]: bytes }, net.options());
    const one = await app.cli("fetch", app.disk.path("loras/m1.safetensors"), "--json");
    expect([one.code, JSON.parse(one.out)]).toMatchObject([0, { kinds: [{ kind: "loras", total: 1, updated: 1 }] }]);
    expect((await app.cli("fetch")).out).toMatch(/loras +3 +1 +1 +1 +0\n/);
    await net.goOffline();
    expect(await app.cli("fetch", "--refresh")).toMatchObject({
      code: 1,
      err: expect.stringMatching(/cannot be reached/),
    });
  });
});
