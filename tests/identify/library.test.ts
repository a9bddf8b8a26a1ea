import { KINDS } from "../../src/formats/kinds.ts";
import { PNG, SAVED_AS } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { checkpointShapes, denoiserShapes, file, loraShapes, vaeShapes } from "./support.ts";

const sdxl = (metadata = {}) => file(loraShapes("sdxl"), metadata);
const flux = (metadata = {}) => file(loraShapes("flux"), metadata);
const wan = () => file(loraShapes("wan"));

describe("a library that knows its models", () => {
  it("lets the tensors decide, and the user's own choice beat both and stay", async () => {
    await using app = await testApp({
      "loras/SD 1.5/pony_sdxl.safetensors": flux({ ss_base_model_version: "sd_1.5", ss_sd_model_name: "ponyV6" }),
      "loras/SD 1.5/pony_sdxl.json": { "sd version": "SD1" },
    });
    const { file_path, ...item } = await app.item("pony_sdxl");
    expect(item).toMatchObject({ base_model: "Flux.1 D", architecture: "flux" });

    await app.post("loras/save-metadata", { file_path, base_model: "SD 1.5" });
    await app.get("loras/scan", { full_rebuild: true });
    await app.restart(() => app.disk.remove("data/library.db"));
    expect(await app.item("pony_sdxl")).toMatchObject({ base_model: "SD 1.5", architecture: "flux" });
  });

  it("does not keep its own guess for a file that was replaced", async () => {
    await using app = await testApp({ "loras/ink.safetensors": sdxl() });
    await app.post("loras/save-metadata", { file_path: app.disk.path("loras/ink.safetensors"), notes: "mine" });
    await app.disk.write({ "loras/ink.safetensors": flux() });
    await app.rescan();
    expect(await app.item("ink")).toMatchObject({ base_model: "Flux.1 D", notes: "mine" });
  });

  it("filters by architecture, and by what works with what", async () => {
    await using app = await testApp({
      "loras/pony.safetensors": sdxl({ ss_sd_model_name: "ponyDiffusionV6XL.safetensors" }),
      "loras/plain.safetensors": sdxl(),
      "loras/flux.safetensors": flux(),
      "loras/chroma.safetensors": flux(),
      "loras/chroma.metadata.json": { base_model: "Chroma" },
      "loras/wan.safetensors": wan(),
      "loras/labelled.safetensors": file({ weight: [1] }),
      "loras/labelled.metadata.json": { base_model: "Wan Video 1.3B t2v" },
      "loras/odd.safetensors": file({ weight: [1] }),
      "checkpoints/meadow.safetensors": file(checkpointShapes("sdxl")),
      "unet/motion.safetensors": file(denoiserShapes("wan")),
    });
    expect(await app.item("pony")).toMatchObject({ base_model: "Pony", architecture: "sdxl" });
    expect(await app.item("odd")).toMatchObject({ base_model: "Unknown", architecture: null });
    expect(await app.names({ architecture: ["SDXL", "unknown"] })).toEqual(["odd", "plain", "pony"]);
    expect((await app.get("loras/architectures")).architectures).toContainEqual({
      id: "sdxl",
      title: "SDXL",
      count: 2,
    });

    expect(await app.names({ works_with: "sdxl:base" })).toEqual(["plain", "pony"]);
    expect(await app.names({ works_with: "sdxl:refiner" })).toEqual([]);
    expect(await app.names({ works_with: "wan:14b" })).toEqual(["wan"]);
    expect(await app.names({ works_with: "wan" })).toEqual(["labelled", "wan"]);
    expect(await app.names({ works_with: "flux" })).toEqual(["flux"]);
    expect(await app.names({ works_with: "chroma" })).toEqual(["chroma", "flux"]);
    expect(await app.names({ loads: "wan:14b" }, "checkpoints")).toEqual(["motion"]);
    expect(await app.request("GET", "loras/list", { query: { works_with: "constructor" } }))
      .toMatchObject({ status: 400, json: { error: expect.stringContaining("must be an architecture") } });
  });

  it("serves every kind of folder by the same routes", async () => {
    const kinds = KINDS.map(({ id, folders }) => ({ id, stem: `${folders[0]!.key}/sub/${id}_model` }));
    await using app = await testApp(Object.fromEntries(kinds.map(({ stem }) => [`${stem}.safetensors`, file({})])));
    for (const { id, stem } of kinds) {
      await app.post(`${id}/save-metadata`, { file_path: app.disk.path(`${stem}.safetensors`), notes: id });
      expect(await app.list({}, id)).toMatchObject([{ file_name: `${id}_model`, folder: "sub", notes: id }]);
    }
  });

  it("shows how a model was trained, and suggests the tags that are in every caption", async () => {
    await using app = await testApp({
      "loras/ink.safetensors": sdxl({
        ss_sd_model_name: "illustriousXL_v01.safetensors",
        ss_resolution: "(1024, 768)",
        ss_steps: "1800",
        ss_clip_skip: "None",
        ss_optimizer: "bitsandbytes.optim.adamw.AdamW8bit(weight_decay=0.1)",
        ss_dataset_dirs: JSON.stringify({ "5_ink": { img_count: 40 }, "9_seal": { img_count: 5 } }),
        ss_tag_frequency: JSON.stringify({
          "5_ink": { " 1girl": 40, "sumi ink": 39, " tree": 12 },
          "9_seal": { "red seal": 5, " tree": 1 },
        }),
      }),
      "loras/toolkit.safetensors": flux({ training_info: '{"step": 2000}', ss_tag_frequency: "{broken" }),
      "loras/empty.safetensors": "",
    });
    const identityOf = (name: string) =>
      app.get("loras/identity", { file_path: app.disk.path(`loras/${name}.safetensors`) });
    const { identity, training } = await identityOf("ink");
    expect(identity).toMatchObject({ type: "lora", architecture: "sdxl", form: "LoRA", rank: 16, precision: "fp16" });
    expect(training).toEqual({
      base: "illustriousXL_v01.safetensors",
      resolution: "1024 × 768",
      steps: 1800,
      optimizer: "AdamW8bit",
      suggested_words: ["sumi ink", "red seal"],
      tags: [["1girl", 40], ["sumi ink", 39], ["tree", 13], ["red seal", 5]],
    });
    expect((await identityOf("toolkit")).training).toEqual({ steps: 2000, suggested_words: [], tags: [] });
    expect(await identityOf("empty")).toMatchObject({ identity: {}, training: null });
  });

  it("moves a file out of the wrong folder with its side files, and can undo that", async () => {
    await using app = await testApp({
      "loras/": "",
      "checkpoints/styles/ink.safetensors": sdxl(),
      "checkpoints/styles/ink.png": PNG,
      "checkpoints/styles/ink.json": { notes: "from A1111" },
      "checkpoints/styles/ink.txt": "about ink",
      "checkpoints/colors.safetensors": file(vaeShapes()),
      "unet/bundle.safetensors": file(checkpointShapes("flux")),
    });
    const before = await app.disk.snapshot("checkpoints");
    const move = async (name: string) =>
      await app.request("POST", "checkpoints/move-to-proper-folder", {
        body: { file_path: (await app.item(name, "checkpoints")).file_path },
      });
    expect((await app.list({}, "checkpoints")).map((item) => item.belongs_in)).toEqual([null, "vae", "loras"]);
    expect(await move("bundle")).toMatchObject({ status: 400 });
    expect(await move("colors")).toMatchObject({
      status: 409,
      json: { error: expect.stringContaining("no vae folder") },
    });

    const { json } = await move("ink");
    expect(await app.list()).toMatchObject([{ folder: "styles", notes: "from A1111", belongs_in: null }]);
    expect(await app.disk.files("checkpoints")).toEqual(["colors.safetensors"]);
    expect(await app.names({}, "checkpoints")).toEqual(["bundle", "colors"]);

    await app.post(`history/${json.operation_id}/undo`);
    expect(await app.disk.snapshot("checkpoints")).toEqual(before);
    expect(await app.list()).toEqual([]);
    expect(await app.item("ink", "checkpoints")).toMatchObject({ belongs_in: "loras" });
  });

  it("pairs the high- and low-noise files of Wan, and nothing else", async () => {
    const pairs = [
      ["orbit_high_noise", "orbit_low_noise"],
      ["WalkHighNoise-e80", "WalkLowNoise-e65"],
      ["high_heels_HIGH_v2", "high_heels_LOW_v2"],
      ["high/spin_H", "low/spin_L"],
      ["t2v/high_noise_model", "t2v/low_noise_model"],
      ["i2v/high_noise_model", "i2v/low_noise_model"],
      ["a1b2", "c3d4"],
    ];
    const single = ["highlight", "flow", "orbit_v2_high_noise", "other/high_noise_model"];
    await using app = await testApp({
      ...Object.fromEntries([...pairs.flat(), ...single].map((stem) => [`loras/${stem}.safetensors`, wan()])),
      "loras/a1b2.civitai.info": { id: 1, modelId: 7, name: "I2V High" },
      "loras/c3d4.civitai.info": { id: 2, modelId: 7, name: "I2V Low" },
      "loras/key_high.safetensors": sdxl(),
      "loras/key_low.safetensors": sdxl(),
    });
    const path = (stem: string) => app.disk.path(`loras/${stem}.safetensors`);
    const otherHalf = async (stem: string) => (await app.get("loras/pair", { file_path: path(stem) })).other_half;
    for (const [high, low] of pairs) {
      expect(await otherHalf(high!)).toMatchObject({ file_path: path(low!), noise: "low" });
      expect(await otherHalf(low!)).toMatchObject({ file_path: path(high!), noise: "high" });
    }
    for (const stem of [...single, "key_high"]) expect(await otherHalf(stem), stem).toBeNull();
  });
});

