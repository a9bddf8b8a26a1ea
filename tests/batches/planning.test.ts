import type { Task } from "../../src/batches/planner.ts";
import { Disk, type Tree } from "../support/disk.ts";
import { SAVED_AS } from "../support/fixtures.ts";
import { cli, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { check, drawn, gif, holed, item, jpeg, png, psd, video } from "./assets.ts";

const [clip17, clip33] = [await video(17), await video(33)];
const two = { "a.src/1.png": png(), "a.src/2.jpg": jpeg() };
const motion = { extra_control_video: "motion.mp4" };

describe("the kinds of item", () => {
  const cases: [mode: string, timeline: string, settings: object, files?: Tree][] = [
    ["image-to-video", "1 kept, 80 generated", { frames: ["80"] }],
    ["image-to-video", "1 kept, 16 generated", { extra_frames: "16" }, { "a.src.png": png(32, 16, () => 255) }],
    ["image-to-video", "1 kept, 4 generated", { frames: 4 }, { "a.src.png": png(32, 16, (x, y) => +(x * y === 465)) }],
    ["text-to-video", "1 generated, 64 generated", { extra_frames: 64 }, { "a.src.png": png(32, 16, () => 0) }],
    ["first-and-last-frame", "1 kept, 79 generated, 1 kept", { frames: ["79", "0"] }, two],
    ["keyframes", "1 kept, 63 generated, 1 kept, 32 generated", { frames: ["63", "32"] }, two],
    ["loop", "1 kept, 79 generated, 1 kept", { frames: "79, 0" }],
    ["loop", "1 kept, 39 generated, 1 kept, 39 generated, 1 kept", { frames: [39, 39, 0] }, two],
    ["first-and-last-frame + restyle", "1 restyled, 79 generated, 1 restyled", { frames: [79, 0], cnet: 2 }, two],
    ["inpainting", "17 masked", {}, { "a.src.mp4": clip17, "a.mask.png": holed() }],
    ["inpainting", "17 masked", {}, { "a.mask.mp4": clip17 }],
    ["inpainting", "17 masked", { extramask: "m.png" }, { "a.src.mp4": clip17, "m.png": holed() }],
    ["inpainting", "1 masked", {}, { "a.src.png": holed() }],
    ["outpainting", "17 masked", { outpaint_left: 16 }, { "a.src.mp4": clip17 }],
    ["restyle", "17 restyled", { cnet: "-1" }, { "a.src.mp4": clip17 }],
    ["unchanged", "17 kept", { cnet: 0 }, { "a.src.mp4": clip17 }],
    ["extension", "5 kept, 76 generated", { skip_index: -5, extra_frames: 76 }, { "a.src.mp4": clip17 }],
    ["motion", "33 restyled", { ...motion, reference_image: "", skip_index: 1 }],
    ["image-to-video + motion", "1 kept, 32 restyled", { ...motion, extra_skip_index: 1 }],
    ["keyframes + motion", "1 kept, 31 generated, 1 kept, 8 restyled, 4 generated", {
      ...motion,
      frames: [31, 0],
      extra_load_cap: -25,
      extra_frames: 4,
    }, two],
    ["image-to-video", "1 kept, 4 kept", {
      ...motion,
      extra_load_cap: 4,
      extra_control_video_outpainting: [0, 0, 0, 0],
    }],
  ];
  for (const [mode, timeline, settings, files] of cases) {
    it(`${mode}: ${timeline}`, async () => {
      const report = await item(settings, { "motion.mp4": clip33, ...files });
      expect(report).toMatchObject({ mode, problems: [], warnings: [] });
      expect(drawn(report)).toBe(timeline);
      expect(report.frames).toBe(report.timeline.reduce((sum, { count }) => sum + count, 0));
    });
  }

  it("adds the borders to the size", async () => {
    const borders = { outpaint_top: 1, outpaint_right: "2", outpaint_bottom: 15, outpaint_left: 30 };
    expect(await item(borders)).toMatchObject({ width: 64, height: 32, problems: [] });
  });

  it("takes the size from the motion when the picture is only the reference", async () => {
    const files = { "a.src.jpg": jpeg(101, 77), "motion.mp4": clip33 };
    expect(await item({ ...motion, skip_index: 1, reference_image: "" }, files))
      .toMatchObject({ width: 32, height: 16, problems: [] });
  });
});

describe("frame counts", () => {
  for (const container of ["mp4", "mov", "webm"]) {
    it(`resamples ${container} without decoding it`, async () => {
      const files = { [`a.src.${container}`]: await video(150, { fps: 30, container }) };
      expect((await item({}, files)).frames).toBe(80);
      expect((await item({ fps: "30" }, files)).frames).toBe(150);
      expect((await item({ fps: 60, skip_index: 290 }, files)).frames).toBe(10);
      expect((await item({}, { [`a.src.${container}`]: await video(81, { container }) })).frames).toBe(81);
    });
  }

  it("follows the delays of a GIF", async () => {
    expect((await item({ fps: 10 }, { "a.src.gif": gif([10, 50, 0, 20]) })).frames).toBe(9);
  });

  it("reads a PSD's visible layers as frames, and their names as the gaps", async () => {
    const file = psd([
      { name: "39" },
      { name: "sketch", hidden: true },
      { name: "old", hidden: true, children: [{ name: "1" }, { name: "inner", children: [{ name: "2" }] }] },
      { name: "group", children: [{ name: " 39" }, { name: "0" }] },
      { name: "Mask", hidden: true },
      { name: "extramask", hidden: true },
    ]);
    const report = await item({}, {
      "a.src.psd": file,
      "index.json": { default: { frames: [4], extramask: "no.png" } },
    });
    expect(report).toMatchObject({ frames: 81, mode: "keyframes + inpainting", problems: [] });
    expect(report.settings).toContainEqual(
      { key: "frames", value: [39, 39, 0], origin: "source", file: "a.src.psd", ignored: false },
    );
    expect((await item({ frames: [3, 3, 0] }, { "a.src.psd": file })).frames).toBe(9);
    expect((await item({}, { "a.src.psd": psd([{ name: "背景" }, { name: "3" }]) })).frames).toBe(2);
  });
});

describe("settings", () => {
  it("resolves each on its own, and says where it came from", async () => {
    const { items: [a, b] } = await check({
      "a.src.png": png(),
      "b.src.png": png(),
      "a.txt": { positive: "own", negative: null, reference_image: "" },
      "index.json": { a: { positive: "indexed", negative: "blur" }, default: { negative: "x", frames: [8], fps: 24 } },
    });
    expect(a!.settings.map(({ key, value, origin, file }) => [key, value, origin, file])).toEqual([
      ["positive", "own", "item", "a.txt"],
      ["negative", "blur", "index", "index.json"],
      ["reference_image", "", "item", "a.txt"],
      ["fps", 24, "fallback", "index.json"],
      ["frames", [8], "fallback", "index.json"],
      ["mask_color", 255, "default", null],
    ]);
    expect(b).toMatchObject({ negative: "x", frames: 9, warnings: [expect.stringContaining("no prompt")] });
  });

  it("lets an empty value switch off what the fallback sets", async () => {
    const index = { default: { frames: [8], extramask: "gone.png" } };
    expect(await item({ frames: [], extramask: "" }, { "index.json": index })).toMatchObject({
      frames: 1,
      problems: [],
    });
  });

  it("takes another index, fallback key and default rate", async () => {
    const tree = { "a.src.mp4": clip17, "other/list.json": { "*": { positive: "all" } } };
    const { items } = await check(tree, "--index-file", "@other/list.json", "--fallback-key", "*", "--fps", "32");
    expect(items).toMatchObject([{ positive: "all", frames: 34, fps: 32 }]);
  });

  it("finds the nearest settings below a search root, then the first by name", async () => {
    const sources = { "a.src.png": png(), "b.src.png": png(), "c.src.png": png() };
    const places = ["p/a/deep/a", "p/z/a", "p/y/b", "p/x/b", "p/c", "c"];
    const prompts = Object.fromEntries(places.map((place) => [`${place}.txt`, { positive: place }]));
    const { items } = await check({ ...sources, ...prompts }, "--search-root", "@p");
    expect(items.map(({ positive }) => positive)).toEqual(["p/z/a", "p/x/b", "c"]);
  });

  it("finds a path as Windows users type it", async () => {
    for (const path of ["Refs\\Cat.PNG", '"./refs/cat.png"', " refs/../refs/cat.png "]) {
      expect((await item({ reference_image: path }, { "refs/cat.png": png() })).problems).toEqual([]);
    }
  });

  for (const [name, save] of Object.entries(SAVED_AS)) {
    it(`reads files saved as ${name}`, async () => {
      const { items } = await check({
        "Café.SRC.PNG": png(),
        "café.TXT": save('{\n"positive": "猫"\n}'),
        "Index.json": save('{\n"CAFÉ": {"frames": ["80"]}\n}'),
      });
      expect(items).toMatchObject([{ stem: "Café", positive: "猫", frames: 81, problems: [], warnings: [] }]);
    });
  }
});

describe("finished items", () => {
  it("are those with a whole result", async () => {
    const stems = ["a", "a_00001", "b", "c", "d", "e"];
    const { items } = await check(
      {
        ...Object.fromEntries(stems.map((stem) => [`${stem}.src.png`, png()])),
        "index.json": { default: { frames: [4] } },
        "out/a_00001_00001_.mp4": clip17,
        "out/b_00001_.mp4": clip17.subarray(0, -40),
        "out/c_00001.png": png(),
        ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`out/d_0000${n}_.png`, png()])),
        "out/E.webm": await video(5, { container: "webm" }),
      },
      "--output-folder",
      "@out",
    );
    expect(items.filter(({ finished }) => finished).map(({ stem }) => stem)).toEqual(["a_00001", "d", "e"]);
  });
});

