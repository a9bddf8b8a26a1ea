import { LORAS } from "../../src/formats/kinds.ts";
import { lora, model, PNG } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { at, edit, move, refused, remove, rename, undo, visible } from "./support.ts";

describe("renaming and moving", () => {
  it("takes every side file of the model and none of another", async () => {
    const own = [".civitai.info", ".example.3.png", ".json", ".PNG", ".safetensors.sha256", ".txt"];
    const others = ["m.preview.png", "m.preview.safetensors", "m.safetensors.part", "m.v2.png", "m.v2.safetensors"];
    await using app = await testApp({
      ...model("loras/m", { notes: "mine" }),
      ...Object.fromEntries([...own.map((suffix) => `m${suffix}`), ...others].map((name) => [`loras/${name}`, "{}"])),
    });
    const { id } = await app.item("m");
    await rename(app, "m", "n.v1");
    await move(app, "n.v1", "new/deep");
    const moved = [...own, ".metadata.json", ".safetensors"].map((suffix) => `new/deep/n.v1${suffix}`);
    expect(await app.disk.files("loras")).toEqual([...others, ...moved].sort());
    expect(await app.item("n.v1")).toMatchObject({ id, folder: "new/deep", notes: "mine" });
    expect(await app.rescan()).toMatchObject({ added: 0, missing: 0 });
  });

  it("corrects the sidecar, keeps the chosen preview, and needs no new hash", async () => {
    await using app = await testApp({ "loras/a.safetensors": lora(), "loras/a.webp": PNG, "loras/a.png": PNG });
    await app.hashed();
    await app.post("hashing/pause");
    const { item } = await edit(app, "a", { preview_url: app.disk.path("loras/a.png") });
    expect((await rename(app, "a", "b")).item).toMatchObject({ sha256: item.sha256 });
    expect(await app.disk.json("loras/b.metadata.json"))
      .toMatchObject({ file_name: "b", file_path: at(app, "b"), preview_url: app.disk.path("loras/b.png") });
  });

  it("overwrites nothing, not even a name that differs only in case", async () => {
    await using app = await testApp({
      ...model("loras/ink", { notes: "top" }),
      ...model("loras/Wash", {}),
      ...model("loras/x/INK", { notes: "below" }),
      "loras/orphan.metadata.json": { notes: "of a model on another drive" },
      "elsewhere/": "",
    });
    const before = await app.disk.snapshot("loras");
    const file_path = at(app, "ink");
    const renamed = (new_file_name: unknown) => refused(app, "loras/rename", { file_path, new_file_name });
    const moved = (folder: string) =>
      refused(app, "loras/move_model", { file_path, target_path: app.disk.path(folder) });
    for (const name of ["Wash", "wash", "orphan"]) expect(await renamed(name)).toMatch(/^400 .*already exists/);
    for (const name of ["a/b", "..", "a\\b", "CON", "nul.x", "a.", " ", "a:b", "a\0", "水".repeat(90)]) {
      expect(await renamed(name)).toMatch(/^400 .*cannot be a name/);
    }
    expect(await renamed(7)).toMatch(/^400 new_file_name/);
    expect(await moved("loras/x")).toMatch(/^409 .*INK.safetensors/);
    expect(await moved("loras/../elsewhere")).toMatch(/^400 .*outside/);
    expect(await moved("loras/.lm-trash")).toMatch(/^400/);
    expect(await moved("loras/what?")).toMatch(/^400 .*cannot be a name/);
    expect(await moved("loras/Wash.safetensors")).toMatch(/^409/);
    expect(await app.disk.snapshot("loras")).toEqual(before);

    const { item } = await move(app, "ink", "X", { on_conflict: "keep_both" });
    expect(item).toMatchObject({ folder: "x", file_name: `ink-${item.sha256.slice(0, 4)}`, notes: "top" });
    await rename(app, "Wash", "WASH");
    expect(await app.names({ search: "wash" })).toEqual(["WASH"]);
  });

  it("reaches the chosen one of two models with one name", async () => {
    await using app = await testApp({
      ...model("loras/a/ink", { notes: "a" }),
      ...model("loras/b/ink", { notes: "b" }),
    });
    await edit(app, "b/ink", { civitai: { trainedWords: ["second"] } });
    await rename(app, "a/ink", "first");
    expect(await app.list()).toMatchObject([
      { folder: "a", file_name: "first", notes: "a", civitai: {} },
      { folder: "b", file_name: "ink", notes: "b", civitai: { trainedWords: ["second"] } },
    ]);
  });

  it("leaves a.ckpt whole when a.safetensors, which shares its side files, goes", async () => {
    await using app = await testApp({
      ...model("checkpoints/a", { notes: "both" }),
      "checkpoints/a.ckpt": "pickle",
      "checkpoints/a.png": PNG,
    });
    const before = await app.disk.snapshot("checkpoints");
    const file_path = app.disk.path("checkpoints/a.safetensors");
    const target_path = app.disk.path("checkpoints/x");
    const whole = { notes: "both", preview_url: expect.stringContaining(".png") };
    for (const [route, count] of [["delete", 1], ["move_model", 2], ["rename", 2]] as const) {
      const done = await app.post(`checkpoints/${route}`, { file_path, target_path, new_file_name: "b" });
      expect(await app.list({}, "checkpoints")).toMatchObject(Array(count).fill(whole));
      await undo(app, done);
      expect(await app.disk.snapshot("checkpoints")).toEqual(before);
    }
    await app.post("checkpoints/move_models_bulk", { filter: {}, target_path });
    expect(await app.disk.files("checkpoints")).toEqual(Object.keys(before).map((name) => `x/${name}`));
  });

  it("moves a model among the folders of another kind, and back", async () => {
    await using app = await testApp({ ...model("checkpoints/ink", { notes: "a LoRA" }), "loras/": "" });
    const request = { file_path: app.disk.path("checkpoints/ink.safetensors"), target_path: app.disk.path("loras") };
    expect(await refused(app, "checkpoints/move_model", request)).toMatch(/^400 .*outside/);
    const moved = await app.post("checkpoints/move_model", { ...request, target_kind: "loras" });
    expect([await app.list(), await app.names({}, "checkpoints")]).toMatchObject([[{ notes: "a LoRA" }], []]);
    await undo(app, moved);
    expect([await app.names(), await app.names({}, "checkpoints")]).toEqual([[], ["ink"]]);
  });

  it("lists a model once when it is moved through a link or into a nested root, or is a relative link", async () => {
    await using app = await testApp({ ...model("loras/ink", {}), "loras/real/inner/": "", "store/x.bin": lora() }, {
      settings: (disk) => ({ folder_paths: { loras: [disk.path("loras"), disk.path("loras/real/inner")] } }),
    });
    await app.disk.link("loras/alias", "loras/real");
    await Deno.symlink("../store/x.bin", at(app, "linked"));
    await app.rescan();
    await move(app, "ink", "alias");
    await move(app, "linked", "real/inner");
    expect(await app.rescan()).toMatchObject({ found: 2, added: 0, missing: 0 });
  });
});

