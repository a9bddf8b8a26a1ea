import { Buffer } from "node:buffer";
import { deflateSync, gzipSync } from "node:zlib";
import { AppError } from "../../src/formats/errors.ts";
import { readA1111 } from "../../src/formats/generation/a1111.ts";
import { readCivitaiMeta } from "../../src/formats/generation/civitai_meta.ts";
import { readGraph } from "../../src/formats/generation/comfyui.ts";
import { readImage } from "../../src/formats/generation/read_image.ts";
import { textsOf } from "../../src/formats/images/container.ts";
import { encodeExif } from "../../src/formats/images/exif.ts";
import { decodePixels } from "../../src/formats/images/pixels.ts";
import { pngChunk, withTexts } from "../../src/formats/images/write_texts.ts";
import { MIB } from "../../src/formats/limits.ts";
import { titleFrom } from "../../src/formats/recipes/recipe_document.ts";
import { fingerprintOf, strengthText } from "../../src/formats/recipes/recipe_file.ts";
import { renameModels } from "../../src/formats/workflows/rename.ts";
import { graphOf, modelsOf, parseWorkflow } from "../../src/formats/workflows/workflow.ts";
import { picture, utf8 } from "../support/fixtures.ts";
import { describe, expect, fc, it } from "../support/testing.ts";
import { apiWorkflow, BIG_SEED, BLANK, comfyPicture, generated, png, withChunk } from "./support.ts";

const WEBP = Uint8Array.fromBase64("UklGRiQAAABXRUJQVlA4IBgAAAAwAQCdASoBAAEAAwA0JaQAA3AA/vuUAAA=");
const JPEG = await picture("jpeg", 16, 16, "image/jpeg");

const read = async (bytes: Uint8Array<ArrayBuffer>) => (await readImage(bytes, "x")).generation;
const withText = (key: string, value: string | object) =>
  withChunk(BLANK, "tEXt", Buffer.from(`${key}\0${typeof value === "string" ? value : JSON.stringify(value)}`));

/** Whatever the input, the only error is one that tells the user why. */
async function resultOrCause(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
  }
}