describe("the command", () => {
  it("prints a table and the problems, exits with 1, and writes nothing", async () => {
    await using disk = await Disk.create({
      "cat.src.png": png(),
      "dog.src.png": png(),
      "notes.png": png(),
      "index.json": { cat: { frames: ["79"] }, default: { positive: "runs", frames: ["80"] } },
    });
    const before = await disk.snapshot();
    const { code, out } = await cli(disk, ["batch", "check", disk.path()]);
    expect(out).toMatch(/0 +cat +image-to-video +32x16 +80 +1 problem\n1 +dog +image-to-video +32x16 +81 +ready/);
    expect(out).toContain("cat: 80 frames: use 80 instead of 79 to get 81");
    expect(code).toBe(1);
    expect(await disk.snapshot()).toEqual(before);
  });

  it("exits with 0 for warnings, with 1 for no items and with 2 for wrong usage", async () => {
    expect((await check({ "a.src.png": png() })).code).toBe(0);
    expect(await check({ "a.png": png() })).toMatchObject({ code: 1, problems: [expect.stringContaining("cat.src")] });
    await using disk = await Disk.create();
    expect((await cli(disk, ["batch", "check", disk.path("gone")])).code).toBe(2);
    expect((await cli(disk, ["batch", "check", disk.path(), "--fps", "0"])).code).toBe(2);
  });
});

