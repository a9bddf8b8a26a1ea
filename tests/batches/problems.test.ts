import type { Tree } from "../support/disk.ts";
import { describe, expect, fc, it } from "../support/testing.ts";
import { check, gif, holed, item, jpeg, png, psd, video } from "./assets.ts";

const clip17 = await video(17);
const square = await video(4, { width: 16 });

describe("a bad item", () => {
  const cases: [problem: RegExp, files: Tree][] = [
    [/^a\.txt, line 3: not valid JSON/, { "a.txt": '{\r\n"positive": "x"\r\n"frames": [80]}' }],
    [/^a\.txt, line 1: .*Write each \\ of a path as \//, { "a.txt": '{"extramask": "D:\\masks\\a.png"}' }],
    [/^a\.txt, line 1: .*Remove the comma/, { "a.txt": '{"frames": [80],}' }],
    [/^a\.txt, line 1: .*\{"positive"/, { "a.txt": "a cat runs" }],
    [/^a\.txt, line 2: .*Remove the comments/, { "a.txt": "{\n// slow\n}" }],
    [/^a\.txt, line 1: .*Remove the lines with ```/, { "a.txt": "```json\n{}\n```" }],
    [/^a\.txt, line 1: the text is not UTF-8/, { "a.txt": Uint8Array.of(0x7b, 0x22, 0xe9, 0x22) }],
    [/a\.txt has 2 MiB; the limit is 1 MiB/, { "a.txt": " ".repeat(2 ** 21) }],
    [/^a\.txt: frames takes one whole number .*, not \["7x"\]/, { "a.txt": { frames: ["7x"] } }],
    [/^a\.txt: outpaint_top takes a whole number from 0/, { "a.txt": { outpaint_top: -16 } }],
    [/^index\.json, entry "a": write the settings as/, { "index.json": { a: "a cat" } }],
    [/^a\.mask\.jpg is a JPEG/, { "a.mask.jpg": jpeg() }],
    [/^a\.mask\/2\.png is a JPEG/, { "a.mask/1.png": holed(), "a.mask/2.png": jpeg() }],
    [/^m\.jpeg is a JPEG/, { "a.txt": { extramask: "m.jpeg" }, "m.jpeg": jpeg() }],
    [/^a\.mask\.png is 16 × 16: resize it to 32 × 16/, { "a.mask.png": holed(16) }],
    [/^a\.txt: reference_image .*\/gone\.png does not exist/, { "a.txt": { reference_image: "gone.png" } }],
    [/^a\.txt: extra_control_video .* does not exist/, { "a.txt": { extra_control_video: "D:\\x.mp4", frames: [2] } }],
    [/"refs\\new\.png" does not exist\. Write each/, { "a.txt": '{"extramask": "refs\\new.png"}' }],
    [/^a\.src\.mp4 and a\.src\.png are sources with one stem/, { "a.src.mp4": clip17 }],
    [/^a\.mask and a\.mask\.png are masks with one stem/, { "a.mask/1.png": holed(), "a.mask.png": holed() }],
    [/^a\.src\.png cannot be read: it ends too early/, { "a.src.png": png().subarray(0, -20) }],
    [/^a\.src\.png cannot be read: it is empty/, { "a.src.png": "" }],
    [/^a\.mask\.mp4 cannot be read: it is not a picture or a video/, { "a.mask.mp4": "<html>Not found</html>" }],
    [/^a\.mask\.mp4 cannot be read/, { "a.mask.mp4": clip17.subarray(0, -40) }],
    [/^a\.mask holds no pictures/, { "a.mask/": "" }],
    [/^a\.mask\/2\.png is 16 × 16: resize it/, { "a.mask/1.png": holed(), "a.mask/2.png": holed(16) }],
    [/^The width is 30, .*set outpaint_right to 2 to get 32/, { "a.src.png": png(30) }],
    [/^The height is 21, .*set outpaint_bottom to 16 to get 32/, { "a.txt": { outpaint_bottom: 5 } }],
    [/has 1 frame, and skip_index and load_cap leave none/, { "a.txt": { skip_index: 1, frames: [4] } }],
    [/^1000001 frames: the limit is 10000/, { "a.txt": { extra_frames: 1_000_000 } }],
    [/^m\.mp4 is 16 × 16: resize it, or set/, {
      "a.txt": { extra_control_video: "m.mp4" },
      "m.mp4": square,
    }],
  ];
  for (const [problem, files] of cases) {
    it(`is reported once, and stops no other: ${problem.source}`, async () => {
      const { code, items: [bad, good] } = await check({ "a.src.png": png(), "b.src.png": png(), ...files });
      expect(bad!.problems).toEqual([expect.stringMatching(problem)]);
      expect(good).toMatchObject({ stem: "b", frames: 1, problems: [] });
      expect(code).toBe(1);
    });
  }

  it("is told all its problems at once", async () => {
    const report = await item({ frames: [79], reference_image: "gone.png" }, { "a.src.png": png(30, 20) });
    expect(report.problems).toHaveLength(4);
  });

  it("is told which layer of a PSD is not a number", async () => {
    const { problems } = await item({}, { "a.src.psd": psd([{ name: "79" }, { name: "Layer 2" }]) });
    expect(problems).toEqual([expect.stringMatching(/^a\.src\.psd, names of the layers: .*"Layer 2"/)]);
  });

  it("is not run on half its settings when the index is broken", async () => {
    const { problems, items } = await check({ "a.src.png": png(), "index.json": '{\n"a": {\n}' });
    expect(problems).toEqual([expect.stringMatching(/^index\.json, line 3/)]);
    expect(items).toMatchObject([{ width: 32, problems }]);
  });
});

describe("a warning", () => {
  const cases: [warning: RegExp, settings: object, files?: Tree][] = [
    [/"extra_frame" is not a setting\. Did you mean "extra_frames"/, { extra_frame: 4 }],
    [/"prompt" is not a setting\. Did you mean "positive"/, { prompt: "x" }],
    [/"constructor" is not a setting/, { constructor: 1 }],
    [/^a\.txt sets nothing/, {}, { "a.txt": "", "index.json": { a: { positive: "a cat" } } }],
    [/extra_frames is ignored/, { frames: [4], extra_frames: 3 }],
    [/load_cap is ignored, because the item has a mask/, { load_cap: 4 }, {
      "a.src.mp4": clip17,
      "a.mask.png": holed(),
    }],
    [/cnet is ignored/, { cnet: 1, extramask: "m.png" }, { "m.png": holed() }],
    [/extra_skip_index is ignored/, { extra_skip_index: 1 }],
    [/keyframe 2 may blur/, { frames: [40, 39] }],
    [/leaves 16 frames of a\.src\.mp4 unused/, { frames: [80] }, { "a.src.mp4": clip17 }],
    [/a\.mask\.gif has 8 of the 17 frames/, {}, { "a.src.mp4": clip17, "a.mask.gif": gif([25, 25]) }],
    [/a\.mask\.png has no transparency/, {}, { "a.mask.png": png() }],
    [/10\.png comes before 9\.png/, { frames: [3, 0] }, { "a.src/9.png": png(), "a.src/10.png": png() }],
  ];
  for (const [warning, settings, files] of cases) {
    it(`stops nothing: ${warning.source}`, async () => {
      expect(await item(settings, files)).toMatchObject({ problems: [], warnings: [expect.stringMatching(warning)] });
    });
  }

  it("names files and entries that belong to no item", async () => {
    const { warnings } = await check({
      "a.src.png": png(),
      "a.txt.txt": "{}",
      "b.mask.png": holed(),
      "c.src.bmp": "BM",
      "._a.src.png": "left by macOS",
      "index.json": { fallback: {} },
    });
    expect(warnings.map((text) => text.split(" ")[0])).toEqual(["a.txt.txt", "c.src.bmp", "b.mask.png", "index.json:"]);
  });
});

describe("for any item", () => {
  it("the advice on a wrong frame count gives the count that it promises", async () => {
    const count = fc.nat(20);
    const anySettings = fc.record({
      frames: fc.array(count, { minLength: 1, maxLength: 3 }),
      extra_frames: count,
      skip_index: fc.integer({ min: -16, max: 16 }),
      extra_control_video: fc.constant("m.mp4"),
      extra_load_cap: fc.integer({ min: -16, max: 16 }),
      extramask: fc.constant("m.png"),
    }, { requiredKeys: [] });
    const files = { "a.src.mp4": await video(18), "m.mp4": clip17, "m.png": holed() };
    await fc.assert(
      fc.asyncProperty(anySettings, async (settings) => {
        const { frames, problems: [advice = ""] } = await item(settings, files);
        const fixes = [...advice.matchAll(/set (\w+) to (\d+) to get (\d+)/g)]
          .map(([, key, value, promised]): [object, string] => [{ [key!]: value }, promised!]);
        const [, value, promised, place = 1, key] =
          /use (\d+) .* get (\d+) \(in (?:number (\d) of )?"(\w+)/.exec(advice) ??
            [];
        if (key) {
          fixes.push([{ [key]: key === "frames" ? settings.frames!.with(+place - 1, +value!) : value }, promised!]);
        }
        expect(fixes.length > 0).toBe(frames! % 4 !== 1);
        for (const [fix, promised] of fixes) {
          expect(await item({ ...settings, ...fix }, files)).toMatchObject({ frames: +promised, problems: [] });
        }
      }),
      { numRuns: 80 },
    );
  });

  it("a damaged file gives a size or a problem that names it", async () => {
    const samples = Object.entries({
      png: holed(),
      jpg: jpeg(),
      gif: gif([5, 5]),
      psd: psd([{ name: "3" }, { name: "g", children: [{ name: "0" }] }]),
      mp4: await video(5),
      webm: await video(5, { container: "webm" }),
    });
    const damages = await fc.sample(fc.tuple(fc.constantFrom(...samples), fc.nat(), fc.nat(255), fc.boolean()), {
      numRuns: 400,
    });
    const { items } = await check(Object.fromEntries(damages.map(([[extension, bytes], at, byte, isCut], n) => [
      `${n}.src.${extension}`,
      isCut ? bytes.subarray(0, at % bytes.length) : bytes.with(at % bytes.length, byte),
    ])));
    expect(items).toHaveLength(400);
    for (const { source, width, problems } of items) if (width === null) expect(problems[0]).toContain(source);
  });
});
