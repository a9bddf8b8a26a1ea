import { sep } from "node:path";
import type { NeededModel } from "../../src/http/routes/recipes/needs.ts";
import { Disk } from "../support/disk.ts";
import { lora, model, SAVED_AS, sha256 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { cli } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { apiWorkflow, BIG_SEED, BLANK, comfyPicture, form, generated, GLOW, recipeApp, uiWorkflow } from "./support.ts";

const outcomes = (models: NeededModel[]) =>
  Object.fromEntries(models.map(({ name, status, local_name }) => [name, [status, local_name?.replaceAll(sep, "/")]]));

describe("needs", () => {
  it("tells present from elsewhere and missing, and saves a copy with the local names", async () => {
    await using app = await recipeApp({
      ...model("loras/my_neon", { model_name: "neon_v3" }),
      "loras/old.pt": lora(),
      "loras/a/pytorch_lora_weights.safetensors": lora(),
      "checkpoints/strayed.safetensors": lora(),
      "embeddings/bad/hands.pt": lora(),
    });
    const loras = [
      "styles\\ink.safetensors",
      "sdxl/GLOW.safetensors",
      "neon_v3.safetensors",
      "old.pt",
      "strayed.safetensors",
      "b/pytorch_lora_weights.safetensors",
      "../checkpoints/meadow.ckpt",
    ];
    const graph = apiWorkflow({ loras, text: "embedding:hands, embedding:feet <lora:ink:1>" });
    const text = JSON.stringify(graph, null, 1).replace('"seed": 5', `"seed": ${BIG_SEED}`);
    await app.disk.write({ "flow.json": text });
    const needs = (...args: string[]) => app.cli("needs", ...args, "--json");

    const { code, out } = await needs(app.disk.path("flow.json"), "--save", app.disk.path("local.json"));
    const { models } = JSON.parse(out);
    expect(code).toBe(1);
    expect(outcomes(models)).toEqual({
      "meadow.safetensors": ["present", "meadow.safetensors"],
      "styles\\ink.safetensors": ["present", "styles/ink.safetensors"],
      "sdxl/GLOW.safetensors": ["elsewhere", "glow.safetensors"],
      "neon_v3.safetensors": ["elsewhere", "my_neon.safetensors"],
      "old.pt": ["present", "old.pt"],
      "strayed.safetensors": ["elsewhere", undefined],
      "b/pytorch_lora_weights.safetensors": ["missing", undefined],
      "../checkpoints/meadow.ckpt": ["missing", undefined],
      "hands": ["present", "hands"],
      "feet": ["missing", undefined],
      "ink": ["present", "ink"],
    });
    const copy = await app.disk.text("local.json");
    expect(copy).toContain(BIG_SEED);
    expect([0, 1, 2].map((index) => JSON.parse(copy)[`l${index}`].inputs.lora_name))
      .toEqual([`styles${sep}ink.safetensors`, "glow.safetensors", "my_neon.safetensors"]);
    expect(await needs(app.disk.path("flow.json"), "--save", app.disk.path("local.json")))
      .toMatchObject({ code: 1, err: expect.stringContaining("already exists") });

    for (const [way, save] of Object.entries(SAVED_AS)) {
      expect((await app.post("needs", form(save(text)))).models, way).toEqual(models);
    }
    expect((await app.post("needs", form(comfyPicture(graph)))).models).toEqual(models);
  });

  it("reads the models of a picture without a workflow, and says when there are none", async () => {
    await using app = await recipeApp({ "a.png": generated("<lora:INK:1>"), "plain.png": BLANK, "x.json": "[1]" });
    const found = await app.cli("needs", app.disk.path("a.png"), "--json");
    expect([found.code, JSON.parse(found.out).models])
      .toMatchObject([0, [{ name: "meadow", status: "present" }, { name: "INK", status: "present" }]]);
    expect(await app.cli("needs", app.disk.path("plain.png")))
      .toMatchObject({ code: 0, out: expect.stringContaining("has no workflow") });
    expect(await app.cli("needs", app.disk.path("x.json")))
      .toMatchObject({ code: 1, err: expect.stringContaining("x.json is not a ComfyUI workflow") });
  });

  it("works without a library", async () => {
    await using disk = await Disk.create({ "flow.json": apiWorkflow() });
    const { code, out } = await cli(disk, ["needs", disk.path("flow.json"), "--json", "--data-dir", disk.path("data")]);
    expect([code, JSON.parse(out).models])
      .toMatchObject([1, [{ name: "meadow.safetensors", active: true, status: "missing", url: null }]]);
  });

  it("finds a renamed file by the hash at its source, but only when asked", async () => {
    await using net = await StandIn.start();
    net.addRepo("org/pack", { "split/shine.safetensors": GLOW });
    await using app = await recipeApp({}, net.options());
    const url = "https://huggingface.co/org/pack/resolve/main/split/shine.safetensors";
    const body = form(uiWorkflow([["LoraLoader", "shine.safetensors", "loras", url]]));
    expect((await app.post("needs", body)).models).toMatchObject([{ status: "missing", url, can_download: true }]);
    expect(net.huggingface.requests).toEqual([]);
    expect(outcomes((await app.post("needs?look_up=true", body)).models))
      .toEqual({ "shine.safetensors": ["elsewhere", "glow.safetensors"] });
  });

  it("downloads what is missing to where the workflow looks for it", async () => {
    await using net = await StandIn.start();
    const vae = lora(), neon = lora(), hf = "https://huggingface.co/org/pack/resolve/main";
    net.addRepo("org/pack", { "split/ae.safetensors": vae, "off.safetensors": lora() });
    net.publish({ versions: [{ id: 77, bytes: neon, fileName: "other name.safetensors" }] });
    await using app = await recipeApp({
      "vae/": "",
      "flow.json": uiWorkflow([
        ["VAELoader", "ae.safetensors", "vae", `${hf}/split/ae.safetensors`],
        ["LoraLoader", "city/neon.safetensors", "loras", "https://civitai.com/api/download/models/77"],
        ["LoraLoader", "off.safetensors", "loras", `${hf}/off.safetensors`, 4],
        ["LoraLoader", "../up.safetensors", "loras", `${hf}/off.safetensors`],
        ["CLIPLoader", "t5.safetensors", "text_encoders", `${hf}/t5.safetensors`],
      ]),
    }, net.options());
    const { code, out } = await app.cli("needs", app.disk.path("flow.json"), "--download", "--json");
    const { models, problems } = JSON.parse(out);
    expect(models.map(({ status }) => status)).toEqual(["present", "present", "missing", "missing", "missing"]);
    expect([code, problems]).toEqual([1, [expect.stringContaining('".." cannot be a name')]]);
    expect(models[4]).toMatchObject({ has_folder: false, can_download: false });
    expect(await app.disk.snapshot())
      .toMatchObject({ "vae/ae.safetensors": sha256(vae), "loras/city/neon.safetensors": sha256(neon) });
  });
});
