import { readImage } from "../../src/formats/generation/read_image.ts";
import { lora, picture, sha256 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { describe, expect, it } from "../support/testing.ts";
import {
  apiWorkflow,
  BIG_SEED,
  BLANK,
  comfyPicture,
  entry,
  form,
  generated,
  GLOW,
  ids,
  INK,
  MEADOW,
  recipe,
  recipeApp,
  update,
} from "./support.ts";

const inside = async (path: string) => (await readImage(await Deno.readFile(path), path)).generation!;

describe("saving a recipe", () => {
  it("writes upstream's file and a small picture that carries it", async () => {
    await using app = await recipeApp();
    const image = generated("a fox <lora:ink:0.8> <lora:lost:0.5>", "", await picture("big", 960, 600));
    const analysis = await app.post("recipes/analyze-image", form(image));
    expect(analysis).toMatchObject({
      base_model: "SDXL 1.0",
      loras: [{ id: 2002, name: "Ink Wash", weight: 0.8, existsLocally: true }, {
        file_name: "lost",
        existsLocally: false,
      }],
      checkpoint: { hash: sha256(MEADOW) },
    });
    const { gen_params: _rounded, ...metadata } = analysis;
    const saved = await app.post("recipes/save", form(image, { name: "Fox", tags: ["wild"], metadata }));
    const text = await Deno.readTextFile(saved.json_path);
    expect(text).toContain(`\n        "seed": ${BIG_SEED},`);
    expect(JSON.parse(text)).toMatchObject({
      id: saved.recipe_id,
      file_path: app.disk.path(`loras/recipes/${saved.recipe_id}.webp`),
      title: "Fox",
      tags: ["wild"],
      fingerprint: `${sha256(INK)}:0.8`,
      loras: [{ ...entry("ink", INK, 0.8), modelVersionId: 2002, modelName: "Ink Wash", exclude: false }, {}],
    });
    expect(await app.get(`recipe/${saved.recipe_id}`)).toMatchObject({ width: 480, height: 300, seed: BIG_SEED });
    expect(await inside(saved.image_path)).toMatchObject({
      title: "Fox",
      seed: BIG_SEED,
      loras: [{ weight: 0.8 }, {}],
    });

    const again = await app.post("recipes/save", form(image, { name: "Again", metadata: {} }));
    expect(again.matching_recipes).toEqual([saved.recipe_id]);
  });

  it("shares a picture from which another library gets the same recipe and workflow", async () => {
    await using app = await recipeApp();
    await using other = await recipeApp();
    const graph = apiWorkflow({ loras: ["styles\\ink.safetensors"], text: "狐 in snow" });
    const { recipe_id: id } = await app.post("recipes/import", form(comfyPicture(graph)));
    await update(app, id, { title: 'Snow "fox"\r\n狐', tags: ["winter"] });
    const reply = await app.fetch((await app.get(`recipe/${id}/share`)).download_url);
    expect(reply.headers.get("Content-Disposition")).toContain("filename*=UTF-8''recipe_Snow__fox__%E7%8B%90.webp");
    const { recipe_id: copy } = await other.post("recipes/import", form(await reply.bytes()));
    const { title, tags, gen_params, fingerprint } = await app.get(`recipe/${id}`);
    expect(await other.get(`recipe/${copy}`)).toMatchObject({
      title,
      tags,
      gen_params,
      fingerprint,
      has_workflow: true,
    });
    expect((await other.get(`recipe/${copy}/workflow`)).workflow).toEqual(graph);
  });

  it("refuses bad input with its cause, and writes nothing", async () => {
    await using app = await recipeApp(recipe("a", { loras: [entry("x")] }));
    const before = await app.disk.snapshot("loras"), good = generated("fox"), fields = { name: "x", metadata: {} };
    const deep = "[".repeat(30_000) + "]".repeat(30_000);
    const refusals: [string, unknown, number, string][] = [
      ["recipes/save", form(good, { metadata: {} }), 400, "name"],
      ["recipes/save", form(good, { name: "x", metadata: "{" }), 400, "not valid JSON"],
      ["recipes/save", form(good, { ...fields, folder: "../up" }), 400, "outside"],
      ["recipes/save", form(good, { name: "x", metadata: `{"gen_params": {"a": ${deep}}}` }), 400, "nested"],
      ["needs/local-copy", form(`{"1": {"class_type": "X", "a": ${deep}}}`), 400, "nested"],
      ["recipes/save", form("text", fields), 400, "is not a PNG"],
      ["recipes/save", form(good.slice(0, 300), fields), 400, "damaged"],
      ["recipes/save", {}, 400, "not a valid form"],
      ["recipes/analyze-local-image", { path: app.disk.path("none.png") }, 404, "is not there"],
      ["recipes/analyze-local-image", { path: app.disk.path("loras") }, 400, "is not a file"],
      ["recipes/analyze-image", { url: "ftp://x/y.png" }, 400, "not an http"],
      ["recipe/move", { recipe_id: "a", target_path: app.disk.path("loras") }, 400, "outside"],
      ["recipe/move", { recipe_id: "a", target_path: "con" }, 400, "reserves"],
      ["recipe/lora/reconnect", { recipe_id: "a", lora_index: 1, target_name: "ink" }, 400, "position 1"],
      ["recipe/lora/reconnect", { recipe_id: "a", lora_index: 0, target_name: "nil" }, 404, "no LoRA called"],
      ["recipe/a/reimport", {}, 400, "where it came from"],
    ];
    for (const [path, body, status, cause] of refusals) {
      expect(await app.request("POST", path, { body }), cause)
        .toMatchObject({ status, json: { error: expect.stringContaining(cause) } });
    }
    expect((await app.request("PUT", "recipe/a/update", { body: { colour: 1 } })).status).toBe(400);
    expect(await app.post("recipes/analyze-image", form(BLANK)))
      .toMatchObject({ error: "The image has no generation metadata.", loras: [] });
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });
});

describe("changing a recipe", () => {
  it("keeps unknown keys, exact seeds and edits by hand, and can be undone", async () => {
    await using app = await recipeApp(recipe("a"));
    const file = "loras/recipes/a.recipe.json";
    await app.disk.write({
      [file]: `{"id": "a", "title": "By hand", "mine": [1], "gen_params": {"seed": ${BIG_SEED}}}`,
    });
    const [, edit] = await Promise.all([
      update(app, "a", { favorite: true }),
      update(app, "a", { prompt: "a hare", add_tags: ["x"] }),
    ]);
    expect(await app.disk.text(file)).toContain(BIG_SEED);
    expect(await app.disk.json(file)).toMatchObject({ title: "By hand", mine: [1], favorite: true, tags: ["x"] });
    expect(await ids(app, { search: "hare" })).toEqual(["a"]);
    expect((await update(app, "a", { favorite: true })).operation_id).toBeNull();

    await app.post(`history/${edit.operation_id}/undo`);
    expect(await app.disk.json(file)).not.toHaveProperty("tags");
    expect(await app.get("recipe/a")).toMatchObject({ favorite: true, seed: BIG_SEED });
    expect(await ids(app, { search: "hare" })).toEqual([]);
  });

  it("moves and deletes with its picture, and comes back", async () => {
    await using app = await recipeApp({ ...recipe("a"), ...recipe("b") });
    const moved = await app.post("recipes/move-bulk", { recipe_ids: ["a", "none"], target_path: "trips\\2025" });
    expect(moved).toMatchObject({ success_count: 1, failed: [{ id: "none" }] });
    expect(await app.disk.json("loras/recipes/trips/2025/a.recipe.json"))
      .toMatchObject({ folder: "trips/2025", file_path: app.disk.path("loras/recipes/trips/2025/a.png") });
    await app.post(`history/${moved.operation_id}/undo`);
    expect(await app.get("recipe/a")).toMatchObject({ folder: "", file_path: app.disk.path("loras/recipes/a.png") });

    const before = await app.disk.snapshot("loras");
    const { batch_id, deleted } = await app.post("recipes/bulk-delete", { recipe_ids: ["a", "b"] });
    expect(deleted).toEqual(["a", "b"]);
    expect([await ids(app), await app.disk.files("loras/recipes")]).toEqual([[], []]);
    expect((await app.get("trash")).total).toBe(2);
    expect((await app.post("undo-delete", { batch_id })).kind).toBe("recipe");
    expect(await app.disk.snapshot("loras")).toEqual(before);
    expect(await ids(app)).toHaveLength(2);
  });

  it("reconnects a LoRA, and renews the fingerprint and the copy in the picture", async () => {
    await using app = await recipeApp({
      ...recipe("a", { loras: [{ file_name: "lost", id: 9, modelId: 8, strength: 0.4, isDeleted: true, mine: 1 }] }),
      ...recipe("b", { loras: [entry("glow", GLOW, 0.4)] }),
    });
    expect((await app.request("GET", "recipe/a/syntax")).status).toBe(400);
    expect(await app.post("recipe/lora/reconnect", { recipe_id: "a", lora_index: 0, target_name: "glow" }))
      .toMatchObject({
        updated_lora: { ...entry("glow", GLOW, 0.4), modelVersionId: 0, isDeleted: false, inLibrary: true, mine: 1 },
        matching_recipes: ["b"],
      });
    expect((await app.disk.json("loras/recipes/a.recipe.json")).fingerprint).toBe(`${sha256(GLOW)}:0.4`);
    expect((await inside(app.disk.path("loras/recipes/a.png"))).loras).toMatchObject([{ hash: sha256(GLOW) }]);
  });

  it("rematches from the library alone, and repairs with Civitai's help", async () => {
    await using net = await StandIn.start();
    const bytes = lora();
    net.publish({ name: "Neon", versions: [{ id: 77, bytes, fileName: "neon.safetensors" }] });
    await using app = await recipeApp({
      ...recipe("early", { loras: [{ file_name: "ink" }], gen_params: { checkpoint: { file_name: "meadow" } } }),
      ...recipe("remote", { loras: [{ modelVersionId: 77, strength: 0.3 }, { modelVersionId: 404 }] }),
    }, net.options());
    expect(await app.post("recipes/rematch-bulk", { recipe_ids: ["early", "remote"] }))
      .toMatchObject({ rematched: 1, skipped: 1 });
    expect(await app.disk.json("loras/recipes/early.recipe.json"))
      .toMatchObject({ base_model: "SDXL 1.0", loras: [entry("ink", INK)], checkpoint: { hash: sha256(MEADOW) } });
    expect(net.civitai.requests).toEqual([]);

    await net.goOffline();
    expect(await app.post("recipe/remote/repair")).toMatchObject({ errors: 1, operation_id: null });
    await net.goOnline();
    expect(await app.post("recipe/remote/repair")).toMatchObject({ repaired: 1 });
    expect((await app.get("recipe/remote")).loras)
      .toMatchObject([{ ...entry("neon", bytes, 0.3), modelName: "Neon" }, { isDeleted: true }]);
    expect(await app.post("recipe/remote/repair")).toMatchObject({ skipped: 1 });
  });
});
