import { lora, model, PNG, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { at, undo, visible } from "./support.ts";

const resolve = (app: TestApp, keep: string, remove: string[], mode = "trash") =>
  app.post("loras/resolve-duplicates", {
    groups: [{ keep: at(app, keep), remove: remove.map((name) => at(app, name)) }],
    mode,
  });

describe("duplicates", () => {
  it("offers neither two paths to one file nor two files without a hash", async () => {
    const bytes = lora();
    await using app = await testApp({
      ...model("loras/ink", {}, bytes),
      "loras/a.safetensors": lora("x"),
      "loras/b.safetensors": lora("x"),
    }, {
      settings: { hash_paused: true },
    });
    await Deno.link(at(app, "ink"), at(app, "hard"));
    await app.disk.write({ "loras/hard.metadata.json": { sha256: sha256(bytes) } });
    await app.disk.link("loras/soft.safetensors", "loras/ink.safetensors");
    await app.rescan();
    expect(await app.get("loras/find-duplicates")).toMatchObject({ count: 0 });
    expect((await resolve(app, "hard", ["ink", "hard"])).results)
      .toMatchObject(Array(2).fill({ error: expect.stringContaining("are one file") }));
  });

  it("checks the bytes, keeps one copy, and gives it all that was typed into the others", async () => {
    const bytes = lora();
    await using app = await testApp({
      ...model("loras/ink", { notes: "first", tags: ["a"], usage_tips: '{"strength":0.6}' }, bytes),
      ...model("loras/ink copy", {
        notes: "second",
        tags: ["A", "b"],
        favorite: true,
        model_name: "Ink Wash",
        usage_tips: '{"strength":1,"clip_skip":2}',
        civitai: { id: 7, trainedWords: ["sumi"] },
        theirs: 1,
      }, bytes),
      "loras/ink copy.png": PNG,
      "loras/ink (2).safetensors": bytes,
      "loras/ink (2).json": { notes: "from A1111" },
      ...model("loras/liar", { sha256: sha256(bytes) }),
    });
    await app.hashed();
    const before = await app.list();
    const done = await app.post("loras/resolve-duplicates", { all: true });
    expect(done).toMatchObject({ success_count: 2, failure_count: 1, reclaimed_bytes: 2 * bytes.length });
    expect(done.results).toContainEqual(expect.objectContaining({ error: expect.stringMatching(/bytes of .*liar/) }));
    expect(await visible(app)).toEqual([
      "ink.metadata.json",
      "ink.png",
      "ink.safetensors",
      "liar.metadata.json",
      "liar.safetensors",
    ]);
    expect(await app.item("ink")).toMatchObject({
      model_name: "Ink Wash",
      notes: "first\n\nfrom A1111\n\nsecond",
      tags: ["a", "b"],
      favorite: true,
      usage_tips: '{"strength":0.6,"clip_skip":2}',
      civitai: { id: 7, trainedWords: ["sumi"] },
    });
    expect(await app.disk.json("loras/ink.metadata.json")).toMatchObject({ theirs: 1 });
    await undo(app, done);
    expect((await app.list()).slice(0, 3)).toEqual(before.slice(0, 3));
  });

  it("never removes the last copy, even when each is told to give way to the other", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/a.safetensors": bytes, "loras/b.safetensors": bytes });
    await Promise.all([resolve(app, "a", ["b"]), resolve(app, "b", ["a"])]);
    expect(await app.names()).toHaveLength(1);
  });

  it("links copies instead, and parts them again on undo", async () => {
    const bytes = lora();
    await using app = await testApp({
      ...model("loras/a", { notes: "a" }, bytes),
      ...model("loras/x/b", { notes: "b" }, bytes),
    });
    const before = await app.disk.snapshot("loras");
    const done = await resolve(app, "a", ["x/b"], "hardlink");
    expect((await Deno.stat(at(app, "a"))).nlink).toBe(2);
    expect(await app.disk.snapshot("loras")).toEqual(before);
    expect([await app.get("loras/find-duplicates"), await app.rescan()]).toMatchObject([{ count: 0 }, { changed: 0 }]);
    await undo(app, done);
    expect((await Deno.stat(at(app, "a"))).nlink).toBe(1);
    expect([await app.disk.snapshot("loras"), await app.get("loras/find-duplicates")]).toMatchObject([before, {
      count: 1,
    }]);
  });

  it("verifies claimed hashes, and renames LoRAs that share a name", async () => {
    const [bytes, other] = [lora(), lora()];
    await using app = await testApp({
      ...model("loras/a/ink", {}, bytes),
      ...model("loras/b/ink", { sha256: sha256(bytes) }, other),
    });
    expect(await app.post("loras/verify-duplicates", { file_paths: [at(app, "a/ink"), at(app, "b/ink")] }))
      .toMatchObject({
        verified_as_duplicates: false,
        mismatched_files: [at(app, "b/ink")],
        new_hash_map: { [at(app, "b/ink")]: sha256(other) },
      });
    await app.post("doctor/resolve-filename-conflicts");
    expect(await app.names()).toEqual(["ink", `ink-${sha256(other).slice(0, 4)}`]);
  });

  it("keeps the good copy when the other was damaged after it was hashed", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/ink.safetensors": bytes, "loras/ink copy.safetensors": bytes });
    await app.hashed();
    const { mtime } = await Deno.stat(at(app, "ink"));
    await Deno.writeFile(at(app, "ink"), bytes.with(-1, 0));
    await Deno.utime(at(app, "ink"), mtime!, mtime!);
    const before = await app.disk.snapshot("loras");
    expect(await app.post("loras/resolve-duplicates", { all: true, mode: "hardlink" }))
      .toMatchObject({ results: [{ error: expect.stringContaining("differ") }] });
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });
});