describe("reading images", () => {
  it("gives back any text that was written into a PNG, a JPEG or a WebP, and only the last", () => {
    const text = fc.string({ unit: "grapheme", minLength: 1 }).map((some) => `a fox ${some}.`);
    fc.assert(fc.property(fc.constantFrom(BLANK, JPEG, WEBP), text, (image, parameters) => {
      const texts = textsOf(withTexts(withTexts(image, { parameters: "old" })!, { parameters })!);
      expect([[...texts.byKey.values()], texts.problems.size]).toEqual([[parameters], 0]);
    }));
  });

  it("reads back any settings in A1111's form, with the seed exact", () => {
    const words = fc.stringMatching(/^[a-z][a-z ,:()\n]{0,40}[a-z]$/);
    const loras = fc.uniqueArray(
      fc.record({
        name: fc.stringMatching(/^[a-z][a-z_\d-]{0,12}$/),
        weight: fc.integer({ min: -200, max: 200 }).map((n) => n / 100),
      }),
      { selector: ({ name }) => name },
    );
    const seeds = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }).map(String);
    fc.assert(
      fc.property(
        words,
        words,
        loras,
        seeds,
        fc.constantFrom("\n", "\r\n"),
        (start, negativePrompt, loras, seed, end) => {
          const prompt = start + loras.map(({ name, weight }) => ` <lora:${name}:${weight}>`).join("");
          const text =
            `${prompt}\nNegative prompt: ${negativePrompt}\nSteps: 9, Note: "a, Seed: 1", Seed: ${seed}, Model: m`;
          expect(readA1111(text.replaceAll("\n", end))).toMatchObject({
            prompt,
            negativePrompt,
            seed,
            steps: 9,
            loras,
          });
        },
      ),
    );
  });

  it("gives a result or a cause for a file that is cut short or damaged anywhere", async () => {
    const images = [BLANK, JPEG, WEBP].map((image) => generated("<lora:a:1>", "", image)).concat(
      comfyPicture(apiWorkflow()),
    );
    const damage = fc.array(fc.tuple(fc.nat(900), fc.constantFrom(0, 1, 0x22, 0x7f, 0xff)), { maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...images), damage, fc.nat(1500), (image, changes, length) => {
        const bytes = image.slice(0, length);
        for (const [at, value] of changes) bytes[at] = value;
        return resultOrCause(async () => [await readImage(bytes, "x"), withTexts(bytes, { parameters: "x" })]);
      }),
      { numRuns: 1000 },
    );
    expect(await readImage(generated("a fox").slice(0, 400), "x"))
      .toMatchObject({ generation: { prompt: "a fox" }, problems: ["The file is cut short."] });
  });

  it("stops inflating at the limit, and still reads the rest", async () => {
    const bomb = Buffer.concat([Buffer.from("workflow\0\0"), deflateSync(Buffer.alloc(20 * MIB))]);
    expect(await readImage(withChunk(generated("a fox"), "zTXt", bomb), "x"))
      .toMatchObject({ generation: { prompt: "a fox" }, problems: [expect.stringContaining("limit of 16 MiB")] });
  });

  it("decodes pixels only when the text says nothing", async () => {
    const payload = gzipSync("hidden\nSteps: 3, Seed: 4"), length = Buffer.alloc(4);
    length.writeUInt32BE(payload.length * 8);
    const bytes = Buffer.concat([utf8("stealth_pngcomp"), length, payload]);
    const stealthy = png(32, 32, (x, y) => [9, 9, 9, 254 | (bytes[x * 4 + (y >> 3)] ?? 0) >> 7 - y % 8 & 1]);
    expect(await read(stealthy)).toMatchObject({ prompt: "hidden", steps: 3 });
    const undecodable = stealthy.slice().fill(7, 45, 70);
    expect((await readImage(undecodable, "x")).problems).toEqual([expect.stringContaining("pixels cannot be read")]);
    expect((await readImage(generated("stated", "", undecodable), "x")).problems).toEqual([]);
  });

  it("shrinks a picture to the mean of each area", async () => {
    const { width, height, data } = await decodePixels(png(3, 3, (x, y) => [x * 90, y * 90, 255]), "x", 2);
    expect([width, height, ...data]).toEqual([
      2,
      2,
      30,
      30,
      255,
      255,
      150,
      30,
      255,
      255,
      30,
      150,
      255,
      255,
      150,
      150,
      255,
      255,
    ]);
  });

  it("tells 16-bit grey from grey with alpha", async () => {
    const pixel = async (depth: number, colourType: number) => {
      const header = pngChunk("IHDR", Buffer.from([0, 0, 0, 1, 0, 0, 0, 1, depth, colourType, 0, 0, 0]));
      const chunks = [header, pngChunk("IDAT", deflateSync(Buffer.from([0, 200, 9]))), BLANK.subarray(-12)];
      return [...(await decodePixels(new Uint8Array(Buffer.concat([BLANK.subarray(0, 8), ...chunks])), "x")).data];
    };
    expect([await pixel(16, 0), await pixel(8, 4)]).toEqual([[200, 200, 200, 255], [200, 200, 200, 9]]);
  });

  it("knows each program by its keys", async () => {
    const exif = Buffer.from(encodeExif({ userComment: "fox\nSteps: 8, Seed: 5" }));
    const upscaled = {
      1: { class_type: "UpscaleModelLoader", inputs: { model_name: "urn:air:other:upscaler:civitai:1@2" } },
    };
    const settings = { prompt: "fox", seed: 5, steps: 8 };
    const written: [string, string, string | object][] = [
      ["swarmui", "parameters", { sui_image_params: settings }],
      ["fooocus", "parameters", { ...settings, version: "Fooocus v2" }],
      ["invokeai", "invokeai_metadata", { positive_prompt: "fox", seed: 5, steps: 8, app_version: "5" }],
      ["invokeai", "Dream", '"fox" -s 8 -S 5 -A k_lms'],
      ["novelai", "Comment", { ...settings, uc: "", scale: 5 }],
      ["diffusers", "parameters", { prompt: "fox", seed: 5, num_inference_steps: 8 }],
      ["sdnext", "parameters", "fox\nSteps: 8, Seed: 5, App: SD.Next"],
      ["a1111", "Raw profile type exif", `\nexif\n  ${exif.length}\n${exif.toString("hex").replace(/.{72}/g, "$&\n")}`],
      ["civitai", "prompt", { ...upscaled, extraMetadata: JSON.stringify(settings) }],
      ["comfyui", "prompt", JSON.stringify(apiWorkflow({ text: "fox" })).replace('"cfg":2', '"cfg":NaN')],
    ];
    for (const [tool, key, value] of written) {
      expect(await read(withText(key, value)), tool).toMatchObject({ tool, prompt: "fox", seed: "5", steps: 8 });
    }
    const latin1 = withChunk(BLANK, "tEXt", Buffer.from(`parameters\0café\nSteps: 1, Seed: ${BIG_SEED}`, "latin1"));
    expect(await read(latin1)).toMatchObject({ prompt: "café", seed: BIG_SEED });
  });

  it("survives any value under the keys that programs use", async () => {
    const keys =
      ("prompt seed steps uc scale c model lora loras image model_weights baseModel models sui_image_params " +
        "sui_models software version positive_prompt app_version mflux_version lora_paths num_inference_steps resources " +
        "civitaiResources hashes comfy Model use_stable_diffusion_model use_lora_model nodes extraMetadata").split(" ");
    const json = fc.dictionary(fc.constantFrom(...keys), fc.jsonValue({ maxDepth: 2 }), {
      minKeys: 4,
      maxKeys: 16,
      size: "max",
    });
    await fc.assert(fc.asyncProperty(json, async (value) => {
      await read(withText("parameters", value));
      await read(withText("parameters", `Recipe metadata: ${JSON.stringify(value)}`));
      expect(readCivitaiMeta(value).loras).toBeInstanceOf(Array);
    }));
  });
});