describe("other tools' side files", () => {
  const A1111 = { "activation text": "sumi, ink wash", "preferred weight": 0.7, "notes": "best at night" };
  const library = () => ({
    "loras/a1111.safetensors": sdxl(),
    "loras/a1111.json": { ...A1111, "negative text": "blurry", "description": "Soft ink" },
    "loras/swarm.safetensors": sdxl(),
    "loras/swarm.swarm.json": {
      "modelspec.title": "Swarm Ink",
      "modelspec.author": "maker",
      "modelspec.trigger_phrase": "swarmy",
      "modelspec.usage_hint": "low weight",
      "modelspec.tags": "style,ink",
    },
    "loras/matrix.safetensors": sdxl(),
    "loras/matrix.cm-info.json": {
      ModelId: 10,
      VersionId: 11,
      ModelName: "Fetched",
      UserTitle: "My Title",
      BaseModel: "Pony",
      Tags: ["style"],
      TrainedWords: ["mtx"],
      ModelType: "LoCon",
      Source: 0,
    },
    "loras/matrix.civitai.info": {},
    "loras/helper.safetensors": sdxl(),
    "loras/helper.civitai.info": { id: 2, modelId: 1, trainedWords: ["hlp"], model: { name: "Helper Ink" } },
    "loras/helper.json": { notes: "mine" },
  });
  const EXPECTED = [
    {
      model_name: "a1111",
      notes: "best at night\n\nNegative prompt: blurry",
      usage_tips: '{"strength":0.7}',
      civitai: { trainedWords: ["sumi", "ink wash"] },
    },
    { model_name: "Helper Ink", notes: "mine", civitai: { id: 2, trainedWords: ["hlp"] } },
    {
      model_name: "My Title",
      base_model: "Pony",
      tags: ["style"],
      sub_type: "locon",
      license_flags: null,
      civitai: { id: 11, modelId: 10, trainedWords: ["mtx"] },
    },
    {
      model_name: "Swarm Ink",
      creator: "maker",
      notes: "low weight",
      tags: ["style", "ink"],
      civitai: { trainedWords: ["swarmy"] },
    },
  ];

  it("keeps names, notes and trigger words, also through an edit, and never changes the files", async () => {
    await using app = await testApp(library());
    const before = await app.disk.snapshot("loras");
    expect(await app.list()).toMatchObject(EXPECTED);
    for (const { file_path } of await app.list()) await app.post("loras/save-metadata", { file_path, favorite: true });
    await app.hashed();
    expect(await app.list()).toMatchObject(EXPECTED);
    expect(await app.disk.snapshot("loras")).toMatchObject(before);
  });

  it("fills what upstream's sidecar left blank, but not what the user cleared", async () => {
    await using app = await testApp({
      ...library(),
      "loras/swarm.metadata.json": { model_name: "swarm", notes: "", tags: [], base_model: "Unknown", civitai: null },
    });
    const { file_path, ...item } = await app.item("swarm");
    expect(item).toMatchObject({ ...EXPECTED[3], base_model: "SDXL 1.0" });
    const cleared = { model_name: "swarm", notes: "", tags: [], civitai: { trainedWords: [] } };
    await app.post("loras/save-metadata", { file_path, ...cleared });
    expect(await app.item("swarm")).toMatchObject(cleared);
  });

  it("reads them however they were saved, and names one that is broken", async () => {
    const saved = Object.values(SAVED_AS).flatMap((save, index) => [
      [`loras/${index}.safetensors`, sdxl()],
      [`loras/${index}.JSON`, save(JSON.stringify(A1111, null, 2))],
    ]);
    await using app = await testApp({
      ...Object.fromEntries(saved),
      "loras/broken.safetensors": sdxl(),
      "loras/broken.swarm.json": '{\n"title": }',
      "loras/list.safetensors": sdxl(),
      "loras/list.json": [1, 2],
    });
    expect(await app.list()).toMatchObject([
      ...Object.values(SAVED_AS).map(() => ({ notes: "best at night", problems: [] })),
      { problems: [{ message: expect.stringContaining("broken.swarm.json, line 2") }] },
      { notes: "", problems: [] },
    ]);
  });
});
