import { lora, model, picture, PNG, SAVED_AS, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { at, edit, refused, undo } from "./support.ts";

const REQUIRED = ["file_name", "model_name", "file_path", "size", "modified", "sha256", "base_model", "preview_url"];

function version(bytes: Uint8Array) {
  return {
    id: 7,
    modelId: 3,
    baseModel: "Pony",
    trainedWords: ["ink wash"],
    model: { name: "Ink Wash", tags: ["Style"] },
    files: [{ primary: true, sizeKB: bytes.length / 1024, hashes: { SHA256: sha256(bytes) } }],
  };
}

function previewForm(app: TestApp, bytes: Uint8Array<ArrayBuffer>) {
  const form = new FormData();
  form.set("preview_file", new Blob([bytes]), "upload.bin");
  form.set("model_path", at(app, "ink"));
  form.set("nsfw_level", "4");
  return form;
}

describe("editing", () => {
  it("writes a first sidecar that upstream can read and that keeps what .civitai.info said", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/ink.safetensors": bytes, "loras/ink.civitai.info": version(bytes) });
    const before = await app.item("ink");
    await edit(app, "ink", { notes: "best at 0.6" });
    expect(await app.item("ink")).toEqual({ ...before, notes: "best at 0.6" });
    const sidecar = await app.disk.json("loras/ink.metadata.json");
    expect(Object.keys(sidecar)).toEqual(expect.arrayContaining(REQUIRED));
    expect(sidecar).toMatchObject({ model_name: "Ink Wash", sha256: sha256(bytes), user_edited: ["notes"] });
  });

  it("keeps unknown keys and 64-bit integers, however the sidecar was saved", async () => {
    const text = '{\n"_theirs": {"seed": 18446744073709551615},\n"civitai": {"id": 7, "seed": 9007199254740993}\n}';
    const encodings = Object.values(SAVED_AS);
    await using app = await testApp(Object.fromEntries(encodings.flatMap((encode, n) => [
      [`loras/m${n}.safetensors`, lora()],
      [`loras/m${n}.metadata.json`, encode(text)],
    ])));
    for (const n of encodings.keys()) {
      await edit(app, `m${n}`, { civitai: { trainedWords: ["水墨"] } });
      expect(await app.disk.text(`loras/m${n}.metadata.json`)).toMatch(/18446744073709551615[^]*9007199254740993/);
      expect(await app.disk.json(`loras/m${n}.metadata.json`))
        .toMatchObject({ civitai: { id: 7, trainedWords: ["水墨"] }, user_edited: ["civitai.trainedWords"] });
    }
  });

  it("lands every one of many simultaneous edits, and another program's too", async () => {
    await using app = await testApp(model("loras/ink", { tags: ["old"] }));
    await app.disk.write({ "loras/ink.metadata.json": { tags: ["old", "theirs"], notes: "from Notepad" } });
    const tags = Array.from({ length: 20 }, (_, n) => `tag${n}`);
    await Promise.all([
      ...tags.map((tag) => app.post("loras/add-tags", { file_path: at(app, "ink"), tags: [tag] })),
      edit(app, "ink", { favorite: true }),
    ]);
    const item = await app.item("ink");
    expect(item).toMatchObject({ favorite: true, notes: "from Notepad" });
    expect(item.tags.toSorted()).toEqual(["old", ...tags, "theirs"].sort());
  });

  it("keeps the user's fields and preview when fetched data is stored", async () => {
    await using app = await testApp(model("loras/ink", {}));
    const own = { model_name: "Mine", tags: ["mine"], base_model: "Pony", civitai: { trainedWords: ["mine"] } };
    const { item } = await edit(app, "ink", own);
    const { preview_url } = await app.post("loras/replace-preview", previewForm(app, PNG));
    const { organizer, library } = app.services;
    const ink = (await library.models.byId(item.id))!;
    const fetched = { model_name: "X", tags: ["x"], base_model: "X", civitai: { id: 7, trainedWords: ["x"] } };
    await organizer.editor.update(ink, (sidecar) => Object.assign(sidecar, fetched));
    await organizer.previews.saveFetched(ink, { bytes: await picture("x", 8, 8, "image/jpeg"), matureLevel: 1 });
    expect(await app.item("ink"))
      .toMatchObject({ ...own, civitai: { id: 7, trainedWords: ["mine"] }, preview_url, preview_nsfw_level: 4 });
  });

  it("does not vouch for the metadata of a file that was replaced", async () => {
    const old = lora("old");
    await using app = await testApp({
      ...model("loras/a", { civitai: version(old), tags: ["Style"] }, old),
      "loras/b.safetensors": old,
      "loras/b.civitai.info": version(old),
    });
    await app.disk.write({ "loras/a.safetensors": lora("new"), "loras/b.safetensors": lora("two") });
    await app.rescan();
    await app.hashed();
    for (const name of ["a", "b"]) await app.post("loras/add-tags", { file_path: at(app, name), tags: ["mine"] });
    const stale = { tags: ["mine"], problems: [{ code: "replaced" }] };
    expect(await app.list()).toMatchObject([stale, stale]);
    expect(await app.disk.json("loras/a.metadata.json")).toMatchObject({ sha256: sha256(old), hash_unconfirmed: true });
  });

  it("refuses bad input with its cause, and changes nothing", async () => {
    await using app = await testApp({
      ...model("loras/ink", { notes: "keep" }),
      "loras/broken.safetensors": lora(),
      "loras/broken.metadata.json": '{\n"notes": "years of work",,}',
      "elsewhere/x.safetensors": lora(),
    });
    const before = await app.disk.snapshot("loras");
    const save = (body: object) => refused(app, "loras/save-metadata", { file_path: at(app, "ink"), ...body });
    expect(await save({ tags: "a" })).toMatch(/^400 tags:/);
    expect(await save({ favorite: "yes" })).toMatch(/^400 favorite:/);
    expect(await save({ usage_tips: "{" })).toMatch(/^400 usage_tips:/);
    expect(await save({ civitai: { trainedWords: [1] } })).toMatch(/^400 civitai.trainedWords/);
    expect(await save({ file_path: at(app, "../elsewhere/x") })).toMatch(/^400 .*outside/);
    expect(await save({ file_path: at(app, "none") })).toMatch(/^404/);
    expect(await save({ file_path: at(app, "broken"), notes: "x" })).toMatch(/^400 .*broken.metadata.json, line 2/);
    expect(await refused(app, "loras/replace-preview", previewForm(app, lora()))).toMatch(/^400 A preview must/);
    expect(await refused(app, "loras/bulk-edit", { filter: { fodler: "a" }, add_tags: ["x"] })).toMatch(/^400.*fodler/);
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });

  it("edits all that match a filter, and gives each chosen model its own result", async () => {
    await using app = await testApp({
      ...model("loras/a/one", { tags: ["Old", "keep"] }),
      ...model("loras/a/two", {}),
      ...model("loras/b/three", {}),
    });
    const change = { set: { favorite: true }, add_tags: [" New "], remove_tags: ["old"] };
    await app.post("loras/bulk-edit", { filter: { folder: "a" }, except_ids: [(await app.item("two")).id], ...change });
    expect(await app.list({ favorites_only: true })).toMatchObject([{ file_name: "one", tags: ["keep", "new"] }]);

    const file_paths = [at(app, "b/three"), at(app, "none")];
    const { results } = await app.post("loras/bulk-edit", { file_paths, set: { exclude: true } });
    expect(results).toMatchObject([{ success: true }, { success: false, error: expect.stringContaining("no model") }]);
    expect(await app.names()).toEqual(["one", "two"]);
    await app.post("loras/unexclude", { file_path: at(app, "b/three") });
    expect(await app.names()).toEqual(["one", "three", "two"]);
  });

  it("replaces a preview, and brings the old one back on undo", async () => {
    await using app = await testApp({ ...model("loras/ink", {}), "loras/ink.webp": "old" });
    const { preview_url, operation_id } = await app.post("loras/replace-preview", previewForm(app, PNG));
    expect(await (await app.fetch(preview_url)).bytes()).toEqual(PNG);
    await undo(app, { operation_id });
    expect(await app.disk.files("loras")).toEqual(["ink.metadata.json", "ink.safetensors", "ink.webp"]);
    expect(await app.item("ink")).toMatchObject({ preview_url: expect.stringMatching(/webp$/), preview_nsfw_level: 0 });
  });

  it("makes one entry of a note that is saved as it is typed, but for a step that removes text", async () => {
    await using app = await testApp(model("loras/ink", { notes: "old" }));
    const typed = "old, and a good deal more besides that";
    const ids: string[] = [];
    for (const notes of ["old, adn", "old, and", typed, "oops"]) {
      ids.push(
        (await app.post(`loras/save-metadata?continues=${ids.at(-1) ?? ""}`, { file_path: at(app, "ink"), notes }))
          .operation_id,
      );
    }
    expect(new Set(ids).size).toBe(2);
    for (const [operation_id, notes] of [[ids[3]!, typed], [ids[2]!, "old"]] as const) {
      await undo(app, { operation_id });
      expect(await app.item("ink")).toMatchObject({ notes });
    }
  });
});