describe("reading workflows", () => {
  const id = fc.integer({ min: 0, max: 5 });
  const type = fc.constantFrom(
    "KSampler",
    "LoraLoader",
    "CLIPTextEncode",
    "SaveImage",
    "Reroute",
    "GetNode",
    "SetNode",
    "s0",
    "s1",
  );
  const name = fc.constantFrom("model", "positive", "seed", "steps", "text", "lora_name", "on_true", "switch", "value");
  const value = fc.oneof(fc.constantFrom("a.safetensors", "<lora:b:1>", "embedding:c"), fc.jsonValue({ maxDepth: 1 }));
  const api = fc.dictionary(
    id.map(String),
    fc.record({ class_type: type, inputs: fc.dictionary(name, fc.oneof(value, fc.tuple(id.map(String), fc.nat(1)))) }),
    { minKeys: 1 },
  );
  const end = fc.oneof(id, fc.constantFrom(-10, -20));
  const level = fc.record({
    nodes: fc.array(fc.record({
      id,
      type,
      mode: fc.constantFrom(0, 0, 2, 4),
      inputs: fc.array(fc.record({ name, link: id }), { maxLength: 3 }),
      widgets_values: fc.array(value, { maxLength: 3 }),
    })),
    links: fc.array(fc.tuple(id, end, fc.nat(1), end, fc.nat(1))),
  });
  const ui = fc.tuple(level, fc.array(level, { maxLength: 2 })).map(([top, inner]) => ({
    ...top,
    definitions: { subgraphs: inner.map((subgraph, index) => ({ ...subgraph, id: `s${index}` })) },
  }));

  it("ends on any graph, cycles included, and renames every model that it lists", async () => {
    await fc.assert(
      fc.asyncProperty(fc.oneof(api, ui), (graph) =>
        resultOrCause(() => {
          const document = parseWorkflow(JSON.stringify(graph), "x");
          readGraph(graphOf(document));
          const lists = () => modelsOf(document).some((model) => model.name === "a.safetensors");
          const wasListed = lists();
          renameModels(document, [{ from: "a.safetensors", to: "z.safetensors" }]);
          expect([lists(), modelsOf(document).some((model) => model.name === "z.safetensors")]).toEqual([
            false,
            wasListed,
          ]);
        })),
      { numRuns: 400 },
    );
  });

  it("follows a chain of any length, and refuses one past the limit", () => {
    const chain = (count: number) =>
      apiWorkflow({ loras: Array.from({ length: count }, (_, n) => `${n % 300}.safetensors`) });
    expect(readGraph(graphOf(chain(15_000))).loras).toHaveLength(300);
    expect(() => modelsOf(chain(20_001))).toThrow("more than 20,000 nodes");
  });

  it("opens subgraphs, and tells what is muted, bypassed or leads nowhere", () => {
    const node = (id: number, type: string, file?: string, link?: number, mode = 0) => ({
      id,
      type,
      mode,
      widgets_values: file ? [`${file}.safetensors`] : [],
      inputs: [{ name: "model", type: "MODEL", link }],
      outputs: [{ name: "MODEL", type: "MODEL" }],
    });
    const inner = {
      id: "sub",
      inputs: [{ name: "model", type: "MODEL" }],
      nodes: [node(1, "LoraLoader", "inside", 1)],
      links: [[1, -10, 0, 1, 0], [2, 1, 0, -20, 0]],
    };
    const nodes = [
      node(1, "UNETLoader", "base"),
      node(2, "LoraLoader", "bypassed", 1, 4),
      node(3, "sub", undefined, 2),
      node(4, "SaveImage", undefined, 3),
      node(5, "VAELoader", "loose"),
      node(6, "LoraLoader", "muted", 1, 2),
      node(7, "Note", "noted"),
    ];
    const links = [[1, 1, 0, 2, 0], [2, 2, 0, 3, 0], [3, 3, 0, 4, 0]];
    const models = modelsOf({ nodes, links, definitions: { subgraphs: [inner] } });
    expect(Object.fromEntries(models.map(({ name, active }) => [name.split(".")[0], active])))
      .toEqual({ base: true, inside: true, bypassed: false, loose: false, muted: false });
    const looped = { nodes, links, definitions: { subgraphs: [{ ...inner, nodes: [node(1, "sub")] }] } };
    expect(() => modelsOf(looped)).toThrow("contains itself");
  });

  it("reads a sampler that loads and saves by itself, a guider with two prompts, and a list of files", () => {
    const inputs = { ckpt_name: "m.safetensors", positive: "fox", seed: 1, steps: 2 };
    expect(readGraph(graphOf({ 1: { class_type: "KSamplerImmediateSave", inputs } })))
      .toMatchObject({ prompt: "fox", checkpoint: { name: "m" } });
    expect(readGraph(graphOf({
      ...apiWorkflow({ text: "snow" }),
      3: { class_type: "SamplerCustomAdvanced", inputs: { guider: ["5", 0], sigmas: ["6", 0], sampler: ["6", 0] } },
      5: { class_type: "DualCFGGuider", inputs: { cond1: ["2", 0], model: ["1", 0] } },
    }))).toMatchObject({ prompt: "snow" });
    const list = { 1: { class_type: "StringList", inputs: { values: "a.safetensors\r\nb.pt\n" } } };
    renameModels(list, [{ from: "a.safetensors", to: "x/a.safetensors" }]);
    expect(modelsOf(list).map(({ name }) => name)).toEqual(["x/a.safetensors", "b.pt"]);
  });
});

describe("recipe files", () => {
  it("have upstream's fingerprint, whatever the order of the LoRAs", () => {
    const loras = [{ hash: "B", strength: 1 }, { modelVersionId: 7, weight: 0.654 }, { hash: "c", exclude: true }, {}];
    fc.assert(fc.property(fc.shuffledSubarray(loras, { minLength: 4 }), (order) => {
      expect(fingerprintOf(order)).toBe("7:0.65|b:1.0");
    }));
    expect([0.125, 0.375, 2.675, -1].map(strengthText)).toEqual(["0.12", "0.38", "2.67", "-1.0"]);
  });

  it("are titled with the plain words of their prompt", () => {
    expect(titleFrom("score_9, masterpiece, best quality,\n<lora:a:1> ((red fox:1.3)),, BREAK snow")).toBe(
      "red fox, snow",
    );
  });
});
