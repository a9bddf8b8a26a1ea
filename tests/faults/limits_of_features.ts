// The limits of wildcards, video batches, downloads and imports. Each must take the last value and refuse the next.
import { Buffer } from "node:buffer";
import { setTimeout as delay } from "node:timers/promises";
import { deflateSync } from "node:zlib";
import { BATCH_LIMITS } from "../../src/batches/limits.ts";
import { IMAGE_LIMITS } from "../../src/formats/images/embedded.ts";
import { pngChunk } from "../../src/formats/images/write_texts.ts";
import { LIMITS, MIB } from "../../src/formats/limits.ts";
import { MAX_PROMPT_LENGTH } from "../../src/formats/prompts/wildcards.ts";
import { MAX_IMPORT_ITEMS } from "../../src/recipes/batch_import.ts";
import { MAX_TAGS } from "../../src/recipes/index_rows.ts";
import { MEDIA_BYTES } from "../../src/sources/media.ts";
import { gif, jpeg, png, psd } from "../batches/assets.ts";
import { generated } from "../recipes/support.ts";
import type { Tree } from "../support/disk.ts";
import { lora, PNG, sha256 } from "../support/fixtures.ts";
import { sent, type Trial } from "./limits_trial.ts";
import type { Rig } from "./rig.ts";

/** `taken` and `refused` are what the answer must say at the limit, and at `past`. */
function* atAndPast(
  name: string,
  { limit, past = limit + 1, taken, refused }: { limit: number; past?: number; taken: RegExp; refused: RegExp },
  attempt: (amount: number) => Promise<string>,
): Generator<Trial> {
  yield [name, taken, () => attempt(limit)];
  yield [`${name}, past the limit`, refused, () => attempt(past)];
}

/** As many entries as fit between the two ends, and then spaces. */
function filled(length: number, entry: (index: number) => string, start = "", end = ""): string {
  const parts = [start];
  for (let left = length - start.length - end.length; (left -= entry(parts.length).length) >= 0;) {
    parts.push(entry(parts.length));
  }
  return (parts.join("") + end).padEnd(length);
}

async function withFiles(rig: Rig, folder: string, files: Tree, work: () => Promise<string>): Promise<string> {
  await rig.disk.write(Object.fromEntries(Object.entries(files).map(([name, file]) => [`${folder}/${name}`, file])));
  try {
    return await work();
  } finally {
    await rig.disk.remove(folder);
  }
}

const WILDCARD_FILES: Record<string, (length: number) => string> = {
  "big.txt": (length) => filled(length, (line) => `hue ${line}\n`),
  "big.json": (length) => filled(length, (line) => `"hue ${line}",`, '{"big":[', '"hue"]}'),
  "big.yaml": (length) => filled(length, (line) => `  - hue ${line}\n`, "big:\n"),
};

