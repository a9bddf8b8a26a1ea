import { ARCHITECTURE_RULES, TEXT_ONLY_RULES } from "../../src/formats/identify/architecture_rules.ts";
import { ARCHITECTURES, buildOfLabel, labelOfBuild } from "../../src/formats/identify/architectures.ts";
import { STANDALONE_RULES } from "../../src/formats/identify/type_rules.ts";
import { Disk } from "../support/disk.ts";
import { cli } from "../support/test_app.ts";
import { describe, expect, fc, it, needsSharedData, shared } from "../support/testing.ts";
import { denoiserShapes, examine, file, loraShapes, type Shapes, sharedShapes, vaeShapes } from "./support.ts";

const identityOf = (shapes: Shapes) => examine("a.safetensors", file(shapes)).identity!;

type Scheme = (layer: string, outputs: number, inputs: number) => Shapes;

const flat = (layer: string) => layer.replaceAll(".", "_");
const pair = (name: (layer: string) => string, down: string, up: string): Scheme => (layer, outputs, inputs) => ({
  [name(layer) + down]: [8, inputs],
  [name(layer) + up]: [outputs, 8],
});
const kohya = pair((layer) => `lora_unet_${flat(layer)}`, ".lora_down.weight", ".lora_up.weight");

/** How each trainer names and shapes the adapter of one layer, with the form that it is. */
const SCHEMES: [string, Scheme][] = [
  ["LoRA", kohya],
  ["LoRA", pair((layer) => `lora_transformer_${flat(layer)}`, ".lora_down.weight", ".lora_up.weight")],
  ["LoRA", pair((layer) => `diffusion_model.${layer}`, ".lora_A.weight", ".lora_B.weight")],
  ["LoRA", pair((layer) => `base_model.model.${layer}`, ".lora_A.default.weight", ".lora_B.default.weight")],
  ["LoRA", pair((layer) => `transformer.${layer}`, ".lora.down.weight", ".lora.up.weight")],
  ["LoRA", pair((layer) => `unet.${layer}`, "_lora.down.weight", "_lora.up.weight")],
  ["LoRA", pair((layer) => `pipe.dit.${layer}`, ".lora_A", ".lora_B")],
  ["LoRA", pair((layer) => `lora_unet_${flat(layer)}_`, ".lora_down.weight", ".lora_up.weight")],
  ["DoRA", (layer, ...size) => ({ ...kohya(layer, ...size), [`lora_unet_${flat(layer)}.dora_scale`]: [1, size[1]] })],
  ["LoHa", pair((layer) => `lycoris_${flat(layer)}`, ".hada_w1_b", ".hada_w1_a")],
  ["LoKr", (layer, outputs, inputs) => ({
    [`lycoris_${flat(layer)}.lokr_w1`]: [4, 4],
    [`lycoris_${flat(layer)}.lokr_w2`]: [outputs / 4, inputs / 4],
  })],
  ["LoKr", (layer, outputs, inputs) => ({
    [`${layer}.lokr_w1`]: [4, 4],
    [`${layer}.lokr_w2_a`]: [outputs / 4, 8],
    [`${layer}.lokr_w2_b`]: [8, inputs / 4],
  })],
  ["Difference", (layer, outputs, inputs) => ({ [`diffusion_model.${layer}.diff`]: [outputs, inputs] })],
];

/** The matrices in the blocks of a denoiser, each adapted by the scheme. */
function adapter(denoiser: Shapes, scheme: Scheme): Shapes {
  const layers = Object.entries(denoiser).filter(([key, { length }]) => length === 2 && /\d.*\.weight$/.test(key));
  return Object.fromEntries(
    layers.flatMap(([key, [outputs, inputs]]) => Object.entries(scheme(key.slice(0, -7), outputs!, inputs!))),
  );
}

function stack(blocks: number, layers: Shapes): Shapes {
  return Object.fromEntries(
    Array.from({ length: blocks }).flatMap((_, block) =>
      Object.entries(layers).map(([name, shape]) => [`${name.replace("#", String(block))}.weight`, shape])
    ),
  );
}

