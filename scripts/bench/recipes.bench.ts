/** A page of recipes against a page of models, and importing many images against importing few. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { deflateSync } from "node:zlib";
import { landscape } from "../../src/demo/picture.ts";
import { writeNewFile } from "../../src/files/atomic_write.ts";
import { readImage } from "../../src/formats/generation/read_image.ts";
import { decodePixels } from "../../src/formats/images/pixels.ts";
import { pngChunk, withTexts } from "../../src/formats/images/write_texts.ts";
import { seededRandom } from "../../src/formats/random.ts";
import type { ImportProgress } from "../../src/http/routes/recipes/batch_import.ts";
import type { ModelItem, ModelPage } from "../../src/http/wire/model_item.ts";
import {
  type BenchContext,
  type Benchmark,
  BenchServer,
  configFolder,
  type Figure,
  medianMilliseconds,
} from "./harness.ts";

const FILTER_SUB = 1;
const RUNS = 31;
const PAGE = "page_size=100";

function generated(pixels: Uint8Array, number: number): Uint8Array<ArrayBuffer> {
  const parameters = `a fox in snow ${number}, <lora:ink:0.8>\nSteps: 28, Sampler: Euler, Seed: ${number}, Model: base`;
  return withTexts(pixels, { parameters })!;
}

/** Each has three LoRAs of the library, one that it lacks and a checkpoint that it lacks. */
function writeRecipes(folder: string, count: number, models: ModelItem[], picture: Uint8Array): void {
  const random = seededRandom("recipes");
  const pick = (): ModelItem => models[Math.floor(random() * models.length)]!;
  const absent = (name: string): object => ({ file_name: name, hash: createHash("sha256").update(name).digest("hex") });
  Deno.mkdirSync(folder);
  for (let index = 0; index < count; index++) {
    const used = [pick(), pick(), pick()], id = `recipe-${index}`;
    const recipe = {
      id,
      title: pick().model_name,
      file_path: `${folder}/${id}.png`,
      created_date: 1.7e9 + random() * 5e7,
      base_model: used[0]!.base_model,
      tags: used[0]!.tags,
      loras: [...used.map(({ file_name, sha256 }) => ({ file_name, hash: sha256, strength: 0.8 })), absent(id)],
      checkpoint: absent(`base-${index % 20}`),
      gen_params: { prompt: Array.from({ length: 15 }, () => pick().model_name).join(", "), steps: 28, seed: index },
    };
    Deno.writeTextFileSync(`${folder}/${id}.recipe.json`, JSON.stringify(recipe, null, 4));
    Deno.writeFileSync(recipe.file_path, picture);
  }
}

async function browsing({ command, scratch, library, sizes: { small: count } }: BenchContext): Promise<Figure[]> {
  const recipes_path = `${scratch}/recipes`;
  const config = await configFolder(scratch, { folder_paths: { loras: [await library(count)] }, recipes_path });
  await using server = new BenchServer(command, config);
  await server.secondsUntil<ModelPage>(`loras/list?${PAGE}`, ({ total }) => total === count);
  const { items } = await server.call<ModelPage>(`loras/list?page_size=${count}`);
  writeRecipes(recipes_path, count, items, await landscape("recipe", 32, 48, "image/png"));
  await server.call("recipes/scan");
  await server.call("hashing/finish", {});

  const queries: Record<string, (run: number) => string> = {
    // Every run has recipes of its own only at the full size.
    "new page": (run) => `sort_by=name&page=${1 + run % Math.ceil(count / 100)}`,
    "page seen before": (run) => `sort_by=name&page=${1 + run % 3}`,
    search: (run) => `search=${"watercolor".slice(0, 5 + run % 6)}`,
    filter: () => "tag_include=style&base_model=Pony",
  };
  const figures: Figure[] = [];
  for (const [name, query] of Object.entries(queries)) {
    const time = (route: string): Promise<number> =>
      medianMilliseconds(RUNS, (run) => server.call(`${route}?${PAGE}&${query(run)}`));
    const against = { name: "models", value: await time("loras/list") };
    figures.push({
      name: `${name}, ${count.toLocaleString("en")} recipes`,
      value: await time("recipes"),
      unit: "ms",
      against,
    });
  }
  return figures;
}