function* wildcards(rig: Rig): Generator<Trial> {
  const expand = (text: string) => sent(rig, "wildcards/expand", { text });
  const drawFrom = (files: Tree) => withFiles(rig, "data/wildcards", files, () => expand("__big__"));
  const prompt = { limit: MAX_PROMPT_LENGTH, taken: /"text":"[ab]+"/, refused: /too big|longer than/i };
  yield* atAndPast("prompt", prompt, (length) => expand("{a|b}".repeat(length / 5).padEnd(length)));
  yield* atAndPast("expanded prompt", prompt, (length) => drawFrom({ "big.txt": "a".repeat(length) }));
  const refused = /the limit is/;
  for (const [name, text] of Object.entries(WILDCARD_FILES)) {
    const file = { limit: 16 * MIB, taken: /"text":"hue/, refused };
    yield* atAndPast(`wildcard file ${name}`, file, (length) => drawFrom({ [name]: text(length) }));
  }
  yield* atAndPast("tag list", { limit: 64 * MIB, taken: /"tag_name":"tag_1"/, refused }, async (length) => {
    await rig.disk.write({ "data/tags.csv": filled(length, (line) => `tag_${line},0,1,"alias_${line}"\n`) });
    return await sent(rig, "custom-words/search?search=tag");
  });
}

function* batches(rig: Rig): Generator<Trial> {
  const next = (options = {}) =>
    sent(rig, `batches/next?${new URLSearchParams({ folder: rig.disk.path("batch"), ...options })}`);
  const plan = (files: Tree) => withFiles(rig, "batch", files, next);
  const item = (source: Uint8Array, extra_frames = 0) => plan({ "a.src.png": source, "a.txt": { extra_frames } });
  const upTo = (limit: number, refused = /the limit is/) => ({ limit, taken: /"job":\{/, refused });

  yield* atAndPast(
    "settings of an item",
    upTo(BATCH_LIMITS.settingsBytes),
    (length) => plan({ "a.src.png": png(), "a.txt": filled(length, () => "cat ", '{"positive":"', '"}') }),
  );
  yield* atAndPast(
    "index of a batch",
    upTo(BATCH_LIMITS.indexBytes),
    (length) => plan({ "a.src.png": png(), "index.json": filled(length, (n) => `"item ${n}":{},`, "{", '"a":{}}') }),
  );
  yield* atAndPast(
    "PSD",
    upTo(BATCH_LIMITS.psdBytes, /larger than/),
    (length) =>
      withFiles(rig, "batch", { "a.src.psd": psd([{ name: "cat" }]) }, async () => {
        await Deno.truncate(rig.disk.path("batch/a.src.psd"), length);
        return await next();
      }),
  );
  yield* atAndPast("frames in a file", upTo(BATCH_LIMITS.fileFrames, /more than/), (frames) => {
    const start = gif([]).subarray(0, -1), frame = gif([1]).subarray(start.length, -1);
    const source = Buffer.concat([start, Buffer.alloc(frames * frame.length, frame)]);
    return plan({ "a.src.gif": source, "a.txt": { load_cap: 5 } });
  });
  // A count must be 4n + 1, and a side a multiple of 16.
  const frames = { ...upTo(BATCH_LIMITS.itemFrames - 3), past: BATCH_LIMITS.itemFrames + 1 };
  yield* atAndPast("frames in an item", frames, (count) => item(png(), count - 1));
  yield* atAndPast("width", { ...upTo(BATCH_LIMITS.side), past: BATCH_LIMITS.side + 16 }, (side) => item(jpeg(side)));
  const [width, height] = [16_000, 10_000], fitting = BATCH_LIMITS.itemPixels / width / height;
  const pixels = { ...upTo(fitting, /would not fit/), past: fitting + 4 };
  yield* atAndPast("pixels of an item", pixels, (count) => item(jpeg(width, height), count - 1));
}

function* downloads(rig: Rig): Generator<Trial> {
  const published = 20 * MIB;
  const size = { limit: 1.1 * published, past: 1.2 * published, taken: /"success":true/, refused: /sends more than/ };
  yield* atAndPast("model beyond its published size", size, (length) => {
    const bytes = new Uint8Array(Math.floor(length));
    bytes.set(lora());
    rig.downloads.set(sha256(bytes), length === size.limit);
    const { id } = rig.net.publish({
      versions: [{ files: [{ name: "a.safetensors", bytes, sizeKB: published / 1024 }] }],
    });
    return sent(rig, "download-model", { model_id: id, model_root: rig.roots[0] });
  });
  const refused = /larger than|more than/;
  yield* atAndPast("remote picture", { limit: MEDIA_BYTES, taken: /^image\/png$/, refused }, async (length) => {
    const url = rig.net.host("/big.png", Buffer.concat([PNG], length));
    const reply = await fetch(`${rig.url}/api/lm/remote-media?${new URLSearchParams({ url })}`);
    if (!reply.ok) return await reply.text();
    return (await reply.bytes()).length === length ? reply.headers.get("Content-Type")! : "It was cut short.";
  });
  yield* atAndPast("reply of a service", { limit: 64 * MIB, taken: /"modelName":"Ink Wash"/, refused }, (length) => {
    const model = rig.net.publish();
    const body = filled(length, () => "a".repeat(1024), '{"more":"', `",${JSON.stringify(model).slice(1)}`);
    rig.net.civitai.fail(new RegExp(`/models/${model.id}$`), { body, times: Infinity });
    return sent(rig, `model-versions-status?modelId=${model.id}`);
  });
  yield* atAndPast(
    "downloads at a time",
    { limit: 16, taken: /"success":true/, refused: /too big/i },
    (download_concurrency) => sent(rig, "settings", { download_concurrency }),
  );
}

function blackPng(width: number, height: number): Uint8Array<ArrayBuffer> {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(height, header.writeUInt32BE(width));
  const rows = deflateSync(new Uint8Array((1 + 3 * width) * height), { level: 1 });
  const chunks = [pngChunk("IHDR", header), pngChunk("IDAT", rows), pngChunk("IEND", new Uint8Array())];
  return new Uint8Array(Buffer.concat([PNG.subarray(0, 8), ...chunks]));
}

/** The refusal, or else the report: after the last item or, for a long import, after a cancel. */
async function imported(rig: Rig, request: object): Promise<string> {
  const started = await sent(rig, `recipes/batch-import/${"items" in request ? "start" : "directory"}`, request);
  const { operation_id, total } = JSON.parse(started);
  if (!operation_id) return started;
  if (total > 1) await sent(rig, "recipes/batch-import/cancel", { operation_id });
  for (;; await delay(100)) {
    const report = await sent(rig, `recipes/batch-import/progress?operation_id=${operation_id}`);
    if (JSON.parse(report).progress.status !== "running") return report;
  }
}

const ALL_ITEMS = { limit: MAX_IMPORT_ITEMS, taken: new RegExp(`"total":${MAX_IMPORT_ITEMS},`) };

function* imports(rig: Rig): Generator<Trial> {
  const one = (image: Uint8Array, options = {}) =>
    withFiles(rig, "out", { "a.png": image }, () => imported(rig, { directory: rig.disk.path("out"), ...options }));
  const upTo = (limit: number, refused: RegExp) => ({ limit, taken: /"status":"success"/, refused });
  const image = (pixels?: Uint8Array<ArrayBuffer>) => generated(`${crypto.randomUUID()} <lora:ink:1>`, "", pixels);

  yield* atAndPast("listed images", { ...ALL_ITEMS, refused: /too big/i }, (length) => {
    const items = Array.from({ length }, (_, index) => ({ source: rig.disk.path(`out/${index}.png`) }));
    return imported(rig, { items });
  });
  const bytes = upTo(IMAGE_LIMITS.fileBytes, /the limit is/);
  yield* atAndPast("imported image", bytes, (length) => one(Buffer.concat([image()], length)));
  const rows = upTo(LIMITS.thumbnailSourcePixels / 8000, /pixels/);
  yield* atAndPast("pixels of an imported image", rows, (height) => one(image(blackPng(8000, height))));
  yield* atAndPast(
    "tags of an import",
    upTo(MAX_TAGS, /too big/i),
    (length) => one(image(), { tags: Array.from({ length }, (_, index) => `tag ${index}`) }),
  );
  yield* atAndPast("images at a time", upTo(10, /too big/i), (concurrency) => one(image(), { concurrency }));
}

/** One folder serves for all, because making its files takes the longest. */
function* crowdedFolder(rig: Rig): Generator<Trial> {
  const folder = rig.disk.path("crowded");
  let files = 0;
  const fill = (count: number) => {
    Deno.mkdirSync(folder, { recursive: true });
    for (; files < count; files++) Deno.createSync(`${folder}/${files === 0 ? "a.src" : files}.png`).close();
    for (; files > count; files--) Deno.removeSync(`${folder}/${files - 1}.png`);
  };
  yield* atAndPast("images in a folder", { ...ALL_ITEMS, refused: /at most/ }, (count) => {
    fill(count);
    return imported(rig, { directory: folder });
  });
  const entries = { limit: BATCH_LIMITS.folderEntries, refused: /holds more than/ };
  yield* atAndPast("files of a batch", { ...entries, taken: /"total":1,/ }, (count) => {
    fill(count);
    return sent(rig, `batches/next?${new URLSearchParams({ folder })}`);
  });
  yield* atAndPast("files below a search root", { ...entries, taken: /"job":\{/ }, (count) => {
    fill(count);
    const query = new URLSearchParams({ folder: rig.disk.path("batch"), search_root: folder });
    return withFiles(rig, "batch", { "a.src.png": png() }, () => sent(rig, `batches/next?${query}`));
  });
}

export function* featureTrials(rig: Rig): Generator<Trial> {
  for (const trials of [wildcards, batches, downloads, imports, crowdedFolder]) yield* trials(rig);
}
