import { zipSync } from "fflate";
import { lora, model, SAVED_AS, sha256, utf8 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { node, textToImage } from "./runs.ts";

const NAMES = ["checkpoints/base", "loras/styles/ink", "loras/oil", "loras/wax", "embeddings/bad"];
const TREE = Object.assign({}, ...NAMES.map((name) => model(name, {}, lora(name))));
const hashOf = (name: string) => sha256(lora(name));

const report = (app: TestApp, prompt_id: string, changed: object = {}, more: object = {}) =>
  app.post("comfy/runs", { prompt_id, prompt: textToImage(changed), outputs: ["save"], ...more });

/** The number of runs, then each model's count in the order of `NAMES`. */
async function totals(app: TestApp): Promise<number[]> {
  const { data } = await app.get("get-usage-stats");
  return [data.total_executions, ...NAMES.map((name) => data[name.split("/")[0]!][hashOf(name)]?.total ?? 0)];
}

describe("usage counts", () => {
  it("count each model that a run needed once, and a run that is reported twice once", async () => {
    await using app = await testApp(TREE);
    const changed = {
      negative: node("CLIPTextEncode", { clip: ["base", 1], text: "(embedding:bad:1.2), embedding:bad <lora:wax:1>" }),
      unwired: node("LoraLoader", { model: ["base", 0], lora_name: "oil.safetensors" }),
    };
    for (const id of ["a", "a", "b"]) await report(app, id, changed);
    expect(await totals(app)).toEqual([2, 2, 2, 0, 0, 2]);
    expect(await app.list({ sort_by: "usage:desc" })).toMatchObject([{ file_name: "ink", usage_count: 2 }, {}, {}]);
    const { history } = (await app.get("get-usage-stats")).data.loras[hashOf("loras/styles/ink")];
    expect(Object.keys(history)[0]).toMatch(/^\d{4}-\d\d-\d\d$/);
  });

  it("follow other packs' loaders, the plugin's draws and every item of a list", async () => {
    await using app = await testApp(TREE);
    const rows = { lora_1: { on: true, lora: "oil.safetensors", strength: 1 } };
    const off = { lora_2: { on: false, lora: "wax.safetensors", strength: 1 } };
    await report(app, "a", { lora: node("Power Lora Loader (rgthree)", { model: ["base", 0], ...rows, ...off }) });
    expect(await totals(app)).toEqual([1, 1, 0, 1, 0, 0]);
    const results = { lora: { loras: [["wax.safetensors", 1, 1], ["gone.safetensors", 1, 1]] } };
    await report(app, "b", { lora: node("Lora Loader (LoraManager)", { model: ["base", 0] }) }, { results });
    expect(await totals(app)).toEqual([2, 2, 0, 1, 1, 0]);
    const wired = { lora: { lora_name: ["oil.safetensors", "wax.safetensors"] } };
    await report(app, "c", { lora: node("LoraLoader", { model: ["base", 0], lora_name: ["list", 0] }) }, { wired });
    expect(await totals(app)).toEqual([3, 3, 0, 2, 2, 0]);
  });

  it("cover the other kinds of model too", async () => {
    await using app = await testApp({
      ...model("vae/soft", {}, lora("soft")),
      ...model("text_encoders/t5", {}, lora("t5")),
    });
    await report(app, "a", {
      vae: node("VAELoader", { vae_name: "soft.safetensors" }),
      clip: node("CLIPLoader", { clip_name: "t5.safetensors" }),
      positive: node("CLIPTextEncode", { clip: ["clip", 0], text: "a cat" }),
      decode: node("VAEDecode", { samples: ["sampler", 0], vae: ["vae", 0] }),
    });
    const counted = Object.values((await app.get("get-usage-stats")).data).flatMap(Object.keys);
    expect(counted.sort()).toEqual([hashOf("soft"), hashOf("t5")].sort());
  });

  it("wait for the hash of a new model", async () => {
    const tree = { "loras/styles/ink.safetensors": lora("loras/styles/ink") };
    await using app = await testApp(tree, { settings: { hash_paused: true } });
    await report(app, "a");
    expect((await app.item("ink")).sha256).toBe("");
    await app.post("settings", { hash_paused: false });
    await app.hashed();
    expect(await totals(app)).toEqual([1, 0, 1, 0, 0, 0]);
  });

  it("name what is wrong with a report", async () => {
    await using app = await testApp(TREE);
    const { status, json } = await app.request("POST", "comfy/runs", { body: { prompt_id: "a", prompt: [] } });
    expect([status, json.error]).toEqual([400, expect.stringMatching(/prompt: .*outputs: is required/)]);
  });

  const upstream = JSON.stringify(
    {
      total_executions: 9,
      checkpoints: { [hashOf("checkpoints/base").toUpperCase()]: 4 },
      loras: { [hashOf("loras/oil")]: { total: 5, history: { "2025-01-02": 3 } }, "not a hash": { total: 1 } },
    },
    null,
    2,
  );

  it("take over upstream's once, however its file was saved", async () => {
    for (const save of Object.values(SAVED_AS)) {
      await using app = await testApp({ ...TREE, "data/stats/lora_manager_stats.json": save(upstream) });
      await eventually(async () => expect(await totals(app)).toEqual([9, 4, 0, 5, 0, 0]));
      await app.services.comfy.usage.importUpstream();
      const { data } = await app.get("get-usage-stats");
      expect(data.loras[hashOf("loras/oil")]).toEqual({ total: 5, history: { "2025-01-02": 3 } });
    }
  });

  it("take over those in upstream's backup, and never twice", async () => {
    await using app = await testApp(TREE);
    const archive_path = "stats/lora_manager_stats.json", bytes = utf8(upstream);
    const manifest = { manifest_version: 1, files: [{ kind: "usage_stats", archive_path, sha256: sha256(bytes) }] };
    const body = zipSync({ "manifest.json": utf8(JSON.stringify(manifest)), [archive_path]: bytes });
    for (let time = 0; time < 2; time++) {
      expect(await (await app.fetch("backup/import", { method: "POST", body })).json()).toMatchObject({
        success: true,
      });
      expect(await totals(app)).toEqual([9, 4, 0, 5, 0, 0]);
    }
  });

  it("name the line of a damaged file of upstream's, and take it once it is mended", async () => {
    const file = "loras/lora_manager_stats.json";
    await using app = await testApp({ ...TREE, [file]: upstream.replace("9,", "9") });
    await eventually(() => expect(app.said.join()).toMatch(/not imported.*lora_manager_stats.json, line 3/));
    await app.restart(() => app.disk.write({ [file]: upstream }));
    await eventually(async () => expect(await totals(app)).toEqual([9, 4, 0, 5, 0, 0]));
  });
});
