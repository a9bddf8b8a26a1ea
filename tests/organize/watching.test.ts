import { LORAS } from "../../src/formats/kinds.ts";
import type { Tree } from "../support/disk.ts";
import { lora, model, PNG } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { at, edit, undo } from "./support.ts";

async function watched(tree: Tree, watch_folders: string) {
  const app = await testApp(tree, { settings: { watch_folders } });
  const mode = watch_folders === "auto" ? "events" : "polling";
  await eventually(async () => expect((await app.get("watching")).roots).toMatchObject([{ mode }]));
  return app;
}

const shows = (app: TestApp, items: object[]) => eventually(async () => expect(await app.list()).toMatchObject(items));
const scans = (app: TestApp) => app.services.jobs.all().filter(({ state }) => state.type === "scan").length;

describe("watching", () => {
  for (const mode of ["auto", "poll"]) {
    it(`follows the file manager without a full scan (${mode})`, async () => {
      await using app = await watched(
        { ...model("loras/a/ink", { notes: "mine" }), "loras/old.safetensors": lora() },
        mode,
      );
      const [{ id }, before] = [await app.item("ink"), scans(app)];
      await app.disk.write({ "loras/new/deep/wash.safetensors": lora(), "loras/a/ink.png": PNG });
      await app.disk.remove("loras/old.safetensors");
      await shows(app, [{ preview_url: expect.stringContaining("ink.png") }, { folder: "new/deep" }]);
      await app.disk.write({ "loras/new/deep/wash.metadata.json": { notes: "theirs" } });
      await app.disk.move("loras/a", "loras/b");
      await shows(app, [{ id, folder: "b", notes: "mine" }, { notes: "theirs" }]);
      await app.disk.move("loras/b/ink.safetensors", "loras/ink2.safetensors");
      await app.disk.remove("loras/new");
      await shows(app, [{ id, folder: "", notes: "mine" }]);
      expect(scans(app)).toBe(before);
    });
  }

  it("sees a sidecar that is saved in place, and a link to another drive", async () => {
    await using app = await watched({ ...model("loras/ink", {}), ...model("drive/x/wash", {}) }, "auto");
    await app.disk.link("loras/more", "drive");
    await eventually(async () => expect((await app.get("watching")).roots).toMatchObject([{ folders: 3 }]));
    await eventually(async () => {
      await app.disk.write({ "drive/x/wash.metadata.json": { notes: "from Notepad" } });
      expect(await app.list()).toMatchObject([{}, { folder: "more/x", notes: "from Notepad" }]);
    });
  });

  it("marks a drive offline when it goes, purges nothing, and takes it back", async () => {
    await using app = await watched(model("loras/a/ink", { notes: "mine" }), "auto");
    await app.disk.move("loras", "unplugged");
    await app.disk.write({ "loras/": "" });
    await shows(app, [{ offline: true, notes: "mine" }]);
    const { status, json } = await app.request("POST", "loras/delete", { body: { file_path: at(app, "a/ink") } });
    expect([status, json.error]).toEqual([409, expect.stringContaining("offline")]);
    await app.disk.move("unplugged", "loras");
    await shows(app, [{ offline: false }]);
    await app.disk.write({ "loras/a/wash.safetensors": lora() });
    await shows(app, [{ file_name: "ink" }, { file_name: "wash" }]);
  });
});

describe("a model that was moved by hand", () => {
  it("gets its id, notes, preview and old name back, also while the program was off", async () => {
    await using app = await testApp({ "loras/old/ink.safetensors": lora(), "loras/old/ink.png": PNG });
    const { item: { id } } = await edit(app, "old/ink", { notes: "best at 0.6" });
    await app.restart(() => app.disk.move("loras/old/ink.safetensors", "loras/ink-v1.safetensors"));
    expect(await app.list()).toMatchObject([{ id, file_name: "ink-v1", notes: "best at 0.6" }]);
    expect(await app.disk.files("loras")).toEqual(["ink-v1.metadata.json", "ink-v1.png", "ink-v1.safetensors"]);
    expect(await app.services.library.models.named(LORAS, "old/ink")).toMatchObject([{ id }]);
    expect((await app.get("loras/missing")).total).toBe(0);

    await undo(app, { operation_id: (await app.get("history")).items[0].id });
    expect(await app.list()).toMatchObject([{ id, folder: "old", notes: "best at 0.6" }]);
  });

  it("is known by its content when it has a new date and its sidecar is gone", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/old/ink.safetensors": bytes });
    await app.hashed();
    const typed = {
      notes: "mine",
      tags: ["ink"],
      favorite: true,
      model_name: "Ink",
      civitai: { trainedWords: ["sumi"] },
    };
    await edit(app, "old/ink", typed);
    await app.disk.remove("loras/old");
    await app.disk.write({ "loras/same size.safetensors": lora() });
    await app.rescan();
    await app.restart(() => app.disk.write({ "loras/found.safetensors": bytes }));
    expect(await app.list()).toMatchObject([{ ...typed, file_name: "found" }, { file_name: "same size", notes: "" }]);
  });

  it("is matched once the backlog has hashed it, and keeps notes written meanwhile", async () => {
    const bytes = lora();
    await using app = await testApp(model("loras/ink", { notes: "old" }, bytes), { settings: { hash_paused: true } });
    await app.disk.write({ "loras/copy.safetensors": bytes });
    await app.rescan();
    await edit(app, "copy", { notes: "new" });
    await app.disk.remove("loras/ink.safetensors");
    await app.rescan();
    await app.post("hashing/resume");
    await shows(app, [{ file_name: "copy", notes: "new\n\nold" }]);
  });

  it("is not mistaken for a copy that was there all along, or for a stranger of its size and date", async () => {
    const bytes = lora();
    await using app = await testApp({
      ...model("loras/ink", { notes: "mine" }, bytes),
      "loras/twin.safetensors": bytes,
    });
    await app.hashed();
    const { mtime } = await Deno.stat(at(app, "ink"));
    await app.disk.remove("loras/ink.safetensors");
    await app.disk.write({ "loras/stranger.safetensors": lora() });
    await Deno.utime(at(app, "stranger"), mtime!, mtime!);
    await app.rescan();
    expect(await app.list()).toMatchObject([{ notes: "" }, { notes: "" }]);
    expect((await app.get("loras/missing")).items).toMatchObject([{ notes: "mine" }]);
    expect(await app.post("loras/forget-missing", { all: true })).toMatchObject({ forgotten: 1 });
    expect(await app.disk.json("loras/ink.metadata.json")).toMatchObject({ notes: "mine" });
  });
});
