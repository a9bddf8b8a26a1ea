// Each format-N folder is a drive as a release left it. None is ever changed, and every later release opens them all.
import { filesBelow } from "../../scripts/checkout.ts";
import { MIGRATIONS } from "../../src/db/migrations/mod.ts";
import { Disk } from "../support/disk.ts";
import type { TestApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { openDrive } from "./drive.ts";

const formats = [...Deno.readDirSync(import.meta.dirname!)].filter((entry) => entry.isDirectory).map(({ name }) =>
  name
);

async function copyOf(format: string): Promise<Disk> {
  const [disk, folder] = [await Disk.create(), `${import.meta.dirname}/${format}`];
  for (const file of await filesBelow(folder)) await disk.write({ [file]: await Deno.readFile(`${folder}/${file}`) });
  return disk;
}

async function expectWhole(app: TestApp): Promise<void> {
  expect(await app.list()).toMatchObject([
    { model_name: "Glow", civitai: { id: 70, modelId: 7 } },
    { file_name: "ink-v1", notes: "best at 0.6", tags: ["墨"], favorite: true, usage_count: 1 },
  ]);
  expect((await app.get("settings")).settings).toMatchObject({ language: "ja", trash_retention_days: 90 });
  expect((await app.get("loras/get-notes", { name: "ink" })).notes).toBe("best at 0.6");
  expect((await app.get("downloads/history")).items).toMatchObject([{ model_version_id: 70, status: "completed" }]);
  expect(await app.services.db.selectFrom("ignored_updates").selectAll().execute()).toMatchObject([{ model_id: 7 }]);
  expect((await app.get("recipes")).items).toMatchObject([{ title: "Fox", loras: [{ inLibrary: true }] }]);

  const { items: trash } = await app.get("trash");
  await app.post("trash/restore", { ids: trash.map(({ id }: { id: string }) => id) });
  expect((await app.item("sketch")).notes).toBe("too faint");
  const { items: history } = await app.get("history");
  await app.post(`history/${history.find(({ type }: { type: string }) => type === "rename").id}/undo`);
  expect(await app.disk.files("loras")).toEqual(expect.arrayContaining(["ink.safetensors", "ink.png"]));
  expect(app.said.filter((line) => line.startsWith("Error"))).toEqual([]);
}

describe("what users have stored", () => {
  it("has a sample in the present format", () => expect(formats).toContain(`format-${MIGRATIONS.length}`));

  for (const format of formats) {
    it(`opens whole in ${format}, before any scan`, async () => {
      await using disk = await copyOf(format);
      await using cleanup = new AsyncDisposableStack();
      await expectWhole(await openDrive(disk, cleanup));
    });

    it(`is rebuilt from the files and the snapshot of ${format}`, async () => {
      await using disk = await copyOf(format);
      await disk.remove("data/library.db");
      await using cleanup = new AsyncDisposableStack();
      const app = await openDrive(disk, cleanup);
      await app.rescan();
      await app.get("recipes/scan");
      await expectWhole(app);
    });
  }
});
