import { LORAS } from "../../src/formats/kinds.ts";
import { lora } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { daysAgo, use, usedLibrary } from "./support.ts";

const namesOf = (lines: { name: string }[]) => lines.map(({ name }) => name);
const bytesOf = (items: { file_size: number }[]) => items.reduce((sum, { file_size }) => sum + file_size, 0);

describe("statistics", () => {
  it("answers upstream's routes", async () => {
    await using app = await usedLibrary();
    const data = async (route: string, query = {}) => (await app.get(`stats/${route}`, query)).data;
    const [loras, checkpoints] = [bytesOf(await app.list()), bytesOf(await app.list({}, "checkpoints"))];
    expect(await data("collection-overview")).toEqual({
      total_models: 5,
      lora_count: 4,
      checkpoint_count: 1,
      embedding_count: 0,
      total_size: loras + checkpoints,
      lora_size: loras,
      checkpoint_size: checkpoints,
      embedding_size: 0,
      total_generations: 101,
      unused_loras: 2,
      unused_checkpoints: 0,
      unused_embeddings: 0,
      model_types_distribution: { lora: 4, checkpoint: 1, embedding: 0 },
    });
    expect(await data("base-model-distribution"))
      .toEqual({ loras: { "Pony": 3, "SD 1.5": 1 }, checkpoints: { "SDXL 1.0": 1 }, embeddings: {} });
    expect(await data("tag-analytics")).toEqual({
      top_tags: [{ tag: "style", count: 3 }, { tag: "animal", count: 1 }, { tag: "Ink & <b>", count: 1 }],
      total_unique_tags: 3,
    });
    expect(namesOf((await data("storage-analytics")).loras)).toEqual(["fox", "loose", "oil", "ink"]);

    const usage = await data("usage-analytics");
    expect(usage.top_loras).toMatchObject([
      { name: "ink", usage_count: 7, base_model: "Pony", folder: "styles", preview_url: "" },
      { name: "oil", usage_count: 2 },
    ]);
    expect(usage.usage_timeline).toHaveLength(30);
    expect(usage.usage_timeline.filter(({ total_usage }: { total_usage: number }) => total_usage > 0)).toEqual([
      { date: daysAgo(5), lora_usage: 1, checkpoint_usage: 0, embedding_usage: 0, total_usage: 1 },
      { date: daysAgo(2), lora_usage: 4, checkpoint_usage: 5, embedding_usage: 0, total_usage: 9 },
    ]);

    expect(namesOf((await data("model-usage-list")).items)).toEqual(["ink", "oil", "fox", "loose"]);
    const page = await data("model-usage-list", { sort: "asc", offset: 1, limit: 2 });
    expect([namesOf(page.items), page.total, page.type]).toEqual([["loose", "oil"], 4, "lora"]);

    const active = { type: "success", key: "insights.activity.active", params: { count: "101" } };
    expect((await data("insights")).insights).toEqual([active]);
    await app.disk.write({ "loras/new.safetensors": lora() });
    await app.rescan();
    expect((await data("insights")).insights).toEqual([
      { type: "warning", key: "insights.unusedLoras.high", params: { percent: "60.0", count: "3", total: "5" } },
      active,
    ]);
  });

  it("gives figures that the list's filters repeat", async () => {
    await using app = await usedLibrary();
    const amountOf = async (query: object) => {
      const items = await app.list({ ...query });
      return { count: items.length, bytes: bytesOf(items) };
    };
    const stats = await app.get("loras/stats");
    expect(stats.all).toEqual(await amountOf({}));
    expect(stats.never_used).toEqual(await amountOf({ never_used: true }));
    expect(stats.folders).toEqual([
      { value: "styles-2", ...await amountOf({ folder: "styles-2" }) },
      { value: "", ...await amountOf({ folder: "", recursive: false }) },
      { value: "styles", ...await amountOf({ folder: "styles" }) },
    ]);
    expect(stats.base_models[0]).toEqual({ value: "Pony", ...await amountOf({ base_model: "Pony" }) });
    expect((await app.get("stats/summary")).kinds.map(({ kind }: { kind: string }) => kind))
      .toEqual(["loras", "checkpoints", "vae"]);

    expect(await app.names({ never_used: true, sort_by: "name" })).toEqual(["fox", "loose"]);
    expect(await app.names({ used_on: daysAgo(5) })).toEqual(["oil"]);
    expect(await app.names({ used_on: daysAgo(100).slice(0, 7) })).toEqual(["ink"]);
  });

  it("sums months across the turn of a year, and leaves uses of an unknown day out of the timeline", async () => {
    await using app = await usedLibrary();
    for (const day of ["2019-11-30", "2019-12-01", "2019-12-31", "2020-02-29", ""]) await use(app, "fox", day, 2);
    const today = Temporal.PlainDate.from("2020-03-31");
    expect(await app.services.stats.activity.timeline(LORAS, { unit: "months", length: 4 }, today)).toEqual([
      { period: "2019-12", uses: 4 },
      { period: "2020-01", uses: 0 },
      { period: "2020-02", uses: 2 },
      { period: "2020-03", uses: 0 },
    ]);
  });

  it("does not call a model never used because its hash is still to come", async () => {
    const files = { "loras/a.safetensors": lora(), "loras/b.safetensors": lora() };
    await using app = await testApp(files, { settings: { hash_paused: true } });
    const { id } = await app.item("a");
    await app.services.db.insertInto("usage_unhashed").values({ model_id: id, day: daysAgo(1), count: 1 }).execute();
    expect([await app.names({ never_used: true }), await app.names({ used_on: daysAgo(1) })]).toEqual([["b"], ["a"]]);
    expect((await app.get("loras/usage-timeline")).periods).toContainEqual({ period: daysAgo(1), uses: 1 });
  });

  it("keeps its counts when the database is damaged", async () => {
    await using app = await usedLibrary();
    await app.services.organizer.backups.snapshot("manual");
    await app.restart(() => app.disk.write({ "data/library.db": "This is no longer a database. ".repeat(50) }));
    expect((await app.get("stats/usage-analytics")).data).toMatchObject({
      total_executions: 101,
      top_loras: [{ name: "ink", usage_count: 7 }, { name: "oil", usage_count: 2 }],
    });
  });

  it("answers for an empty library, and names a wrong parameter", async () => {
    await using app = await testApp();
    expect((await app.get("stats/insights")).data).toEqual({ insights: [] });
    expect((await app.get("vae/stats")).all).toEqual({ count: 0, bytes: 0 });
    const wrong = [
      ["stats/model-usage-list", "type", "hat"],
      ["stats/model-usage-list", "offset", "-1"],
      ["loras/usage-timeline", "length", "99999999"],
      ["loras/list", "used_on", "yesterday"],
    ] as const;
    for (const [route, name, value] of wrong) {
      const { status, json } = await app.request("GET", route, { query: { [name]: value } });
      expect([status, json.error.split(":")[0]]).toEqual([400, name]);
    }
  });
});