describe("the routes", () => {
  it("pass over bad and finished items, and keep their place when files come and go", async () => {
    await using app = await testApp({
      "b/a.src.png": png(30),
      "b/B.src.png": png(),
      "b/c.src.png": png(),
      "b/e.src.png": png(),
      "b/out/B_00001_.png": png(),
    });
    const next = async (query: object) => {
      const { tasks } = await app.get("batches/next", { folder: app.disk.path("b"), output_folder: "out", ...query });
      return tasks.map(({ index, item, job }: Task) => `${index}${item.stem}${job ? "!" : ""}`).join(" ");
    };
    expect(await next({})).toBe("0a 1B!");
    expect(await next({ skip_finished: true })).toBe("0a 1B 2c!");
    expect(await next({ only: true })).toBe("0a");
    expect(await next({ after: "b" })).toBe("2c!");
    expect(await next({ after: "deleted" })).toBe("3e!");
    expect(await next({ after: "e" })).toBe("");
  });

  it("follow the files, give jobs only to sound items, and refuse what is wrong", async () => {
    await using app = await testApp({ "b/a.src.mp4": clip17, "b/z.src.png": png(30) });
    const folder = app.disk.path("b");
    const { revision } = await app.get("batches/check", { folder });
    expect((await app.get("batches/check", { folder, known: revision })).report).toBeNull();
    await app.disk.write({ "b/a.src.mp4": clip33 });
    expect((await app.get("batches/check", { folder, known: revision })).report.items[0].frames).toBe(33);

    const { tasks: [{ job }] } = await app.get("batches/next", { folder, fps: 4.3 });
    expect(job.frames.map((frame: { picture: { index: number } }) => frame.picture.index))
      .toEqual([0, 3, 7, 11, 14, 18, 22, 26, 29]);
    expect((await app.get("batches/next", { folder, index: 1 })).tasks).toMatchObject([{
      item: { stem: "z" },
      job: null,
    }]);

    const status = async (path: string, query: Record<string, string>) =>
      (await app.request("GET", path, { query })).status;
    expect(await status("batches/next", { folder, index: "2" })).toBe(404);
    expect(await status("batches/check", { folder: `${folder}/a.src.mp4` })).toBe(404);
    expect(await status("batches/check", { folder, fps: "fast" })).toBe(400);
    expect(await status("batches/check", { folder: "a\0b" })).toBe(400);
  });
});