/** Layers of families that are easily taken for one another. */
const LOOK_ALIKES: [string | undefined, Shapes][] = [
  ["sd1", denoiserShapes("sd1")],
  ["sd2", stack(3, { "down_blocks.#.attentions.0.transformer_blocks.0.attn2.to_k": [320, 1024] })],
  ["sdxl", denoiserShapes("sdxl")],
  ["sdxl", stack(10, { "mid_block.attentions.0.transformer_blocks.#.attn1.to_q": [1280, 1280] })],
  [undefined, stack(3, { "down_blocks.#.attentions.0.transformer_blocks.0.attn1.to_q": [320, 320] })],
  ["flux", denoiserShapes("flux")],
  ["flux", stack(19, { "double_blocks.#.img_attn.qkv": [9216, 3072] })],
  ["hunyuan-video", stack(20, { "double_blocks.#.img_attn_qkv": [9216, 3072] })],
  ["flux2", stack(20, { "single_blocks.#.linear1": [27648, 3072] })],
  [undefined, stack(5, { "double_blocks.#.img_attn.qkv": [9216, 3072] })],
  ["qwen-image", stack(60, { "transformer_blocks.#.attn.to_q": [3072, 3072] })],
  ["sd3", stack(38, { "transformer_blocks.#.attn.to_q": [2432, 2432] })],
  [undefined, stack(1, { "transformer_blocks.#.attn.to_q": [3072, 3072] })],
  ["wan", denoiserShapes("wan")],
  ["z-image", stack(30, { "layers.#.attention.qkv": [11520, 3840] })],
  ["lumina2", stack(26, { "layers.#.attention.qkv": [3840, 2304] })],
  [undefined, stack(26, { "layers.#.attention.qkv": [3000, 1000] })],
  ["ernie-image", stack(36, { "layers.#.self_attention.to_q": [4096, 4096] })],
  ["hidream", stack(16, { "double_stream_blocks.#.block.attn1.to_q": [2560, 2560] })],
];

