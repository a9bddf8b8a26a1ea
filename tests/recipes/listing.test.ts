import { lora, SAVED_AS, sha256 } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, fc, it } from "../support/testing.ts";
import { BLANK, entry, GLOW, ids, INK, MEADOW, recipe, recipeApp, recipes } from "./support.ts";

describe("listing recipes", () => {
  it("filters, searches, sorts and pages", async () => {
    await using app = await recipeApp({
      ...recipe("a", {
        title: "Harbor 10",
        created_date: 3,
        tags: ["Sea"],
        base_model: "Pony",
        favorite: true,
        loras: [entry("ink", INK), { file_name: "x", modelName: "Neon Café" }],
        gen_params: { prompt: "misty harbor at dawn" },
      }),
      ...recipe("trips/b", {
        title: "harbor 9",
        created_date: 2,
        tags: ["sea", "night"],
        loras: [entry("glow", GLOW)],
      }),
      ...recipe("trips/old/c", { title: "水墨画の城", preview_nsfw_level: 8 }),
    });
    const expected: [object, string[]][] = [
      [{}, ["a", "b", "c"]],
      [{ sort_by: "date:asc" }, ["c", "b", "a"]],
      [{ sort_by: "name" }, ["b", "a", "c"]],
      [{ sort_by: "loras_count:asc" }, ["c", "b", "a"]],
      [{ sort_by: "opened" }, []],
      [{ page: 2, page_size: 2 }, ["c"]],
      [{ folder: "trips" }, ["b", "c"]],
      [{ folder: "trips", recursive: false }, ["b"]],
      [{ base_models: "Pony,Flux" }, ["a"]],
      [{ favorite: true }, ["a"]],
      [{ tag_include: ["sea", "__no_tags__"] }, ["b", "c"]],
      [{ tag_exclude: ["night", "__no_tags__"] }, ["a"]],
      [{ search: "DAWN mist" }, ["a"]],
      [{ search: "dawn neon" }, []],
      [{ search: "cafe" }, ["a"]],
      [{ search: "cafe", search_lora_model: false }, []],
      [{ search: "arbor" }, []],
      [{ search: "墨画" }, ["c"]],
      [{ lora_hash: sha256(GLOW).toUpperCase(), favorite: true }, ["b"]],
    ];
    for (const [query, found] of expected) expect(await ids(app, { ...query }), JSON.stringify(query)).toEqual(found);
    expect(await ids(app, { sort_by: "random:7" })).toEqual(await ids(app, { sort_by: "random:7" }));
    await app.post("recipe/b/opened");
    expect(await ids(app, { sort_by: "opened" })).toEqual(["b"]);
    expect((await app.get("recipes/folder-tree")).tree).toEqual({ trips: { old: {} } });
    expect((await app.get("recipes/search-tags", { q: "SE" })).tags).toHaveLength(2);
    await app.post("settings", { show_only_sfw: true });
    expect(await ids(app)).toEqual(["a", "b"]);

    const syntax = fc.constantFrom('"', "*", "(", ":", " ", "^", "-", "OR", "NEAR", "\0", "a", "城", "\u0301");
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: syntax }), async (search) => void await ids(app, { search })),
      { numRuns: 60 },
    );
  });

  it("matches by any length of hash, by version and by name, and still does after a rename", async () => {
    const hash = sha256(INK), autov3 = "abcdef012345";
    await using app = await recipeApp({
      "loras/trained.safetensors": lora("trained", { sshs_model_hash: autov3.padEnd(64, "0") }),
      ...recipe("full", { loras: [{ file_name: "other", hash: hash.toUpperCase() }] }),
      ...recipe("short", { loras: [{ hash: hash.slice(0, 10) }] }),
      ...recipe("version", { loras: [{ modelVersionId: 2002, strength: 0.25 }] }),
      ...recipe("name", { loras: [{ file_name: "D:\\x\\INK.safetensors" }], checkpoint: entry("", MEADOW) }),
      ...recipe("autov3", { loras: [{ hash: autov3 }] }),
      ...recipe("namesake", { loras: [entry("ink", lora())] }),
    });
    const paths = async () =>
      Object.fromEntries((await recipes(app)).map(({ id, loras }) => [id, loras[0]!.localPath]));
    const expectInkAt = async (path: string) => {
      const ink = app.disk.path(path), trained = app.disk.path("loras/trained.safetensors");
      expect(await paths()).toEqual({
        full: ink,
        short: ink,
        version: ink,
        name: ink,
        autov3: trained,
        namesake: null,
      });
      expect((await ids(app, { model_path: ink })).sort()).toEqual(["full", "name", "short", "version"]);
    };
    await expectInkAt("loras/styles/ink.safetensors");
    await app.post("loras/rename", { file_path: app.disk.path("loras/styles/ink.safetensors"), new_file_name: "sumi" });
    await expectInkAt("loras/styles/sumi.safetensors");
    expect((await app.get("recipe/version/syntax")).syntax).toBe("<lora:styles/sumi:0.25>");
    expect((await app.get("recipes/for-checkpoint", { hash: sha256(MEADOW) })).recipes).toMatchObject([{ id: "name" }]);
  });

  it("reads files as editors save them, and names those that it cannot read", async () => {
    const text = (id: string) => JSON.stringify({ id, title: "Château 水", loras: [entry("ink", INK)] }, null, 2);
    await using app = await recipeApp({
      ...Object.fromEntries(
        Object.values(SAVED_AS).map((save, index) => [`loras/recipes/${index}.recipe.json`, save(text(`r${index}`))]),
      ),
      "loras/recipes/cut.recipe.json": '{\n"id": "cut",',
      "loras/recipes/odd.RECIPE.JSON":
        '{"id": 7, "loras": [null, 3], "tags": "a, b", "gen_params": [], "modified": NaN}',
    });
    const found = await recipes(app, { search: "chateau" });
    expect(found.map(({ title, loras }) => [title, loras[0]!.inLibrary])).toEqual(Array(5).fill(["Château 水", true]));
    expect(await app.get("recipe/7")).toMatchObject({ tags: ["a", "b"], gen_params: {}, loras: [{}, {}] });
    expect((await app.get("recipes/status")).obstacles).toEqual([
      { path: app.disk.path("loras/recipes/cut.recipe.json"), message: expect.stringContaining("line 2") },
    ]);
    await app.disk.remove("loras/recipes/cut.recipe.json");
    expect((await app.get("recipes/scan")).obstacles).toEqual([]);
  });

  it("follows files that are moved, copied and removed by hand, and keeps them while the drive is away", async () => {
    await using app = await recipeApp({ ...recipe("a"), ...recipe("b"), ...recipe("c") });
    await app.disk.move("loras/recipes/a.recipe.json", "loras/recipes/sub/a.recipe.json");
    await app.disk.move("loras/recipes/a.png", "loras/recipes/sub/a.png");
    await app.disk.write({ "loras/recipes/b (2).recipe.json": await app.disk.text("loras/recipes/b.recipe.json") });
    await app.disk.remove("loras/recipes/c.recipe.json");
    await app.get("recipes/scan");
    const [, copy] = await ids(app, { search: "b" }).then((found) => found.sort());
    expect((await ids(app)).sort()).toEqual(["a", "b", copy]);
    expect(await app.get("recipe/a")).toMatchObject({
      folder: "sub",
      file_path: app.disk.path("loras/recipes/sub/a.png"),
    });

    expect((await app.request("DELETE", `recipe/${copy}`)).status).toBe(200);
    expect(await app.disk.files("loras/recipes")).toContain("b.png");

    await app.restart(() => app.disk.move("loras", "unplugged"));
    expect(await app.get("recipes/scan")).toMatchObject({ offline: true, total: 2 });
  });

  it("does not take a picture outside its folder for a recipe's own", async () => {
    await using app = await recipeApp({ "private.png": BLANK });
    await app.disk.write({ "loras/recipes/a.recipe.json": { id: "a", file_path: app.disk.path("private.png") } });
    await app.get("recipes/scan");
    expect((await app.request("GET", "recipe/a/share/download")).status).toBe(404);
    await app.request("DELETE", "recipe/a");
    expect(await app.disk.files()).toContain("private.png");
  });

  it("follows recipes_path, and stays put when a LoRA folder is added", async () => {
    await using app = await recipeApp({ ...recipe("a"), "aaa/": "", "mine/m.recipe.json": { id: "m" } });
    await app.post("settings", { folder_paths: { loras: [app.disk.path("aaa"), app.disk.path("loras")] } });
    expect(await ids(app)).toEqual(["a"]);
    await app.post("settings", { recipes_path: app.disk.path("mine") });
    await app.services.recipes.index.ready();
    expect(await ids(app)).toEqual(["m"]);
  });

  it("groups duplicates by LoRAs, by prompt and by source", async () => {
    const loras = [entry("ink", INK, 0.801), entry("glow", GLOW)], source_path = "https://civitai.com/images/5";
    await using app = await recipeApp({
      ...recipe("a", { loras, gen_params: { prompt: "A  fox" }, source_path }),
      ...recipe("b", { loras: [loras[1], entry("x", INK, 0.8)], gen_params: { prompt: "a fox" }, created_date: 2 }),
      ...recipe("c", { loras, gen_params: { prompt: "a hare" }, created_date: 3 }),
      ...recipe("d", { source_path, created_date: 4, gen_params: { prompt: "an owl" } }),
      ...recipe("e", { loras: [entry("unhashed")], gen_params: { prompt: "an owl" } }),
    });
    const groups = async (query = {}) =>
      (await app.get("recipes/find-duplicates", query)).duplicate_groups
        .map(({ type, recipes }) => `${type} ${recipes.map(({ id }) => id).join("")}`);
    expect(await groups()).toEqual(["fingerprint cba", "source_path da"]);
    expect(await groups({ include_prompt: true })).toEqual(["fingerprint ba", "source_path da"]);
  });

  it("takes over upstream's times of opening, and is empty without a LoRA folder", async () => {
    await using app = await recipeApp({
      ...recipe("a"),
      ...recipe("b"),
      "data/stats/recipe_last_opened.json": { a: 5 },
    });
    expect(await ids(app, { sort_by: "opened" })).toEqual(["a"]);
    await using bare = await testApp();
    expect(await bare.get("recipes/scan")).toMatchObject({ root: null, total: 0 });
  });
});