describe("the history", () => {
  it("undoes any operation after a restart, and keeps what was done since", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    const renamed = await rename(app, "ink", "wash");
    const moved = await move(app, "wash", "new/deep");
    const tagged = await app.post("loras/add-tags", { file_path: at(app, "new/deep/wash"), tags: ["one"] });
    await app.post("loras/add-tags", { file_path: at(app, "new/deep/wash"), tags: ["two"] });
    const noted = await edit(app, "new/deep/wash", { notes: "first" });
    await edit(app, "new/deep/wash", { notes: "second" });
    await app.restart();
    for (const operation of [renamed, tagged, moved]) await undo(app, operation);
    expect(await refused(app, `history/${noted.operation_id}/undo`)).toMatch(/^409 notes .*changed again/);
    expect(await refused(app, `history/${moved.operation_id}/undo`)).toMatch(/^404 .*undone already/);
    expect(await app.list()).toMatchObject([{ file_path: at(app, "ink"), tags: ["two"], notes: "second" }]);
    expect([...Deno.readDirSync(app.disk.path("loras"))]).toHaveLength(2);
    expect((await app.get("history")).items.map(({ type, status }: Record<string, string>) => `${type} ${status}`))
      .toEqual(["edit done", "edit done", "edit done", "edit undone", "move undone", "rename undone"]);
    expect((await app.get(`history/${noted.operation_id}`)).items).toMatchObject([{ fields: ["notes"] }]);
  });

  it("still undoes when the drive has come back under another name", async () => {
    await using app = await testApp({ ...model("loras/ink", {}), ...model("loras/old", {}) });
    const operations = [await remove(app, "old"), await move(app, "ink", "styles")];
    await app.restart(async () => {
      await app.disk.move("loras", "E/loras");
      await app.disk.write({ "data/settings.json": { folder_paths: { loras: [app.disk.path("E/loras")] } } });
    });
    for (const operation of operations) await undo(app, operation);
    expect(await app.list()).toMatchObject([{ file_name: "ink", folder: "" }, { file_name: "old" }]);
  });

  it("moves, trashes and restores the files of other features", async () => {
    await using app = await testApp({ "sketches/a.json": "a", "sketches/b.json": "b" });
    const { history, files } = app.services.organizer;
    const path = (name: string) => app.disk.path(`sketches/${name}`);
    const heard: string[] = [];
    history.onUndone("sketches", (paths) => void heard.push(...paths));
    const before = await app.disk.snapshot("sketches");
    const operation = history.begin("delete", "sketches");
    const trash = { trash: path("a.json"), within: path("") };
    const clash = files.change(operation, { name: "A", steps: [trash, { write: PNG, to: path("b.json") }] });
    await expect(clash).rejects.toThrow("already exists");
    expect(await app.disk.snapshot("sketches")).toEqual(before);

    await files.change(operation, { name: "A", steps: [trash, { move: path("b.json"), to: path("x/b.json") }] });
    expect(await visible(app, "sketches")).toEqual(["x/b.json"]);
    expect(await app.post("undo-delete", { batch_id: operation.id })).toMatchObject({ kind: "recipe" });
    expect(await app.disk.snapshot("sketches")).toEqual(before);
    expect(heard).toContain(path("a.json"));
  });
});

