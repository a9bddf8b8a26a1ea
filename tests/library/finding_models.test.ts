import { encodeSafetensors } from "../../src/formats/safetensors.ts";
import { LIMITS } from "../../src/formats/limits.ts";
import { lora, model, PNG, SAVED_AS, sha256 } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

describe("finding models", () => {
  it("lists each kind by its extensions, and writes nothing beside the models", async () => {
    await using app = await testApp({
      "loras/ink.safetensors": lora(),
      "loras/notes.txt": "",
      "loras/half.safetensors.part": lora(),
      "loras/._ink.safetensors": "a macOS companion",
      "loras/.lm-pending-delete/1/gone.safetensors": lora(),
      "checkpoints/sdxl/meadow.ckpt": new Uint8Array(16),
      "unet/flux.gguf": new Uint8Array(16),
      "embeddings/hands.pt": new Uint8Array(16),
    }, { settings: { hash_paused: true } });
    const before = await app.disk.snapshot("loras");
    await app.post("hashing/resume");
    await app.hashed();
    await app.get("loras/scan", { full_rebuild: true });

    expect(await app.names()).toEqual(["ink"]);
    expect(await app.list({}, "checkpoints")).toMatchObject([
      { file_name: "flux", sub_type: "diffusion_model", folder: "" },
      { file_name: "meadow", sub_type: "checkpoint", folder: "sdxl" },
    ]);
    expect(await app.names({}, "embeddings")).toEqual(["hands"]);
    expect(Object.keys(before)).toHaveLength(5);
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });

  it("lists odd names as they are, each with a working preview", async () => {
    const names = [
      "50%20off",
      "a#b",
      "c++ & you",
      "v1.5.final",
      "한복",
      "🎨 paint",
      "cafe\u0301",
      "<img src=x>",
      "it's (1)",
    ];
    await using app = await testApp({
      ...Object.fromEntries(
        names.flatMap((name) => [[`loras/${name}.safetensors`, lora()], [`loras/${name}.png`, PNG]]),
      ),
      "loras/LOUD.SAFETENSORS": lora(),
      "loras/loud.PNG": PNG,
    });
    const items = await app.list();
    expect(items.map((item) => item.file_name).sort()).toEqual([...names, "LOUD"].sort());
    for (const url of items.flatMap((item) => [item.preview_url, item.thumbnail_url])) {
      expect(await (await app.fetch(url)).bytes(), url).toEqual(PNG);
    }
    expect(await app.names({ search: "CAFÉ" })).toEqual(["cafe\u0301"]);
  });

  it("lists a file that arrives while something else holds its place", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    const { scanner, roots } = app.services.library;
    const held = await scanner.hold({ root: roots.all()[0], folder: "a", file: "wash.safetensors" });
    await app.disk.write({ "loras/a/wash.safetensors": lora(), "loras/a/glow.safetensors": lora() });
    const scanning = app.rescan();
    await eventually(async () => expect(await app.names()).toEqual(["glow", "ink"]));
    held[Symbol.dispose]();
    expect(await scanning).toMatchObject({ found: 3, added: 2 });
    expect(await app.names()).toEqual(["glow", "ink", "wash"]);
  });

  it("reads only what changed, and keeps ids", async () => {
    await using app = await testApp({ ...model("loras/ink", { notes: "old" }), ...model("loras/wash", {}) });
    const { id } = await app.item("ink");
    expect(await app.rescan()).toEqual({ found: 2, added: 0, changed: 0, missing: 0 });

    await app.restart(async () => {
      await app.disk.write({
        "loras/ink.metadata.json": { notes: "new" },
        "loras/ink.png": PNG,
        "loras/a/pen.safetensors": lora(),
      });
      await app.disk.remove("loras/wash.safetensors");
    });
    expect(await app.list()).toMatchObject([{ id, notes: "new", preview_url: expect.stringContaining("ink.png") }, {
      file_name: "pen",
    }]);
    expect((await app.get("loras/missing")).items).toMatchObject([{ file_name: "wash", missing: true }]);
  });

  it("prefers the preview that the sidecar names, also after a move, and otherwise goes by priority", async () => {
    const previews = (stem: string) => ({
      [`loras/${stem}.webp`]: PNG,
      [`loras/${stem}.preview.png`]: PNG,
      [`loras/${stem}.jpg`]: PNG,
    });
    await using app = await testApp({
      ...model("loras/chosen", { preview_url: "E:\\old\\chosen.jpg" }),
      ...previews("chosen"),
      ...model("loras/stale", { preview_url: "/gone/other.png" }),
      ...previews("stale"),
      "loras/Twin.safetensors": lora(),
      "loras/twin.safetensors": lora(),
      "loras/twin.png": PNG,
    });
    const shown = (await app.list()).map((
      item,
    ) => [item.file_name, decodeURIComponent(item.preview_url).split("/").pop()]);
    expect(Object.fromEntries(shown)).toEqual({
      chosen: "chosen.jpg",
      stale: "stale.webp",
      Twin: "",
      twin: "twin.png",
    });
  });
});

