import { PythonRandom } from "../../src/formats/prompts/python_random.ts";
import { expandPrompt } from "../../src/formats/prompts/wildcards.ts";
import { SAVED_AS } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, fc, it } from "../support/testing.ts";

const LISTS = new Map(
  Object.entries({
    "hue": ["red", "{pale|dark} blue"],
    "a/pet": ["cat"],
    "b/pet": ["dog"],
    "loop": ["__loop__ __loop__"],
  })
    .map(([key, lines]) => [key, () => Promise.resolve(lines)]),
);
const expand = (text: string, seed = 1) => expandPrompt(text, LISTS, new PythonRandom(BigInt(seed)));

async function outcomes(text: string): Promise<string[]> {
  return [...new Set(await Promise.all(Array.from({ length: 80 }, (_, seed) => expand(text, seed))))].sort();
}

describe("wildcards", () => {
  it("draw the numbers of Python's generator", () => {
    expect(new PythonRandom(42n).fraction()).toBe(0.6394267984578837);
    expect(new PythonRandom(42n).below(100)).toBe(81);
    expect(new PythonRandom(2n ** 64n - 1n).fraction()).toBe(0.021825695401270107);
  });

  it("choose, weigh, join and nest", async () => {
    expect(await outcomes("{a|{b|c}} {x}")).toEqual(["a x", "b x", "c x"]);
    expect(await outcomes("{0::a|3::b}")).toEqual(["b"]);
    expect(await outcomes("{2$$, $$a|b}")).toEqual(["a, b", "b, a"]);
    expect(await outcomes("{-2$$a|b}")).toEqual(["a", "a b", "b", "b a"]);
    expect(await outcomes("__HUE__")).toEqual(["dark blue", "pale blue", "red"]);
    expect(await outcomes("__pet__ __a/*__ __unknown__")).toEqual(["cat cat __unknown__", "dog cat __unknown__"]);
    await expect(expand("__loop__")).rejects.toThrow("Does it name itself?");
  });

  it("repeat for a seed and leave no choice unmade, whatever the text", async () => {
    const piece = fc.constantFrom("{", "}", "|", "2$$", "1-3$$", "9::", "0::", "__", "__hue__", "*", "a", " ");
    await fc.assert(fc.asyncProperty(fc.array(piece, { maxLength: 25 }), fc.nat(), async (pieces, seed) => {
      const text = await expand(pieces.join(""), seed);
      expect(await expand(pieces.join(""), seed)).toBe(text);
      expect(text).not.toMatch(/\{[^{}]*\}/);
    }));
  });
});

describe("the user's files", () => {
  it("are read however they were saved", async () => {
    await using app = await testApp();
    for (const [i, [how, save]] of Object.entries(SAVED_AS).entries()) {
      await app.disk.write({
        [`data/wildcards/Set${i}/Hue.TXT`]: save("\nöcker\n"),
        [`data/wildcards/${i}.yaml`]: save(`y${i}:\n  era:\n    - 1980\n`),
        [`data/wildcards/${i}.json`]: save(`{"j${i}":\n ["墨"]}`),
        [`data/tags${i}.csv`]: save('tag;category;count\nlong_hair;0;9;"longhair,lh"\nlöwe;4;20\n'),
      });
      const { text } = await app.post("wildcards/expand", { text: `__set${i}\\hue__ __y${i}/era__ __j${i}__` });
      expect(text, how).toBe("öcker 1980 墨");
      await app.post("settings", { tag_list_path: app.disk.path(`data/tags${i}.csv`) });
      const words = async (query: object) => (await app.get("custom-words/search", query)).words;
      expect(await words({ search: "L" }), how).toMatchObject([{ tag_name: "löwe", post_count: 20 }, {
        tag_name: "long_hair",
      }]);
      expect(await words({ search: "lh", category: "general" })).toMatchObject([{ matched_alias: "lh" }]);
      expect(await words({ search: "long h", category: "character" })).toEqual([]);
    }
  });

  it("are found on a drive that cannot report real paths", async () => {
    await using app = await testApp({ "data/wildcards/x/hue.txt": "red" });
    using restore = new DisposableStack();
    restore.adopt(Deno.realPath, (realPath) => Object.assign(Deno, { realPath }));
    Object.assign(Deno, { realPath: () => Promise.reject(new Error("Incorrect function. (os error 1)")) });
    expect((await app.post("wildcards/expand", { text: "__x/hue__" })).text).toBe("red");
  });

  it("are named when they are broken, and the others still count", async () => {
    await using app = await testApp({
      "data/wildcards/bad.yaml": "a: [",
      "data/wildcards/x/hue.txt": "red",
      "data/wildcards/hues.txt": "b",
    });
    const { words, meta } = await app.get("wildcards/search", { search: "hue" });
    expect(words).toEqual(["hues", "x/hue"]);
    expect(meta.problems).toEqual([expect.stringContaining("bad.yaml")]);
    expect((await app.get("custom-words/search", { search: "a" })).words).toEqual([]);
  });
});