describe("the trash", () => {
  it("keeps a model under names that nothing lists, and restores it with its id", async () => {
    await using app = await testApp({ ...model("loras/a/ink", { notes: "keep" }), "loras/a/ink.png": PNG });
    const [before, item] = [await app.disk.snapshot("loras"), await app.item("ink")];
    await remove(app, "a/ink");
    for (const file of await app.disk.files("loras")) expect(file).toMatch(/^\.lm-trash\/.*\.trashed$/);
    await app.restart();
    expect([await app.names(), (await app.get("loras/missing")).total]).toEqual([[], 0]);

    await app.disk.write({ "loras/a/INK.safetensors": lora() });
    const { items: [{ id, path }] } = await app.get("trash");
    expect(path).toBe(item.file_path);
    expect((await app.post("trash/restore", { ids: [id] })).results[0].error).toContain("already exists");
    await app.disk.remove("loras/a");
    await app.post("trash/restore", { ids: [id] });
    expect([await app.disk.snapshot("loras"), await app.item("ink")]).toEqual([before, item]);
    expect((await app.get("trash")).total).toBe(0);
  });

  it("destroys files only when it is emptied, or after 30 days", async () => {
    await using app = await testApp({ ...model("loras/a", {}), ...model("loras/b", {}), ...model("loras/c", {}) });
    const old = await remove(app, "a");
    const bulk = await app.post("loras/bulk-delete", {
      file_paths: [at(app, "b"), at(app, "c"), "/nowhere.safetensors"],
    });
    expect(bulk).toMatchObject({ total_deleted: 2, total_attempted: 3 });
    for (const [{ operation_id }, days] of [[old, 31], [bulk, 29]]) {
      const time = Date.now() / 1000 - days * 86_400;
      await app.services.db.updateTable("operations").set({ time }).where("id", "=", operation_id).execute();
    }
    await app.services.organizer.trash.emptyExpired();
    await eventually(async () => expect((await app.get("trash")).items).toMatchObject([{ name: "b" }, { name: "c" }]));
    expect(await refused(app, `history/${old.operation_id}/undo`)).toMatch(/^409 .*trash was emptied/);

    expect(await refused(app, "trash/empty")).toMatch(/^400/);
    const { total_bytes } = await app.get("trash");
    expect(await app.post("trash/empty", { all: true })).toMatchObject({ removed_count: 2, freed_bytes: total_bytes });
    expect([...Deno.readDirSync(app.disk.path("loras"))]).toEqual([]);
  });
});

