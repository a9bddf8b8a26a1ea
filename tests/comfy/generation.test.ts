import { parametersText } from "../../src/comfy/generation_text.ts";
import { readA1111 } from "../../src/formats/generation/a1111.ts";
import { lora, model, PNG, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { after, before, describe, expect, fc, it } from "../support/testing.ts";
import { node, sampler, textToImage } from "./runs.ts";

const hash = (content: string) => sha256(lora(content)).slice(0, 10).toUpperCase();

describe("the settings of a saved image", () => {
  let app: TestApp;
  before(async () => {
    const onCivitai = (id: number, base_model: string) => ({ base_model, civitai: { id, modelId: 1, name: "v2" } });
    app = await testApp({
      ...model("checkpoints/base", onCivitai(11, "SDXL 1.0"), lora("base")),
      ...model("loras/styles/ink", onCivitai(22, "Pony"), lora("ink")),
      ...model("loras/old/ink", {}, lora("namesake")),
      "loras/oil.safetensors": lora("oil"),
    });
  });
  after(() => app[Symbol.asyncDispose]());

  const described = (changed: object = {}, more: object = {}) =>
    app.post("comfy/images/describe", { prompt: textToImage(changed), node_id: "save", ...more });

  it("are written as Civitai reads them, with the hash of the very file and every digit of the seed", async () => {
    const seed = JSON.rawJSON("18446744073709551615");
    const { parameters } = await described({ sampler: sampler({ seed }) }, { add_loras_to_prompt: true });
    expect(parameters.split("\n")).toEqual([
      "a 猫",
      "<lora:ink:0.8>",
      "Negative prompt: blurry",
      "Steps: 20, Sampler: Euler a Karras, CFG scale: 4.5, Seed: 18446744073709551615, Size: 832x1216, Clip skip: 1, " +
      `Model hash: ${hash("base")}, Model: base, Hashes: {"model":"${hash("base")}","LORA:ink":"${hash("ink")}"}, ` +
      'Version: ComfyUI, Civitai resources: [{"air":"urn:air:sdxl:checkpoint:civitai:1@11","versionName":"v2"},' +
      '{"weight":0.8,"air":"urn:air:pony:lora:civitai:1@22","versionName":"v2"}], Lora weights: "ink: 0.8"',
    ]);
  });

  it("prefer what the nodes computed to what the prompt shows", async () => {
    const { metadata, parameters } = await described({
      draw: node("Lora Randomizer (LoraManager)", { loras: { __value__: [{ name: "styles/ink", strength: 1 }] } }),
      lora: node("Lora Loader (LoraManager)", { model: ["base", 0], lora_stack: ["draw", 0] }),
      base: node("Random Checkpoint Loader (LoraManager)", { ckpt_name: "base.safetensors" }),
      positive: node("Prompt (LoraManager)", { clip: ["base", 1], text: "a {cat|dog}" }),
      list: node("NumberOutputList", { start: 1 }),
      sampler: sampler({ cfg: ["list", 1] }),
    }, {
      results: {
        lora: { loras: [["oil.safetensors", 0.5, 1]] },
        base: { models: ["far/other.safetensors"] },
        positive: { texts: ["a dog"] },
      },
      wired: { sampler: { cfg: [9] } },
      list_lora_hashes: true,
    });
    expect(metadata).toMatchObject({ prompt: "a dog", loras: "<lora:oil:0.5>", checkpoint: "other", cfg_scale: 9 });
    expect(parameters).toContain(`Lora hashes: "oil: ${hash("oil")}"`);
  });

  it("come from the first pass of the image's own branch, unless a marker says otherwise", async () => {
    const changed = {
      unrelated: sampler({ seed: 1 }),
      preview: node("PreviewImage", { images: ["unrelated", 0] }),
      refiner: node("CheckpointLoaderSimple", { ckpt_name: "refiner.safetensors" }),
      second: sampler({ seed: 2, model: ["refiner", 0], latent_image: ["sampler", 0] }),
      decode: node("VAEDecode", { samples: ["second", 0] }),
      note: node("PrimitiveString", { value: "my words" }),
    };
    expect((await described(changed)).metadata).toMatchObject({ seed: "7", checkpoint: "base", prompt: "a 猫" });
    const markers = { second: "meta_primary_sampler", note: "meta_positive_prompt", positive: "meta_negative_prompt" };
    expect((await described(changed, { markers })).metadata)
      .toMatchObject({ seed: "2", checkpoint: "refiner", prompt: "my words", negative_prompt: "a 猫" });
    expect((await described(changed, { markers: { refiner: "meta_primary_model" } })).metadata)
      .toMatchObject({ seed: "7", checkpoint: "refiner" });
  });

  it("give Flux's guidance as the CFG, and no LoRA for a tag that nothing applies", async () => {
    const { metadata } = await described({
      lora: node("UNETLoader", { unet_name: "flux.safetensors" }),
      words: node("CLIPTextEncode", { clip: ["base", 1], text: "a cat <lora:oil:1>" }),
      positive: node("FluxGuidance", { conditioning: ["words", 0], guidance: 3.5 }),
    });
    expect(metadata).toMatchObject({ cfg_scale: 3.5, checkpoint: "flux", loras: "" });
  });

  it("are replaced by the filled fields of Metadata Overwrite", async () => {
    const empty = { prompt: "", seed: 0, steps: 0, cfg_scale: 0, sampler: "", model: "", loras: "", clip_skip: -25 };
    const overwrite = (fields: object) => node("Metadata Overwrite (LoraManager)", { ...empty, ...fields });
    expect(await described({ fix: overwrite({}) })).toEqual(await described());
    const { metadata, parameters } = await described({
      other: node("UNETLoader", { unet_name: "a, b.safetensors" }),
      choice: node("KSamplerSelect", { sampler_name: "heun" }),
      fix: overwrite({
        steps: 4,
        clip_skip: -2,
        loras: "<lora:oil:0.3>",
        model: ["other", 0],
        sampler: ["choice", 0],
        additional_data: "Author: Kim\r\nLicence: CC0\n",
      }),
    });
    expect(metadata).toMatchObject({ prompt: "a 猫", seed: "7", steps: 4, sampler: "heun", loras: "<lora:oil:0.3>" });
    expect(parameters).toContain('Clip skip: 2, Author: Kim, Licence: CC0, Model: "a, b", Hashes');
  });

  it("make a recipe whose LoRA is the file that was used", async () => {
    const body = { prompt: textToImage(), node_id: "save", image_base64: PNG.toBase64() };
    const recipe = await app.get(`recipe/${(await app.post("comfy/images/recipe", body)).recipe_id}`);
    expect(recipe.loras).toMatchObject([{ strength: 0.8, hash: sha256(lora("ink")), inLibrary: true }]);
    expect(recipe.gen_params.prompt).toBe("a 猫");
    const refused = await app.request("POST", "comfy/images/recipe", { body: { ...body, image_base64: "AAAA" } });
    expect(refused.status).toBe(400);
  });

  it("are empty, and no failure, for a graph with a cycle or without the node", async () => {
    const cycle = { a: node("A", { text: ["save", 0] }), save: node("B", { images: ["a", 0] }), c: 5 };
    for (const prompt of [cycle, {}]) {
      const { metadata } = await app.post("comfy/images/describe", { prompt, node_id: "save" });
      expect(metadata).toMatchObject({ prompt: "", seed: null, checkpoint: null });
    }
  });

  it("read back as they were written", () => {
    const name = fc.stringMatching(/^[a-z墨][\w ()墨-]{0,12}[a-z]$/);
    const versionId = fc.option(fc.integer({ min: 1 }), { nil: undefined });
    const loras = fc.uniqueArray(fc.record({ name, weight: fc.constantFrom(1, 0.5, -2), versionId }), {
      selector: ({ name }) => name.toLowerCase(),
    });
    fc.assert(fc.property(name, loras, fc.boolean(), (prompt, loras, addLorasToPrompt) => {
      const checkpoint = { name: `${prompt}, "v2"` };
      const written = { tool: "comfyui", prompt, steps: 4, seed: "0", checkpoint, loras };
      const read = readA1111(parametersText(written, { addLorasToPrompt, listLoraHashes: false }))!;
      const facts = (list: typeof read.loras) => list.map((one) => `${one.name} ${one.weight} ${one.versionId}`).sort();
      expect(read).toMatchObject({ tool: "comfyui", seed: "0", steps: 4, checkpoint });
      expect(facts(read.loras)).toEqual(facts(loras));
    }));
  });
});