describe("side files", () => {
  const sidecar = JSON.stringify(
    { model_name: "Encre 水墨", notes: "très bien", tags: ["style"], favorite: true },
    null,
    2,
  );

  it("reads a sidecar however an editor saved it", async () => {
    const files = Object.values(SAVED_AS).flatMap((
      save,
      i,
    ) => [[`loras/${i}.safetensors`, lora()], [`loras/${i}.metadata.json`, save(sidecar)]]);
    await using app = await testApp(Object.fromEntries(files));
    const expected = { model_name: "Encre 水墨", notes: "très bien", tags: ["style"], favorite: true, problems: [] };
    expect(await app.list()).toMatchObject(Object.keys(SAVED_AS).map(() => expected));
  });

  it("takes what is usable from a sidecar with wrong types and Python's NaN", async () => {
    await using app = await testApp({
      "loras/ink.safetensors": lora(),
      "loras/ink.metadata.json":
        '{"notes": "NaN stays", "tags": "a, b", "civitai": null, "modified": NaN, "favorite": "true", "sha256": 5}',
    });
    expect(await app.item("ink")).toMatchObject({
      notes: "NaN stays",
      tags: ["a", "b"],
      favorite: true,
      civitai: {},
      problems: [],
    });
  });

  it("builds a model from .civitai.info, trusting its hash only for a file of that size", async () => {
    const bytes = lora();
    const info = (sizeKB: number) => ({
      id: 7,
      modelId: 3,
      baseModel: "Pony",
      trainedWords: ["inky"],
      model: { name: "Ink", type: "LoCon", tags: ["style"] },
      files: [{ primary: true, sizeKB, hashes: { SHA256: "A".repeat(64) } }],
    });
    await using app = await testApp({
      "loras/ink.v1.5.safetensors": bytes,
      "loras/ink.v1.5.civitai.info": info(bytes.length / 1024),
      "loras/pruned.safetensors": bytes,
      "loras/pruned.civitai.info": info(9000),
      "loras/unknown.safetensors": bytes,
      "loras/unknown.civitai.info": {},
    });
    await app.hashed();
    expect(await app.item("ink.v1.5")).toMatchObject({
      model_name: "Ink",
      sha256: "a".repeat(64),
      base_model: "Pony",
      sub_type: "locon",
      tags: ["style"],
      civitai: { id: 7, modelId: 3, trainedWords: ["inky"] },
    });
    expect((await app.item("pruned")).sha256).toBe(sha256(bytes));
    expect(await app.item("unknown")).toMatchObject({ model_name: "unknown", problems: [] });
  });
});

