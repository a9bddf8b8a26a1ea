import { MIB } from "../../src/formats/limits.ts";
import { lora, model, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

const PAUSED = { settings: { hash_paused: true } };

/** Changes a file's bytes but not its size or date, so that only hashing it again could notice. */
async function tamper(app: TestApp, name: string): Promise<void> {
  const path = app.disk.path(name);
  const { mtime } = await Deno.stat(path);
  const bytes = await Deno.readFile(path);
  bytes[bytes.length - 1]! ^= 1;
  await Deno.writeFile(path, bytes);
  await Deno.utime(path, mtime!, mtime!);
}

describe("hashing", () => {
  it("lists first, stays paused over a restart, and hashes when resumed", async () => {
    const [small, large] = [lora(), lora("x".repeat(3 * MIB))];
    await using app = await testApp({ "loras/a.safetensors": large, "loras/b.safetensors": small }, PAUSED);
    await app.restart();
    expect(await app.hashed()).toMatchObject({
      paused: true,
      pending_files: 2,
      pending_bytes: small.length + large.length,
    });
    expect((await app.list()).map((item) => item.sha256)).toEqual(["", ""]);

    await app.post("hashing/resume");
    await eventually(async () =>
      expect((await app.list()).map((item) => item.sha256)).toEqual([large, small].map(sha256))
    );
  });

  it("takes the smallest first, and lets a waiting user past the limit", async () => {
    const [small, large] = [lora(), lora("x".repeat(MIB))];
    await using app = await testApp(
      { "loras/a-large.safetensors": large, "loras/b-small.safetensors": small },
      { settings: { hash_workers: 1, hash_limit_mb_per_second: 0.002 } },
    );
    await eventually(async () => expect((await app.list()).map((item) => item.sha256)).toEqual(["", sha256(small)]));
    await eventually(async () =>
      expect((await app.get("jobs")).jobs.at(-1)).toMatchObject({ type: "hash", current: "a-large.safetensors" })
    );

    const { hasher, models } = app.services.library;
    expect(await hasher.hashOf(await models.at(app.disk.path("loras/a-large.safetensors")))).toBe(sha256(large));
  });

  it("never repeats finished work", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/ink.safetensors": bytes });
    await app.hashed();
    await app.restart(async () => {
      await tamper(app, "loras/ink.safetensors");
      await app.disk.write({ "loras/ink.metadata.json": { notes: "new" } });
    });
    await app.get("loras/scan", { full_rebuild: true });
    await app.hashed();
    expect(await app.item("ink")).toMatchObject({ sha256: sha256(bytes), notes: "new" });
  });

  it("hashes a file that is being copied in once it has stopped growing", async () => {
    const bytes = lora("x".repeat(5000));
    await using app = await testApp({ "loras/": "" }, PAUSED);
    await Deno.writeFile(app.disk.path("loras/new.safetensors"), bytes.slice(0, 2000));
    await app.rescan();
    expect(await app.item("new")).toMatchObject({ sha256: "", problems: [{ code: "truncated" }] });

    await Deno.writeFile(app.disk.path("loras/new.safetensors"), bytes.slice(2000), { append: true });
    await app.post("hashing/resume");
    await app.hashed();
    expect(await app.item("new")).toMatchObject({ sha256: sha256(bytes), file_size: bytes.length, problems: [] });
  });

  const fetched = {
    model_name: "Old Model",
    base_model: "Pony",
    notes: "mine",
    favorite: true,
    tags: ["anime", "my tag"],
    modelDescription: "<p>Old</p>",
    civitai: {
      id: 2,
      modelId: 1,
      baseModel: "Pony",
      trainedWords: ["old"],
      model: { name: "Old Model", tags: ["anime"], description: "<p>Old</p>" },
    },
  };

  it("hashes a replaced file again, and stops showing what was fetched for the old one", async () => {
    await using app = await testApp(model("loras/ink", fetched, lora("old!")));
    expect(await app.item("ink")).toMatchObject({ model_name: "Old Model", civitai: { id: 2 } });

    await app.disk.write({ "loras/ink.safetensors": lora("new!") });
    await app.rescan();
    await app.hashed();
    await app.restart();
    const item = await app.item("ink");
    expect(item).toMatchObject({
      sha256: sha256(lora("new!")),
      model_name: "ink",
      base_model: "Unknown",
      problems: [{ code: "replaced" }],
    });
    expect(item).toMatchObject({ notes: "mine", favorite: true, tags: ["my tag"] });
    expect(item.civitai).toEqual({});
    expect((await app.get("loras/model-description", { file_path: item.file_path })).description).toBe("");
  });

  it("keeps the metadata of a file that was only touched", async () => {
    await using app = await testApp(model("loras/ink", fetched, lora("same")));
    await app.disk.write({ "loras/ink.safetensors": lora("same") });
    await app.rescan();
    await app.hashed();
    expect(await app.item("ink")).toMatchObject({
      sha256: sha256(lora("same")),
      model_name: "Old Model",
      problems: [],
    });
  });

  it("checks the sidecar's hash of a file that was replaced before the first scan", async () => {
    await using app = await testApp({ "loras/": "" });
    await app.restart(async () => {
      await app.disk.write({ ...model("loras/ink", fetched, lora("old!")), "loras/ink.safetensors": lora("new!") });
      await Deno.utime(app.disk.path("loras/ink.metadata.json"), 1e9, 1e9);
    });
    await app.hashed();
    expect(await app.item("ink")).toMatchObject({ sha256: sha256(lora("new!")), model_name: "ink" });
  });
});

