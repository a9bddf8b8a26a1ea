import { matchesFuzzily } from "../../src/formats/fuzzy.ts";
import { fold } from "../../src/formats/text.ts";
import type { Query } from "../../src/http/client.ts";
import { lora, model, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { after, before, describe, expect, fc, it } from "../support/testing.ts";

const twin = lora("twin");
const version = (id: number, modelId: number, more = {}) => ({ id, modelId, name: `v${id}`, ...more });
const open = {
  model: { type: "LORA", allowNoCredit: true, allowCommercialUse: "{Image,Sell}" },
  creator: { username: "painter" },
};

const LIBRARY = {
  ...model("loras/tools/step10", { model_name: "10 Steps", modified: 1 }, lora("1")),
  ...model(
    "loras/tools/step2",
    { model_name: "2 Steps", modified: 2, tags: ["Turbo"], autov3: "ABCDEF123456" },
    lora("22"),
  ),
  ...model("loras/styles/wash_v1", {
    model_name: "Watercolor Wash",
    modified: 3,
    base_model: "SDXL 1.0",
    tags: ["Style", "paint"],
    civitai: version(11, 1, open),
  }, lora("333")),
  ...model("loras/styles/wash_v2", {
    model_name: "Watercolor Wash",
    modified: 3,
    base_model: "SDXL 1.0",
    tags: ["style"],
    favorite: true,
    civitai: version(12, 1, open),
  }, twin),
  ...model("loras/styles/ink/wash_flux", {
    model_name: "Watercolor Wash",
    modified: 4,
    base_model: "Flux.1 D",
    tags: ["style"],
    civitai: version(13, 1),
  }, lora("55555")),
  ...model("loras/styles2/copy", { model_name: "_copy 100%", modified: 5 }, twin),
  ...model("loras/OrbitHighNoise_i2v", {
    model_name: "軌道",
    modified: 6,
    base_model: "Wan Video",
    preview_nsfw_level: 8,
    civitai: version(21, 2, { model: { type: "DoRA", allowNoCredit: false } }),
  }, lora("666666")),
  ...model("loras/hidden", { exclude: true }),
};
const [STEP2, STEP10, COPY, FLUX, V1, V2, ORBIT] = [
  "step2",
  "step10",
  "copy",
  "wash_flux",
  "wash_v1",
  "wash_v2",
  "OrbitHighNoise_i2v",
];
const BY_NAME = [STEP2, STEP10, COPY, FLUX, V1, V2, ORBIT];

const CASES: [Query, string[]][] = [
  [{}, BY_NAME],
  [{ sort_by: "name:desc" }, BY_NAME.toReversed()],
  [{ sort_by: "date:desc" }, [ORBIT, COPY, FLUX, V2, V1, STEP2, STEP10]],
  [{ sort_by: "size" }, [STEP10, STEP2, V1, COPY, V2, FLUX, ORBIT]],
  [{ sort_by: "usage" }, [STEP10, STEP2, COPY, FLUX, V1, V2, ORBIT]],
  [{ page: 2, page_size: 3 }, [FLUX, V1, V2]],
  [{ page: 9 }, []],
  [{ folder: "styles" }, [FLUX, V1, V2]],
  [{ folder: "Styles" }, []],
  [{ folder: "styles", recursive: false }, [V1, V2]],
  [{ folder: "", recursive: "no" }, [ORBIT]],
  [{ folder_include: ["tools", "styles2", "styles"], folder_exclude: "styles/ink" }, [STEP2, STEP10, COPY, V1]],
  [{ folder_include: ["styles", "tools"], page: 2, page_size: 2 }, [V2, STEP2]],
  [{ base_model: ["Flux.1 D", "Wan Video"] }, [FLUX, ORBIT]],
  [{ civitai_model_type: "DORA" }, [ORBIT]],
  [{ tag_include: [" STYLE "], tag_exclude: "paint" }, [FLUX, V2]],
  [{ tag_include: ["style", "paint"], tag_logic: "all" }, [V1]],
  [{ tag_include: ["paint", "__no_tags__"] }, [STEP10, COPY, V1, ORBIT]],
  [{ tag_include: "__no_tags__", tag_logic: "all" }, BY_NAME],
  [{ tag_exclude: ["__no_tags__", "style"] }, [STEP2]],
  [{ tags: "paint, turbo" }, [STEP2, V1]],
  [{ auto_tag_include: ["HIGH", "Turbo"] }, [STEP2, ORBIT]],
  [{ auto_tag_include: "turbo" }, []],
  [{ favorites_only: "TRUE" }, [V2]],
  [{ favorites_only: "1" }, BY_NAME],
  [{ credit_required: "yes" }, [ORBIT]],
  [{ credit_required: "", allow_selling_generated_content: true }, [V1, V2]],
  [{ search: "COLOR W" }, [FLUX, V1, V2]],
  [{ search: "v2" }, [V2]],
  [{ search: "軌" }, [ORBIT]],
  [{ search: "%" }, [COPY]],
  [{ search: '" OR "step' }, []],
  [{ search: "paint" }, []],
  [{ search: "paint", search_tags: true }, [V1]],
  [{ search: "paint", search_creator: true }, [V1, V2]],
  [{ search: "wash", search_filename: false, search_modelname: false }, []],
  [{ search: "wsh watercolr", fuzzy_search: true }, [FLUX, V1, V2]],
  [{ search: "flux watercolr", fuzzy: true }, []],
  [{ search: "style paint", fuzzy_search: true, search_tags: true }, []],
  [{ hash: sha256(twin).toUpperCase(), folder: "tools", search: "nothing" }, [COPY, V2]],
  [{ hashes: '["abcdef123456"]' }, [STEP2]],
  [{ name_pattern_include: ["STEP", "copy"], name_pattern_exclude: "10 " }, [STEP2, COPY]],
  [{ name_pattern_include: "^(?!.*flux)wash_", name_pattern_use_regex: true }, [V1, V2]],
  [{ name_pattern_include: ["100%(", "(?i)^_COPY"], name_pattern_use_regex: true }, [COPY]],
  [{ first_letter: "w" }, [FLUX, V1, V2]],
  [{ first_letter: "#" }, [STEP2, STEP10]],
  [{ first_letter: "@" }, [COPY]],
  [{ first_letter: "漢" }, [ORBIT]],
  [{ group_by_model: true }, [FLUX, V2, ORBIT, STEP2, STEP10, COPY]],
  [{ group_by_model: true, tag_include: "paint" }, []],
  [{ group_by_model: true, sort_by: "versions_count:desc", page_size: 1 }, [V2]],
  [{ sort_by: "versions_count:desc", page_size: 2 }, [V2, V1]],
  [{ civitai_model_id: 1, group_by_model: true, sort_by: "name" }, [FLUX, V2, V1]],
];

describe("the list", () => {
  let app: TestApp;
  before(async () => app = await testApp(LIBRARY));
  after(() => app[Symbol.asyncDispose]());

  for (const [query, names] of CASES) {
    it(`answers ${JSON.stringify(query)}`, async () => expect(await app.names(query)).toEqual(names));
  }

  it("shuffles repeatably, and differently for another seed", async () => {
    const first = await app.names({ sort_by: "random:a" });
    expect(first.toSorted()).toEqual(BY_NAME.toSorted());
    expect(await app.names({ sort_by: "random:a" })).toEqual(first);
    expect(await app.names({ sort_by: "random:b" })).not.toEqual(first);
  });

  it("caps the page size, and refuses nonsense by name", async () => {
    expect(await app.get("loras/list", { page_size: 50_000 })).toMatchObject({
      page_size: 10_000,
      total: 7,
      total_pages: 1,
    });
    const nonsense = [{ page_size: 0 }, { page_size: "ten" }, { page: -1 }, { page: 1.5 }, { page: "1e99" }, {
      hashes: "[",
    }, { search: "x".repeat(501) }];
    for (const query of nonsense) {
      const reply = await app.request("GET", "loras/list", { query });
      expect(reply).toMatchObject({ status: 400, json: { error: expect.stringContaining(Object.keys(query)[0]!) } });
    }
  });

  it("counts, also within a filter", async () => {
    expect((await app.get("loras/top-tags", { limit: 1 })).tags).toEqual([{ tag: "style", count: 3 }]);
    expect((await app.get("loras/search-tags", { q: "AIN" })).tags).toEqual([{ tag: "paint", count: 1 }]);
    expect((await app.get("loras/base-models", { folder: "styles" })).base_models)
      .toEqual([{ name: "SDXL 1.0", count: 2 }, { name: "Flux.1 D", count: 1 }]);
    expect((await app.get("loras/letter-counts")).letter_counts).toMatchObject({
      "#": 2,
      "W": 3,
      "A": 0,
      "@": 1,
      "漢": 1,
    });
    expect((await app.get("loras/unified-folder-tree")).tree).toEqual({ styles: { ink: {} }, styles2: {}, tools: {} });
    expect((await app.get("loras/excluded")).items).toMatchObject([{ file_name: "hidden", exclude: true }]);
  });

  it("finds a model by its name in a workflow", async () => {
    for (const name of ["wash_v1", "WASH_V1.safetensors", "styles\\wash_v1.safetensors", "moved/wash_v1"]) {
      expect((await app.get("loras/civitai-url", { name })).version_id, name).toBe("11");
    }
    expect((await app.request("GET", "loras/get-notes", { query: { name: "nobody" } })).status).toBe(404);
    expect((await app.get("loras/relative-paths", { search: "wash -flux" })).relative_paths)
      .toEqual(["styles/wash_v1.safetensors", "styles/wash_v2.safetensors"]);
    expect((await app.get("loras/relative-paths", { search: "tensors" })).relative_paths).toEqual([]);
  });

  it("draws the same LoRAs for the same seed, around the locked ones", async () => {
    const request = {
      count: 4,
      count_mode: "fixed",
      count_min: 1,
      count_max: 1,
      seed: 5,
      locked_loras: [{ name: "tools/step2", strength: 3 }],
    };
    const { loras } = await app.post("loras/random-sample", request);
    expect(new Set(loras.map(({ name }: { name: string }) => name)).size).toBe(4);
    expect(loras.at(-1)).toEqual({ name: "tools/step2", strength: 3 });
    expect((await app.post("loras/random-sample", request)).loras).toEqual(loras);
    expect((await app.post("loras/random-sample", { ...request, seed: 6 })).loras).not.toEqual(loras);
  });
});

describe("settings that shape the list", () => {
  it("take effect at once", async () => {
    await using app = await testApp(LIBRARY);
    await app.post("settings", { show_only_sfw: true, model_name_display: "file_name", version_grouping: "any" });
    expect(await app.names()).toEqual([COPY, STEP2, STEP10, FLUX, V1, V2]);
    expect((await app.list({ group_by_model: true }))[0]).toMatchObject({ file_name: FLUX, version_count: 3 });
  });
});

describe("search", () => {
  it("gives through its indexes what a plain comparison of every name gives", async () => {
    const word = fc.string({ unit: fc.constantFrom(..."abcdÉ水"), minLength: 1, maxLength: 9 });
    const phrase = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(" "));
    const names = await fc.sample(phrase, 150);
    await using app = await testApp(
      Object.assign({}, ...names.map((name, i) => model(`loras/${i}`, { model_name: name }))),
    );
    const misspelt = fc.tuple(fc.constantFrom(...names), fc.nat(8)).map(([name, at]) =>
      name.slice(0, at) + name.slice(at + 1)
    );

    await fc.assert(fc.asyncProperty(fc.oneof(phrase, misspelt), fc.boolean(), async (search, fuzzy) => {
      const matches = (name: string) =>
        fuzzy ? matchesFuzzily(fold(name), fold(search)) : fold(name).includes(fold(search));
      const found = await app.list({ search, fuzzy, search_filename: false });
      expect(found.map((item) => item.model_name).sort()).toEqual(names.filter(matches).sort());
    }));
  });

  it("refuses a pattern that would run for years, and goes on answering", async () => {
    await using app = await testApp({ [`loras/${"a".repeat(60)}!.safetensors`]: lora() });
    const query = { name_pattern_include: "^(a+)+$", name_pattern_use_regex: true };
    expect(await app.request("GET", "loras/list", { query })).toMatchObject({
      status: 400,
      json: { error: expect.stringContaining("too long") },
    });
    expect(await app.list()).toHaveLength(1);
  });
});