describe("bad files", () => {
  it("are listed with their cause, and hide nothing else", async () => {
    const whole = encodeSafetensors({ weight: [500] }, {}, new Uint8Array(1000));
    const hugeHeader = Uint8Array.from([0, 0, 0, 0, 1, 0, 0, 0, 0x7b, 0x7d]);
    const broken = '{\n  "notes": "years of notes",\n  "tags": [oops]\n}';
    await using app = await testApp({
      "loras/good.safetensors": whole,
      "loras/empty.safetensors": "",
      "loras/login.safetensors": "<!DOCTYPE html><html><body>Sign in</body></html>",
      "loras/cut.safetensors": whole.slice(0, -100),
      "loras/huge.safetensors": hugeHeader,
      "loras/typo.safetensors": lora(),
      "loras/typo.metadata.json": broken,
      "loras/ansi.safetensors": lora(),
      "loras/ansi.metadata.json": Uint8Array.from('{\n"notes": "caf\xe9"}', (character) => character.charCodeAt(0)),
      "loras/vast.safetensors": lora(),
      "loras/vast.metadata.json": "{}",
    });
    await Deno.truncate(app.disk.path("loras/vast.metadata.json"), LIMITS.sideFileBytes + 1);
    await app.rescan();

    const causes = (await app.list()).map((
      item,
    ) => [item.file_name, item.problems.map(({ message }) => message).join()]);
    expect(Object.fromEntries(causes)).toEqual({
      good: "",
      empty: expect.stringContaining("empty"),
      login: expect.stringContaining("web page"),
      cut: expect.stringContaining("incomplete"),
      huge: expect.stringContaining("the limit is 32 MiB"),
      typo: expect.stringContaining("typo.metadata.json, line 3"),
      ansi: expect.stringContaining("ansi.metadata.json, line 2: the text is not UTF-8"),
      vast: expect.stringContaining("the limit is 16 MiB"),
    });
    expect(await app.names({ problems_only: true })).toHaveLength(7);
    expect(await app.disk.text("loras/typo.metadata.json")).toBe(broken);
  });
});

describe("links and nested roots", () => {
  it("lists each real file once, and ends", async () => {
    await using app = await testApp({
      "real/styles/ink.safetensors": lora(),
      "drive/far.safetensors": lora(),
      "drive/deep/deeper.safetensors": lora(),
      "single/lone.safetensors": lora(),
      "beside.safetensors": lora(),
    }, {
      settings: (disk) => ({
        folder_paths: { loras: ["linked-root", "linked-root/styles", "real"].map((name) => disk.path(name)) },
      }),
    });
    await app.restart(async () => {
      await app.disk.link("linked-root", "real");
      await app.disk.link("real/a-alias", "real/styles");
      await app.disk.link("real/alias.safetensors", "real/styles/ink.safetensors");
      await app.disk.link("real/out", "drive");
      await app.disk.link("real/out-again", "drive/deep");
      await app.disk.link("real/lone.safetensors", "single/lone.safetensors");
      await app.disk.link("real/styles/loop", "real");
      await app.disk.link("real/up", "");
      await app.disk.link("drive/back", "drive");
      await app.disk.link("real/self", "real/self");
      await app.disk.link("real/dangling", "nowhere");
    });
    const items = await app.list();
    expect(items.map((item) => `${item.folder}/${item.file_name}`)).toEqual([
      "out/deep/deeper",
      "out/far",
      "styles/ink",
      "/lone",
    ]);
    for (const { file_path } of items) await app.get("loras/metadata", { file_path });
    const { obstacles } = await app.get("loras/status");
    expect(obstacles.map(({ path }: { path: string }) => path.split("/").pop())).toEqual(["dangling", "self"]);
  });

  it("leaves a root of another kind to that kind", async () => {
    await using app = await testApp(
      { "all/ink.safetensors": lora(), "all/big/meadow.safetensors": lora() },
      { settings: (disk) => ({ folder_paths: { loras: [disk.path("all")], checkpoints: [disk.path("all/big")] } }) },
    );
    expect([await app.names(), await app.names({}, "checkpoints")]).toEqual([["ink"], ["meadow"]]);
  });
});
