import { pngChunk, withTexts } from "../../src/formats/images/write_texts.ts";
import type { ImportProgress } from "../../src/http/routes/recipes/batch_import.ts";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import type { Query } from "../../src/http/client.ts";
import { deflateSync } from "node:zlib";
import { Buffer } from "node:buffer";
import { lora, model, PNG, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp, type TestOptions } from "../support/test_app.ts";
import type { Tree } from "../support/disk.ts";
import { expect } from "../support/testing.ts";

export const INK = lora("ink"), GLOW = lora("glow"), MEADOW = lora("meadow");
export const BLANK = png(64, 48, (x, y) => [x * 4, y * 5, x * y]);
export const BIG_SEED = "18446744073709551615";

/** Two LoRAs and a checkpoint. */
export const LIBRARY: Tree = {
  ...model("loras/styles/ink", {
    model_name: "Ink Wash",
    base_model: "SDXL 1.0",
    civitai: { id: 2002, modelId: 1001, name: "v2" },
  }, INK),
  ...model("loras/glow", {}, GLOW),
  ...model("checkpoints/meadow", { base_model: "SDXL 1.0" }, MEADOW),
};

export async function recipeApp(tree: Tree = {}, options?: TestOptions): Promise<TestApp> {
  const app = await testApp({ ...LIBRARY, ...tree }, options);
  await app.services.recipes.index.ready();
  return app;
}

/** A picture as A1111 writes it. */
export function generated(prompt: string, settings = "", pixels = BLANK): Uint8Array<ArrayBuffer> {
  const line = `Steps: 20, Sampler: Euler a, CFG scale: 7, Seed: ${BIG_SEED}, Size: 64x48, Model: meadow`;
  const parameters = `${prompt}\nNegative prompt: blurry\n${[line, settings].filter(Boolean).join(", ")}`;
  return withTexts(pixels, { parameters })!;
}

/** `pixel` gives red, green and blue, and perhaps alpha. */
export function png(width: number, height: number, pixel: (x: number, y: number) => number[]): Uint8Array<ArrayBuffer> {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, pixel(0, 0).length === 4 ? 6 : 2, 0, 0, 0]);
  header.writeUInt32BE(height, header.writeUInt32BE(width));
  const row = (y: number) => Buffer.from([0, ...Array.from({ length: width }, (_, x) => pixel(x, y)).flat()]);
  const pixels = deflateSync(Buffer.concat(Array.from({ length: height }, (_, y) => row(y))));
  const chunks = [pngChunk("IHDR", header), pngChunk("IDAT", pixels), pngChunk("IEND", new Uint8Array())];
  return new Uint8Array(Buffer.concat([PNG.subarray(0, 8), ...chunks]));
}

export function withChunk(image: Uint8Array, type: string, data: Uint8Array): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.concat([image.subarray(0, 33), pngChunk(type, data), image.subarray(33)]));
}

/** A PNG as ComfyUI writes it. */
export function comfyPicture(graph: object, key = "prompt"): Uint8Array<ArrayBuffer> {
  return withChunk(BLANK, "tEXt", Buffer.from(`${key}\0${JSON.stringify(graph)}`));
}

/** A graph in the API format that runs these LoRAs in a chain. */
export function apiWorkflow({ checkpoint = "meadow.safetensors", loras = [] as string[], text = "a fox" } = {}) {
  const chain = loras.map((lora_name, index) => [`l${index}`, {
    class_type: "LoraLoaderModelOnly",
    inputs: { lora_name, strength_model: 0.5, model: [index ? `l${index - 1}` : "1", 0] },
  }]);
  const model = [loras.length ? `l${loras.length - 1}` : "1", 0];
  return {
    1: { class_type: "CheckpointLoaderSimple", inputs: { ckpt_name: checkpoint } },
    ...Object.fromEntries(chain),
    2: { class_type: "CLIPTextEncode", inputs: { text, clip: ["1", 1] } },
    3: {
      class_type: "KSampler",
      inputs: { seed: 5, steps: 8, cfg: 2, sampler_name: "euler", model, positive: ["2", 0] },
    },
    4: { class_type: "SaveImage", inputs: { images: ["3", 0] } },
  };
}

/** A workflow from the editor, with a loader for each name and the address that its author gives. */
export function uiWorkflow(loaders: [type: string, name: string, directory: string, url: string, mode?: number][]) {
  return {
    nodes: loaders.map(([type, name, directory, url, mode = 0], id) => ({
      id,
      type,
      mode,
      widgets_values: [name],
      properties: { models: [{ name: name.split("/").at(-1), directory, url }] },
    })),
  };
}

export const entry = (file_name: string, bytes?: Uint8Array, strength = 1) => ({
  file_name,
  hash: bytes ? sha256(bytes) : "",
  strength,
});

/** A recipe as upstream leaves it, to spread into a tree. `place` is below `loras/recipes`. */
export function recipe(place: string, fields: object = {}): Tree {
  const id = place.split("/").at(-1)!;
  return {
    [`loras/recipes/${place}.recipe.json`]: {
      id,
      title: id,
      file_path: `D:/old/${id}.png`,
      created_date: 1,
      ...fields,
    },
    [`loras/recipes/${place}.png`]: BLANK,
  };
}

export function form(
  bytes: Uint8Array | string | object,
  fields: Record<string, unknown> = {},
  name = "a.png",
): FormData {
  const data = new FormData();
  const content = bytes instanceof Uint8Array
    ? new Uint8Array(bytes)
    : typeof bytes === "string"
    ? bytes
    : JSON.stringify(bytes);
  data.set("image", new Blob([content]), name);
  for (const [key, value] of Object.entries(fields)) {
    data.set(key, typeof value === "string" ? value : JSON.stringify(value));
  }
  return data;
}

export async function recipes(app: TestApp, query: Query = {}): Promise<RecipeItem[]> {
  return (await app.get("recipes", { page_size: 1000, ...query })).items;
}

export async function ids(app: TestApp, query: Query = {}): Promise<string[]> {
  return (await recipes(app, query)).map(({ id }) => id);
}

export async function update(app: TestApp, id: string, body: object) {
  const { status, json } = await app.request("PUT", `recipe/${id}/update`, { body });
  expect(status, JSON.stringify(json)).toBe(200);
  return json;
}

export async function finished(app: TestApp, { operation_id }: { operation_id: string }): Promise<ImportProgress> {
  await app.services.jobs.get(operation_id).finished;
  return (await app.get("recipes/batch-import/progress", { operation_id })).progress;
}