async function importOf(
  context: BenchContext,
  pixels: Uint8Array,
  count: number,
): Promise<Record<"rate" | "peak" | "slowest", number>> {
  const folder = await Deno.makeTempDir({ dir: context.scratch }), directory = `${folder}/images`;
  await Promise.all([directory, `${folder}/loras`].map((path) => Deno.mkdir(path)));
  for (let number = 0; number < count; number++) {
    // Flushed, or the import would wait for the disk to take these too.
    await writeNewFile(`${directory}/${number}.png`, generated(pixels, number));
  }
  await using server = new BenchServer(
    context.command,
    await configFolder(folder, { folder_paths: { loras: [`${folder}/loras`] } }),
  );
  await server.secondsUntil("recipes/status", () => true);
  const { operation_id } = await server.call<{ operation_id: string }>("recipes/batch-import/directory", { directory });
  server.slowestMs = 0;
  for (;; await delay(250)) {
    const { progress: { finished_at, started_at, success } } = await server.call<{ progress: ImportProgress }>(
      `recipes/batch-import/progress?items=none&operation_id=${operation_id}`,
    );
    if (!finished_at) continue;
    if (success !== count) throw new Error(`Only ${success} of ${count} images were imported.`);
    await Deno.remove(directory, { recursive: true });
    return {
      rate: count / (finished_at - started_at),
      peak: await server.megabytes("VmHWM"),
      slowest: server.slowestMs,
    };
  }
}

/** As a generator saves it: 832 × 1216 with grain in every pixel, which makes a PNG of over a megabyte. */
async function grainyPicture(): Promise<Uint8Array<ArrayBuffer>> {
  const { data, width, height } = await decodePixels(await landscape("import", 832, 1216, "image/png"), "The picture");
  const random = seededRandom("grain"), rows = Buffer.alloc(height * (width * 3 + 1));
  for (let pixel = 0, at = 0; pixel < width * height; pixel++) {
    if (pixel % width === 0) rows[at++] = FILTER_SUB;
    for (let channel = pixel * 4; channel < pixel * 4 + 3; channel++) {
      data[channel]! += random() * 8 - 4;
      rows[at++] = data[channel]! - (pixel % width === 0 ? 0 : data[channel - 4]!);
    }
  }
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(height, header.writeUInt32BE(width));
  const chunks = [pngChunk("IHDR", header), pngChunk("IDAT", deflateSync(rows)), pngChunk("IEND", new Uint8Array())];
  return new Uint8Array(Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...chunks]));
}

async function importing(context: BenchContext): Promise<Figure[]> {
  const pixels = await grainyPicture(), image = generated(pixels, 0);
  const count = context.quick ? 200 : 1000, fewer = `at ${count / 4}`;
  const few = await importOf(context, pixels, count / 4), many = await importOf(context, pixels, count);
  const name = `import of ${count.toLocaleString("en")} PNGs`;
  return [
    {
      name: "reading metadata",
      value: await medianMilliseconds(RUNS, () => readImage(image, "The picture")),
      unit: "ms",
      against: { name: "decoding it", value: await medianMilliseconds(5, () => decodePixels(image, "The picture")) },
    },
    { name, value: many.rate, unit: "images/s", against: { name: fewer, value: few.rate } },
    { name: `peak memory, ${name}`, value: many.peak, unit: "MB", against: { name: fewer, value: few.peak } },
    { name: `slowest reply, ${name}`, value: many.slowest, unit: "ms", against: { name: fewer, value: few.slowest } },
  ];
}

const benchmark: Benchmark = async (context) => [...await browsing(context), ...await importing(context)];
export default benchmark;