describe("the rules", () => {
  it("tell look-alikes apart under every trainer's names, and give no answer where the layers cannot decide", () => {
    for (const [architecture, denoiser] of LOOK_ALIKES) {
      const whole = identityOf(denoiser);
      expect([whole.type, whole.architecture]).toEqual([architecture && "diffusion_model", architecture]);
      for (const [form, scheme] of SCHEMES) {
        const shapes = adapter(denoiser, scheme);
        const found = identityOf(shapes);
        expect([found.type, found.architecture, found.form], Object.keys(shapes)[0]).toEqual([
          "lora",
          architecture,
          form,
        ]);
      }
    }
  });

  it("know the other types of file", () => {
    const lowRank = { "lora_up": [3072, 32], "lora_down": [3072, 32], "qweight": [3072, 1536] };
    const cases: [Shapes, string | undefined, string?][] = [
      [{ ...denoiserShapes("sdxl"), "zero_convs.0.0.weight": [320, 320, 1, 1] }, "controlnet", "sdxl"],
      [{ ...loraShapes("sdxl"), lora_controlnet: [0] }, "controlnet", "sdxl"],
      [{ ...loraShapes("sd1"), "bundle_emb.ink.string_to_param.*": [4, 768] }, "lora", "sd1"],
      [{ ...loraShapes("sd1"), "ip_adapter.1.to_k_ip.weight": [320, 768] }, "ip_adapter"],
      [
        { ...denoiserShapes("flux"), "distilled_guidance_layer.in_proj.weight": [5120, 64] },
        "diffusion_model",
        "chroma",
      ],
      [Object.fromEntries(Object.entries(lowRank).map(([end, shape]) => [`qkv.${end}`, shape])), undefined],
      [{ "model.diffusion_model.new_family.weight": [7, 7], ...vaeShapes("vae.") }, "checkpoint"],
      [vaeShapes("first_stage_model."), "vae"],
      [{ clip_l: [4, 768], clip_g: [4, 1280] }, "embedding", "sdxl"],
      [{ "<my-cat>": [1024] }, "embedding", "sd2"],
      [{ "model.0.weight": [64, 3, 3, 3], "model.1.sub.0.RDB1.conv1.0.weight": [32, 64, 3, 3] }, "upscaler"],
      [{ "enc.blk.0.attn_q.weight": [4096, 4096] }, "text_encoder"],
      [{ "model.language_model.embed_tokens.weight": [248320, 2048] }, "text_encoder"],
      [{ "model.embed_tokens.weight": [151936, 4096], "fm.timestep_embedder.mlp.0.weight": [4096, 256] }, undefined],
      [{ "classifier.weight": [10, 768] }, undefined],
      [{}, undefined],
    ];
    for (const [shapes, type, architecture] of cases) {
      const found = identityOf(shapes);
      expect([found.type, found.architecture], Object.keys(shapes).at(-1)).toEqual([type, architecture]);
    }
  });

  it("give the same answer in any order of tensors", () => {
    const mixed = Object.entries({ ...loraShapes("sdxl", 4), ...loraShapes("sd1", 16), ...vaeShapes() });
    fc.assert(fc.property(fc.shuffledSubarray(mixed, { minLength: 1 }), (entries) => {
      expect(identityOf(Object.fromEntries(entries))).toEqual(identityOf(Object.fromEntries(entries.toSorted())));
    }));
  });

  it("name only architectures of the table, whose labels lead back to them", () => {
    const rules = [...ARCHITECTURE_RULES, ...TEXT_ONLY_RULES, ...STANDALONE_RULES];
    const named = rules.filter(({ architecture }) => architecture);
    expect(new Set(named.map(({ architecture }) => architecture))).toEqual(new Set(Object.keys(ARCHITECTURES)));
    for (const rule of named) expect(buildOfLabel(labelOfBuild(rule)!).architecture).toBe(rule.architecture);
  });
});

describe("real headers", needsSharedData, () => {
  it("are all identified under a neutral name, without metadata and in reverse order", async () => {
    const expected = Object.entries<Record<string, string>>(
      JSON.parse(await Deno.readTextFile(shared("data/headers/expected.json"))),
    );
    await using disk = await Disk.create();
    const files: string[] = [];
    for (const [name, { coverage }] of expected) {
      const neutral = `${files.length}${name.endsWith(".pt") ? ".pt" : ".safetensors"}`;
      const bytes = coverage === "file"
        ? await Deno.readFile(shared(`data/headers/${name}`))
        : file(Object.fromEntries(Object.entries(sharedShapes(name)).reverse()));
      await disk.write({ [neutral]: bytes });
      files.push(disk.path(neutral));
    }
    const { code, out } = await cli(disk, ["identify", "--json", ...files]);
    const found: Record<string, string>[] = JSON.parse(out);
    expect(found.map(({ kind, architecture }, index) => [expected[index]![0], kind, architecture]))
      .toEqual(expected.map(([name, { kind, family }]) => [name, kind, family ?? null]));
    expect(code).toBe(0);
  });

  it("give their family to a LoRA of their layers in every scheme", () => {
    const denoisers = {
      "dit-anima": "anima",
      "dit-flux": "flux",
      "dit-flux2-klein-9b": "flux2",
      "dit-z-image-turbo": "z-image",
      "unet-sdxl-diffusers": "sdxl",
    };
    for (const [name, architecture] of Object.entries(denoisers)) {
      const layers = Object.entries(sharedShapes(name)).map(([key, shape]) => [key.replace(/^net\./, ""), shape]);
      for (const [, scheme] of SCHEMES) {
        expect(identityOf(adapter(Object.fromEntries(layers), scheme))).toMatchObject({ type: "lora", architecture });
      }
    }
  });
});