describe("organising", () => {
  it("does what its plan said, by priority tags, mappings and exclusions", async () => {
    await using app = await testApp({
      ...model("loras/in/a", { base_model: "Pony", tags: ["cute", "Char"] }),
      ...model("loras/in/deep/b", { base_model: "SD 1.5", tags: ["Ink"] }),
      ...model("loras/other/b", { base_model: "SD 1.5", tags: ["ink"] }),
      ...model("loras/keep (mine)/c", {}),
      ...model("loras/unknown/no tags/d", {}),
    }, {
      settings: {
        priority_tags: { lora: "style, character(char|person)" },
        base_model_path_mappings: { Pony: "SDXL/Pony" },
        auto_organize_exclusions: "KEEP (mine)\\*",
      },
    });
    const before = await app.disk.snapshot("loras");
    const plan = await app.post("loras/organize/plan");
    expect(plan).toMatchObject({ total: 5, move_count: 2, unchanged_count: 1, excluded_count: 1, conflict_count: 1 });
    expect(await app.disk.snapshot("loras")).toEqual(before);

    const done = await app.get("loras/auto-organize");
    expect(done.summary).toMatchObject({ total: 5, success: 2, skipped: 2, failures: 1, cleaned_dirs: 2 });
    const targets = [at(app, "SDXL/Pony/character/a"), at(app, "SD 1.5/Ink/b")].map((new_file_path) => ({
      new_file_path,
    }));
    expect([plan.moves.slice(0, 2), done.results.slice(0, 2)]).toMatchObject([targets, targets]);
    expect((await app.get("loras/auto-organize-progress")).progress).toMatchObject({ status: "completed", success: 2 });

    const second = await app.post("loras/auto-organize", { on_conflict: "keep_both" });
    expect(second.results).toMatchObject([{ new_file_path: expect.stringMatching(/Ink\/b-\w{4}\.safetensors$/) }]);
    expect((await app.post("loras/organize/plan", { on_conflict: "keep_both" })).moves).toEqual([]);
    for (const operation of [second, done]) await undo(app, operation);
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });

  it("gives a safe name inside the root, whatever a template yields", async () => {
    const names = ["CON", "..", "../../up", "a/b\\c", "dot.", "水".repeat(300), ".lm-trash"];
    await using app = await testApp(
      Object.assign({}, ...names.map((model_name, n) => model(`loras/m${n}`, { model_name }))),
    );
    const request = { folder_template: "../{model_name}", name_template: "{model_name} ({version_name})" };
    expect(await app.post("loras/auto-organize", request)).toMatchObject({ success_count: names.length });
    expect(await app.rescan()).toMatchObject({ found: names.length, missing: 0 });
    expect(await app.names()).toEqual(expect.arrayContaining(["CON_", "_", "_.._up", "a_b_c", "dot", "lm-trash"]));
    expect(await refused(app, "loras/auto-organize", { folder_template: "{basemodel}" })).toMatch(
      /^400 .*\{basemodel\}/,
    );
    expect((await app.post("embeddings/template-example", { name_template: "{model_name}" })).examples)
      .toEqual([{ from: "ink_wash.safetensors", to: "SDXL_1.0/style/Ink_Wash.safetensors" }]);
  });

  it("renames two hundred files, resolves their old names, and takes it all back with one undo", async () => {
    const models = Array.from(
      { length: 200 },
      (_, n) => model(`loras/s/m${n}`, { model_name: `Model ${n}`, notes: `${n}` }),
    );
    await using app = await testApp(Object.assign({}, ...models));
    const before = await app.disk.snapshot("loras");
    const done = await app.post("loras/auto-organize", { folder_template: null, name_template: "{model_name}" });
    const again = await move(app, "s/Model 7", "t");
    await app.restart();
    for (const name of ["m7", "S\\M7.safetensors", "s/Model 7"]) {
      expect(await app.services.library.models.named(LORAS, name)).toMatchObject([{ path: at(app, "t/Model 7") }]);
    }
    expect(await app.get("loras/get-notes", { name: "m199" })).toMatchObject({ notes: "199" });
    expect(await undo(app, done)).toMatchObject({ success_count: 200 });
    await undo(app, again);
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });

  it("stops at a cancel, keeps what is done, and lets only one run", async () => {
    await using app = await testApp(Object.assign({}, ...["a", "b", "c"].map((name) => model(`loras/${name}`, {}))));
    const { events, jobs, organizer } = app.services;
    let second: Promise<unknown> | undefined;
    using _ = events.on("modelMoved", () => {
      second ??= organizer.arranger.run({ kind: LORAS, ids: [], keepBoth: false }).catch((error) => error.fault);
      jobs.running().find(({ state }) => state.type === "organize")?.cancel();
    });
    const done = await app.post("loras/auto-organize", { folder_template: "x" });
    expect([done, await second]).toMatchObject([{ status: "cancelled", success_count: 1 }, "conflict"]);
    expect((await app.list()).map(({ folder }) => folder)).toEqual(["x", "", ""]);
  });
});
