import { sql } from "kysely";
import { model } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

const many = (count: number, sidecar = {}) =>
  Object.assign(
    {},
    ...Array.from(
      { length: count },
      (_, n) => model(`loras/${n % 3}/m${n}`, { model_name: `Model ${n}`, tags: ["all", `t${n % 2}`], ...sidecar }),
    ),
  );

const addWord = ({ services: { db } }: TestApp, word: string) =>
  db.insertInto("search_words").values({ length: 0, word });
const words = async ({ services: { db } }: TestApp) =>
  (await db.selectFrom("search_words").select("word").where("length", "=", 0).execute()).map(({ word }) => word);

describe("a scan that a worker writes", () => {
  it("gives each model its own tags and details, and keeps ids when they are read again", async () => {
    await using app = await testApp({ "loras/": "" });
    const tags = async () => (await app.get("loras/top-tags")).tags;
    expect(await tags()).toEqual([]);
    await app.disk.write(many(600));
    expect(await app.rescan()).toEqual({ found: 600, added: 600, changed: 0, missing: 0 });
    expect(await tags()).toEqual([{ tag: "all", count: 600 }, { tag: "t0", count: 300 }, { tag: "t1", count: 300 }]);
    const before = await app.list({ sort_by: "name" });
    for (const { file_name, tags } of before) expect(tags).toEqual(["all", `t${Number(file_name.slice(1)) % 2}`]);

    await app.disk.write(many(600, { tags: ["other"] }));
    expect(await app.rescan()).toEqual({ found: 600, added: 0, changed: 600, missing: 0 });
    expect(await tags()).toEqual([{ tag: "other", count: 600 }]);
    expect((await app.list({ sort_by: "name" })).map(({ id }) => id)).toEqual(before.map(({ id }) => id));
  });

  it("keeps the edits that are made while it runs", async () => {
    await using app = await testApp(many(600));
    const models = await app.list();
    let isScanning = true, edits = 0;
    const scan = app.get("loras/scan", { full_rebuild: true }).finally(() => isScanning = false);
    for (; isScanning && edits < models.length; edits++) {
      await app.post("loras/save-metadata", { file_path: models[edits]!.file_path, notes: `note ${edits}` });
    }
    await scan;
    const notes = new Map((await app.list()).map(({ id, notes }) => [id, notes]));
    expect(models.map(({ id }) => notes.get(id))).toEqual(models.map((_, n) => n < edits ? `note ${n}` : ""));
  });
});

describe("the bulk writer", () => {
  it("is committed by a later write on the request thread, and before it", async () => {
    await using app = await testApp({ "loras/": "" });
    const { bulk, db } = app.services;
    const { committed } = await bulk.write(() => [addWord(app, "early").compile()]);
    await db.updateTable("search_words").set({ word: "late" }).where("word", "=", "early").execute();
    await committed;
    expect(await words(app)).toEqual(["late"]);
  });

  it("commits by itself", async () => {
    await using app = await testApp({ "loras/": "" });
    await (await app.services.bulk.write(() => [addWord(app, "alone").compile()])).committed;
    expect(await words(app)).toEqual(["alone"]);
  });

  it("keeps no part of a batch that fails, and goes on", async () => {
    await using app = await testApp({ "loras/": "" });
    const { bulk, db } = app.services;
    await expect(bulk.write(() => [addWord(app, "half").compile(), sql`DELETE FROM nowhere`.compile(db)]))
      .rejects.toThrow(/no such table/);
    await addWord(app, "here").execute();
    await (await bulk.write(() => [addWord(app, "there").compile()])).committed;
    expect(await words(app)).toEqual(["here", "there"]);
  });
});
