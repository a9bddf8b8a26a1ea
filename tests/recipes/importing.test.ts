import { nextConcurrency } from "../../src/recipes/batch_import.ts";
import { lora, sha256 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { BLANK, entry, finished, generated, ids, INK, recipe, recipeApp, recipes, update } from "./support.ts";

const FOLDER = {
  "out/1.png": generated("(a fox:1.2), score_9, <lora:ink:0.8>"),
  "out/1 copy.PNG": generated("(a fox:1.2), score_9, <lora:ink:0.8>"),
  "out/no-lora.png": generated("a hare"),
  "out/plain.png": BLANK,
  "out/broken.jpg": "not an image",
  "out/notes.txt": "",
  "out/old/2.png": generated("an owl <lora:glow:1>"),
};

describe("batch import", () => {
  it("gives a reason for each item, goes on after a failure, and makes nothing twice", async () => {
    await using app = await recipeApp(FOLDER);
    await app.disk.link("out/old/loop", "out");
    const pushed: { items: object[]; status: string }[] = [];
    const socket = new WebSocket(`${app.url.replace("http", "ws")}/ws/batch-import-progress`);
    socket.onmessage = ({ data }) => JSON.parse(data).type === "batch_import_progress" && pushed.push(JSON.parse(data));
    await new Promise((opened) => socket.onopen = opened);

    const request = { directory: `"${app.disk.path("out")}"`, tags: ["batch"], concurrency: 1 };
    const first = await finished(app, await app.post("recipes/batch-import/directory", request));
    expect(first).toMatchObject({
      status: "completed",
      total: 6,
      success: 2,
      skipped: 3,
      failed: 1,
      progress_percent: 100,
    });
    expect(first.items.map(({ source, status, skipped_for }) => [source.split("/out/")[1], skipped_for ?? status]))
      .toEqual([
        ["1 copy.PNG", "success"],
        ["1.png", "exists"],
        ["broken.jpg", "failed"],
        ["no-lora.png", "no_loras"],
        ["old/2.png", "success"],
        ["plain.png", "no_metadata"],
      ]);
    expect(await recipes(app, { sort_by: "name" })).toMatchObject([
      {
        title: "a fox",
        tags: ["batch"],
        source_path: app.disk.path("out/1 copy.PNG"),
        loras: [entry("ink", INK, 0.8)],
      },
      { title: "an owl" },
    ]);
    await eventually(() => expect(pushed.at(-1)?.status).toBe("completed"));
    expect(pushed.flatMap(({ items }) => items)).toEqual(first.items);
    socket.close();

    const everything = { directory: app.disk.path(""), skip_no_metadata: false, concurrency: 10 };
    const second = await finished(app, await app.post("recipes/batch-import/directory", everything));
    expect(second).toMatchObject({ success: 2, skipped: 5, failed: 1 });
    expect(await recipes(app, { search: "plain" })).toMatchObject([{ loras: [] }]);
    await app.post(`history/${second.history_id}/undo`);
    expect([await ids(app), await app.disk.files("loras/recipes")].map(({ length }) => length)).toEqual([2, 4]);
  });

  it("checks its input first, runs one at a time, and can be cancelled", async () => {
    await using net = await StandIn.start();
    await using app = await recipeApp({ ...FOLDER, "empty/": "" }, net.options());
    const status = async (route: string, body: object) =>
      (await app.request("POST", `recipes/batch-import/${route}`, { body })).status;
    const local = { source: app.disk.path("out/1.png"), type: "local_path" };
    expect([
      await status("start", { items: [] }),
      await status("start", { items: [local, { source: "nonsense", type: "url" }] }),
      await status("start", { items: [local], concurrency: 11 }),
      await status("directory", { directory: app.disk.path("none") }),
      await status("directory", { directory: app.disk.path("empty") }),
      await status("cancel", { operation_id: "none" }),
    ]).toEqual([400, 400, 400, 400, 400, 404]);
    expect(await ids(app)).toEqual([]);

    net.civitai.fail(/images/, { stallAfter: 1 });
    const items = [local, { source: net.postImage(), type: "url" }, { source: app.disk.path("out/old/2.png") }];
    const started = await app.post("recipes/batch-import/start", { items, concurrency: 1 });
    await eventually(() => expect(net.civitai.requests).toHaveLength(1));
    expect(await status("start", { items })).toBe(409);
    await app.post("recipes/batch-import/cancel", started);
    expect(await finished(app, started))
      .toMatchObject({
        status: "cancelled",
        items: [{ status: "success" }, { status: "pending" }, { status: "pending" }],
      });
  });

  it("slows down after a failure or a slow item, and speeds up again", () => {
    const after = (now: number, status: "success" | "failed", seconds: number) =>
      nextConcurrency(now, 3, { status, seconds });
    expect([after(3, "failed", 0), after(3, "success", 11), after(1, "failed", 0)]).toEqual([2, 2, 1]);
    expect([after(2, "success", 5), after(2, "success", 0.5), after(3, "success", 0.5)]).toEqual([2, 3, 3]);
  });

  it("works from the command line, and knows what upstream imported", async () => {
    await using app = await recipeApp(FOLDER);
    await app.disk.write(recipe("theirs", { source_path: app.disk.path("out/old/2.png") }));
    await app.disk.remove("loras/styles/ink.metadata.json");
    await app.disk.move("loras/styles/ink.safetensors", "loras/new/ink.safetensors");
    await app.stop();
    const { code, out } = await app.cli("import", app.disk.path("out"), "--tag", "cli", "--folder", "new", "--json");
    expect([code, JSON.parse(out)]).toMatchObject([1, { success: 1, skipped: 4, failed: 1 }]);
    await app.start();
    expect(await recipes(app, { folder: "new" })).toMatchObject([{ tags: ["cli"], loras: [entry("ink", INK, 0.8)] }]);
    expect(await app.cli("import", app.disk.path("out/1.png")))
      .toMatchObject({ code: 0, out: expect.stringContaining("It has been imported before.") });
  });
});

describe("importing from Civitai", () => {
  it("brings the site's metadata, once for each image", async () => {
    await using net = await StandIn.start();
    const neon = lora();
    net.publish({ name: "Neon", versions: [{ id: 77, bytes: neon, fileName: "neon.safetensors" }] });
    net.publish({ name: "Dream", type: "Checkpoint", versions: [{ id: 78, baseModel: "Pony" }] });
    net.publish({ name: "Bad hands", type: "TextualInversion", versions: [{ id: 79 }] });
    const meta = {
      prompt: "city at night",
      seed: 4,
      cfgScale: 5,
      civitaiResources: [{ type: "lora", modelVersionId: 77, weight: 0.7 }],
      resources: [{ type: "lora", name: "ink", weight: 0.2 }],
      hashes: { "lora:neon_local": sha256(neon).slice(0, 10) },
    };
    const image_url = net.postImage({ id: 31, bytes: BLANK, meta, modelVersionIds: [77, 78, 79], browsingLevel: 4 });
    await using app = await recipeApp({}, net.options());
    const { recipe_id } = await app.get("recipes/import-from-url", { image_url });
    const expected = {
      base_model: "Pony",
      source_path: image_url,
      preview_nsfw_level: 4,
      gen_params: { prompt: "city at night", seed: 4, cfg_scale: 5 },
      checkpoint: { modelName: "Dream", modelVersionId: 78 },
      loras: [entry("neon", neon, 0.7), entry("ink", INK, 0.2)],
    };
    expect(await app.get(`recipe/${recipe_id}`)).toMatchObject({ ...expected, title: "city at night" });
    expect(await app.get("recipes/import-from-url", { image_url: "https://civitai.red/images/31?x=1" }))
      .toMatchObject({ recipe_id, already_exists: true });
    expect((await app.get("recipes/check-image-exists", { image_ids: "31" })).results[31].recipe_id).toBe(recipe_id);

    await update(app, recipe_id, { title: "Mine", gen_params: {} });
    await app.post(`recipe/${recipe_id}/reimport`);
    expect(await app.get(`recipe/${recipe_id}`)).toMatchObject({ ...expected, title: "Mine" });
    const gone = await app.request("GET", "recipes/import-from-url", {
      query: { image_url: "https://civitai.com/images/1" },
    });
    expect(gone.status).toBe(404);
  });

  it("takes what the browser extension knows, and makes a recipe of a model's example", async () => {
    await using net = await StandIn.start();
    await using app = await recipeApp({}, net.options());
    const remote = await app.get("recipes/import-remote", {
      image_url: net.host("/a.png", generated("from the file")),
      name: "Sent",
      resources: JSON.stringify([{ type: "lycoris", modelVersionId: 2002, weight: 0.6 }]),
      gen_params: JSON.stringify({ steps: 33 }),
      tags: "a, b",
    });
    expect(await app.get(`recipe/${remote.recipe_id}`)).toMatchObject({
      title: "Sent",
      tags: ["a", "b"],
      gen_params: { prompt: "from the file", steps: 33 },
      loras: [entry("ink", INK, 0.6)],
    });

    const image_data = { url: net.host("/b.png", BLANK), meta: { prompt: "an example" } };
    const example = await app.post("recipes/create-from-example", {
      image_data,
      model_hash: sha256(INK),
      model_name: "ink",
    });
    expect(await app.get(`recipe/${example.recipe_id}`)).toMatchObject({
      title: "an example",
      loras: [entry("ink", INK)],
    });
  });
});
