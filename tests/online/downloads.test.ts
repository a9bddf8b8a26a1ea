import { DatabaseSync } from "node:sqlite";
import { denoiserShapes, file } from "../identify/support.ts";
import { lora, model, sha256, utf8 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { HTML_PAGE } from "../support/stand_in_server.ts";
import { stoppedApp, testApp } from "../support/test_app.ts";
import { describe, expect, fc, it } from "../support/testing.ts";
import { download, enqueue, untilBytes, weights } from "./support.ts";

const EMPTY = { "loras/": "" }, fileName = "ink.safetensors", INK = `loras/${fileName}`;
const bytes = weights();
const ranges = (net: StandIn) => net.storage.seen(/files/).map(({ headers }) => headers.range);

describe("a download", () => {
  it("shows its folder and the free space, and ends as a model with metadata and preview", async () => {
    await using net = await StandIn.start();
    const files = [{ name: fileName, bytes: lora() }, {
      name: "ink_fp16.safetensors",
      bytes,
      metadata: { fp: "fp16" },
    }];
    net.publish({ id: 1, versions: [{ id: 3 }, { id: 2, files }] });
    net.requiredKey = "k3y";
    await using app = await testApp(EMPTY, net.options({}, { CIVITAI_API_KEY: "k3y" }));
    const link = "https://civitai.com/models/1/ink-wash";
    expect(await app.post("downloads/plan", { link })).toMatchObject({
      version_id: 3,
      versions: [{}, { versionId: 2 }],
    });
    const plan = await app.post("downloads/plan", { link, version_id: 2, file: "21" });
    const path = app.disk.path("loras/SDXL 1.0/style/ink_fp16.safetensors");
    expect(plan).toMatchObject({ size: bytes.length, files: [{}, { details: "fp16" }], target: { file_path: path } });
    expect(plan.target.free_bytes).toBeGreaterThan(0);

    expect(await download(app, link, { version_id: 2, file: "21", folder: undefined }))
      .toMatchObject({ status: "completed", file_path: path, progress: 100, model_name: "Ink Wash", error: null });
    expect(await Deno.readFile(path)).toEqual(bytes);
    expect(await app.item("ink_fp16"))
      .toMatchObject({ sha256: sha256(bytes), model_name: "Ink Wash", preview_url: expect.stringContaining(".png") });
    expect(net.storage.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
    for (const name of await app.disk.files("data")) {
      expect(await Deno.readTextFile(app.disk.path(`data/${name}`)), name).not.toContain("k3y");
    }
  });

  it("resumes after cuts and a stall, and starts again where the range is ignored", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ bytes, fileName }] });
    await using app = await testApp(EMPTY, net.options({ download_stall_timeout_seconds: 1.5 }));
    net.storage.fail(/files/, { cutAfter: 1000, times: 10 });
    net.storage.fail(/files/, { stallAfter: 5000 });
    net.storage.fail(/files/, { status: 503 });
    net.storage.fail(/files/, { ignoreRange: true, cutAfter: 700 });
    expect(await download(app, 1)).toMatchObject({ status: "completed" });
    expect(await Deno.readFile(app.disk.path(INK))).toEqual(bytes);
    expect(ranges(net)).toEqual(expect.arrayContaining(["bytes=1000-", "bytes=10000-", "bytes=15000-"]));
    expect(ranges(net).at(-1)).toBe("bytes=700-");
  });

  it("resumes after a restart, under a name that nothing lists until then", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ bytes, fileName }] });
    await using app = await testApp(EMPTY, net.options());
    net.storage.fail(/files/, { stallAfter: 5000 });
    const id = await enqueue(app, 1);
    await untilBytes(app, id, 5000);
    await app.restart(async () => expect(await app.disk.files("loras")).toEqual([`${fileName}.part`]));
    expect(await app.services.online.downloads.finished(id)).toMatchObject({ status: "completed" });
    expect(ranges(net)).toEqual([undefined, "bytes=5000-"]);
    expect(await Deno.readFile(app.disk.path(INK))).toEqual(bytes);
  });

  for (const [name, hashes] of [["with", undefined], ["without", {}]] as const) {
    it(`is not made twice after a kill between naming a file ${name} a published hash and listing it`, async () => {
      await using net = await StandIn.start();
      net.publish({ id: 1, versions: [{ files: [{ name: fileName, bytes, ...hashes && { hashes } }] }] });
      await using app = await testApp(EMPTY, net.options());
      net.storage.fail(/files/, { stallAfter: 5000 });
      const id = await enqueue(app, 1);
      await untilBytes(app, id, 5000);
      await app.restart(async () => {
        await app.disk.remove(`${INK}.part`);
        await app.disk.write({ [INK]: bytes });
        using database = new DatabaseSync(app.disk.path("data/library.db"));
        if (hashes) database.exec("UPDATE downloads SET part_path = NULL");
      });
      expect(await app.services.online.downloads.finished(id)).toMatchObject({ status: "completed" });
      expect(await app.list()).toMatchObject([{ file_name: "ink", model_name: "Ink Wash" }]);
      expect(ranges(net)).toHaveLength(1);
    });
  }

  it("gives the right file whatever unfinished file it finds and wherever it is cut", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(EMPTY, net.options());
    const cuts = fc.array(fc.record({ cutAfter: fc.integer({ min: 1, max: 3000 }), ignoreRange: fc.boolean() }), {
      maxLength: 3,
    });
    const left = fc.constantFrom("start", "whole", "other", "longer");
    await fc.assert(
      fc.asyncProperty(cuts, left, async (faults, kind) => {
        const bytes = weights(20_000), name = `${crypto.randomUUID()}.safetensors`;
        const part =
          { start: bytes.subarray(0, 900), whole: bytes, other: weights(800), longer: weights(30_000) }[kind];
        await app.disk.write({ [`loras/${name}.part`]: part });
        net.storage.heal();
        for (const fault of kind === "whole" || kind === "longer" ? [] : faults) net.storage.fail(/files/, fault);
        await download(app, net.publish({ versions: [{ bytes, fileName: name, images: [] }] }).id);
        expect(await Deno.readFile(app.disk.path(`loras/${name}`))).toEqual(bytes);
      }),
      { numRuns: 12 },
    );
    expect((await app.disk.files("loras")).filter((name) => name.endsWith(".part"))).toEqual([]);
  });

  it("never gets the model's name if it is corrupt, is a login page, is too large or would not fit", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(EMPTY, net.options());
    const damaged = bytes.with(9000, bytes[9000]! ^ 1);
    const cases: [fault: object | undefined, file: object, message: RegExp][] = [
      [{ body: damaged }, {}, /SHA-256.*discarded.*Try again/],
      [HTML_PAGE, {}, /web page instead of the model.*API key/],
      [{ body: utf8(HTML_PAGE.body) }, {}, /web page instead/],
      [{ body: utf8(HTML_PAGE.body) }, { hashes: {} }, /web page instead/],
      [{ body: weights(2_000_000) }, {}, /sends more than/],
      [undefined, { sizeKB: 2 ** 42 }, /not enough space.*needs 4096 TiB.*Make room/],
    ];
    for (const [fault, fields, message] of cases) {
      if (fault) net.storage.fail(/files/, fault);
      const { id } = net.publish({ versions: [{ files: [{ name: fileName, bytes, ...fields }] }] });
      expect(await download(app, id)).toMatchObject({ status: "failed", error: expect.stringMatching(message) });
      expect(await app.disk.files("loras")).toEqual([]);
    }
  });

  it("says what to do about each refusal", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(EMPTY, net.options());
    const errorOf = async (link: string | number) => (await download(app, link)).error;
    const early = net.publish({
      versions: [{ availability: "EarlyAccess", earlyAccessEndsAt: "2099-01-02T03:04:00Z" }],
    });
    expect(await errorOf(early.id)).toMatch(/early access until 2099-01-02 03:04 UTC. Wait/);
    expect((await app.request("POST", "download-model", { body: { model_id: early.id } })).status).toBe(401);
    expect(await errorOf(404)).toMatch(/no model 404.*Check the address/);

    net.addRepo("mei/gated", { [fileName]: bytes }, { token: "hf_1" });
    expect(await errorOf("mei/gated")).toMatch(/gated. Accept its terms.*token/);
    expect(await errorOf("mei/absent")).toMatch(/does not exist, or is private/);

    const { id } = net.publish();
    net.requiredKey = "right";
    expect(await errorOf(id)).toMatch(/asks for a login. Create an API key/);
    await app.post("settings", { civitai_api_key: "wrong", huggingface_token: "hf_1" });
    expect(await errorOf(id)).toMatch(/did not accept your API key/);
    expect(await errorOf("mei/gated")).toBeNull();
    net.civitai.fail(/download/, { status: 403, body: { error: "Forbidden" } });
    expect(await errorOf(id)).toMatch(/403.*Check on its page/);
    net.civitai.fail(/download/, { status: 429, headers: { "Retry-After": "3600" } });
    expect(await errorOf(id)).toMatch(/429.*Wait 60 minutes/);
  });

  it("is not made for a model that is there, under whatever name, nor twice at a time", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ bytes }] });
    net.publish({ id: 2, versions: [{ id: 3 }] });
    await using app = await testApp({ "loras/old/mine.safetensors": bytes }, net.options({ hash_paused: true }));
    expect(await app.post("download-model", { model_id: 1 })).toMatchObject({
      skipped: true,
      reason: "already_exists",
    });
    expect(await app.item("mine")).toMatchObject({ model_name: "Ink Wash" });
    expect(ranges(net)).toEqual([]);

    const both = await Promise.all([download(app, 2), download(app, "urn:air:sdxl:lora:civitai:2@3")]);
    expect(both.map((row) => row.is_already_exists).sort()).toEqual([0, 1]);
    await app.disk.remove("loras/old");
    expect(await download(app, 1)).toMatchObject({ status: "completed", is_already_exists: 0 });
    expect(ranges(net)).toHaveLength(2);
  });

  it("stays inside the root and overwrites nothing, whatever the reply calls things", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(model("loras/INK", { notes: "mine" }), net.options());
    const before = await app.disk.snapshot("loras");
    for (
      const name of ["../../up.safetensors", "C:\\x\\CON.safetensors", `${"long".repeat(99)}.safetensors`, fileName]
    ) {
      const { id } = net.publish({ tags: ["../.."], versions: [{ fileName: name, baseModel: "..", images: [] }] });
      const { file_path } = await download(app, id, name === fileName ? {} : { folder: undefined });
      expect(file_path!.slice(app.disk.path().length)).toMatch(
        /^\/loras\/(_\/_\/(up|CON_|(long)+\w*)|ink-\w{4})\.safetensors$/,
      );
    }
    expect(await app.disk.snapshot("loras")).toMatchObject(before);

    const { id } = net.publish();
    for (
      const place of [{ folder: "../out" }, { root: app.disk.path("out") }, { file_name: "../x" }, { folder_key: "x" }]
    ) {
      expect(await download(app, id, place)).toMatchObject({ status: "failed", reason: "invalid" });
    }
    const elsewhere = `${net.storage.url.replace("127.0.0.1", "localhost")}/files/1`;
    for (const [downloadUrl, message] of [[elsewhere, /private address/], ["file:///a", /not an http/]] as const) {
      const { id } = net.publish({ versions: [{ files: [{ name: "x.safetensors", bytes: lora(), downloadUrl }] }] });
      expect((await download(app, id)).error).toMatch(message);
    }
    expect((await app.disk.files()).filter((path) => !/^(loras|data)\//.test(path))).toEqual([]);
  });

  it("comes from a mirror when Civitai has removed it, and the mirror gets no key", async () => {
    await using net = await StandIn.start();
    net.remove(net.publish({ id: 1, versions: [{ bytes, fileName }] }).id, { archived: true });
    await using app = await testApp(EMPTY, net.options({ civitai_api_key: "k3y" }));
    expect(await download(app, 1)).toMatchObject({ status: "completed", file_path: app.disk.path(INK) });
    expect(net.storage.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  it("comes from Hugging Face into the folder that its path names", async () => {
    await using net = await StandIn.start();
    const vae = weights();
    net.addRepo("mei/pack", { "README.md": utf8("#"), "my ink.safetensors": bytes, "split/vae/ae.safetensors": vae });
    await using app = await testApp({ ...EMPTY, "vae/": "" }, net.options());
    expect(await app.post("downloads/plan", { link: "mei/pack" })).toMatchObject({ file: null, files: [{}, {}] });
    expect((await download(app, "mei/pack")).error).toMatch(/2 model files. Choose one/);
    await download(app, "mei/pack", { file: "split/vae/ae.safetensors" });
    await download(app, "https://huggingface.co/mei/pack/blob/main/my%20ink.safetensors", { folder: undefined });
    expect(await app.item("ae", "vae")).toMatchObject({
      sha256: sha256(vae),
      hf_url: "https://huggingface.co/mei/pack",
    });
    expect(await app.item("my ink")).toMatchObject({ folder: "mei/pack", sha256: sha256(bytes) });
  });

  it("moves to the folder that its tensors call for, unless one was chosen", async () => {
    await using net = await StandIn.start();
    await using app = await testApp({ "checkpoints/": "", "unet/": "" }, net.options());
    const bare = () =>
      net.publish({ type: "Checkpoint", versions: [{ bytes: file(denoiserShapes("sdxl")), fileName }] }).id;
    expect((await download(app, bare())).file_path).toBe(app.disk.path(`unet/${fileName}`));
    expect((await download(app, bare(), { folder_key: "checkpoints" })).file_path).toBe(
      app.disk.path(`checkpoints/${fileName}`),
    );
    expect(await app.disk.files("unet")).toEqual(["ink.metadata.json", "ink.png", fileName]);
    expect((await download(app, net.publish().id)).error).toMatch(/no loras folder. Add one in Settings/);
  });

  it("is a command too, which runs only what it was given", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ bytes, fileName }] });
    await using app = await stoppedApp(EMPTY, net.options());
    const planned = await app.cli("download", "1", "--dry-run", "--json");
    expect(JSON.parse(planned.out)).toMatchObject([{ status: "planned", size: bytes.length }]);
    expect(await app.disk.files("loras")).toEqual([]);

    const { code, out } = await app.cli("download", "1", "404", "--folder", "new", "--json");
    expect([code, JSON.parse(out)]).toMatchObject([1, [
      { link: "1", status: "completed", file: app.disk.path(`loras/new/${fileName}`) },
      { link: "404", status: "failed", error: expect.stringContaining("no model 404") },
    ]]);
    expect(await app.cli("download", "1")).toMatchObject({ code: 0, out: expect.stringContaining("present") });
  });
});