describe("an absent drive", () => {
  for (const [situation, leaveMountPoint] of [["is gone", false], ["leaves an empty mount point", true]] as const) {
    it(`shows its models as offline when it ${situation}, and costs no rehash`, async () => {
      const bytes = lora();
      await using app = await testApp({ "loras/a/ink.safetensors": bytes });
      await app.hashed();
      await app.restart(async () => {
        await app.disk.move("loras", "unplugged");
        if (leaveMountPoint) await app.disk.write({ "loras/": "" });
        await tamper(app, "unplugged/a/ink.safetensors");
      });
      expect(await app.list()).toMatchObject([{ file_name: "ink", offline: true }]);
      expect((await app.post("loras/cycler-list")).loras).toEqual([]);

      await app.disk.move("unplugged", "loras");
      await app.rescan();
      await app.hashed();
      expect(await app.list()).toMatchObject([{ offline: false, sha256: sha256(bytes) }]);
    });

    it(`keeps its models when it ${situation} in the middle of a scan`, async () => {
      await using app = await testApp(model("loras/a/ink", { notes: "best at 0.6" }));
      const { scanner } = app.services.library, listener = scanner.passListener!;
      scanner.passListener = {
        afterPass: (...args) => listener.afterPass(...args),
        async beforePass() {
          await app.disk.move("loras", "unplugged");
          if (leaveMountPoint) await app.disk.write({ "loras/": "" });
        },
      };
      expect(await app.rescan()).toMatchObject({ missing: 0 });
      expect(await app.list()).toMatchObject([{ notes: "best at 0.6", offline: true }]);
    });
  }

  it("is recognised under another mount point", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/ink.safetensors": bytes });
    await app.hashed();
    const { id } = await app.item("ink");
    await app.restart(async () => {
      await app.disk.move("loras", "other/loras");
      await tamper(app, "other/loras/ink.safetensors");
      await app.disk.write({ "data/settings.json": { folder_paths: { loras: [app.disk.path("other/loras")] } } });
    });
    await app.hashed();
    expect(await app.list()).toMatchObject([{
      id,
      sha256: sha256(bytes),
      file_path: app.disk.path("other/loras/ink.safetensors"),
    }]);
  });

  it("is not mistaken for a folder whose last model was deleted", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    await app.disk.remove("loras/ink.safetensors");
    await app.rescan();
    expect(await app.list()).toEqual([]);
  });
});
