// One library, opened by real upstream, then here, then by upstream again.
import { BenchServer } from "../../scripts/bench/harness.ts";
import { words } from "../../src/formats/text.ts";
import { form, generated } from "../recipes/support.ts";
import { Disk } from "../support/disk.ts";
import { lora, PNG, sha256 } from "../support/fixtures.ts";
import { TestApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

/** Upstream's command line, with `{port}` in it. */
const PEER = Deno.env.get("LORA_MANAGER_TEST_PEER");
const CONFIG = "config/ComfyUI-LoRA-Manager";
const SHOWN = ["model_name", "file_path", "preview_url", "sha256", "notes", "tags", "favorite", "usage_tips"];
const INK = lora("ink");

type Items = { items: Record<string, unknown>[]; total: number };

async function shownBy(get: (path: string) => Promise<Items>) {
  const [{ items: models }, { items: recipes }] = [await get("loras/list"), await get("recipes?sort_by=name:asc")];
  return {
    models: models.map((item) => [...SHOWN.map((key) => item[key]), item.civitai.trainedWords ?? []]),
    recipes: recipes.map(({ id, title, tags, gen_params, loras, fingerprint }) => (
      { id, title, tags, fingerprint, prompt: gen_params.prompt, found: loras.map((lora) => lora.inLibrary) }
    )),
  };
}

function recipeForm(name: string): FormData {
  const metadata = { gen_params: { prompt: name }, loras: [{ file_name: "ink", hash: sha256(INK), weight: 0.8 }] };
  return form(generated(name), { name, tags: ["fox"], metadata });
}

describe("a library of upstream's", () => {
  it("loses nothing on the way here or back", { skip: !PEER }, async () => {
    await using disk = await Disk.create({
      "loras/ink.safetensors": INK,
      "loras/ink.png": PNG,
      "loras/수묵/wash v1.5.safetensors": lora(),
      "loras/sketch.safetensors": lora(),
    });
    await disk.write({ [`${CONFIG}/settings.json`]: { folder_paths: { loras: [disk.path("loras")] } } });
    const at = (stem: string) => ({ file_path: disk.path(`loras/${stem}.safetensors`) });
    const startUpstream = async () => {
      const server = new BenchServer(words(PEER!), disk.path(CONFIG));
      await server.secondsUntil<Items>("loras/list", ({ total }) => total >= 3);
      return server;
    };

    let before;
    {
      await using upstream = await startUpstream();
      const edit = { notes: "best at 0.6\n墨", tags: ["style"], favorite: true, usage_tips: '{"strength":0.6}' };
      await upstream.call("loras/save-metadata", { ...at("ink"), ...edit, civitai: { trainedWords: ["inkwash"] } });
      await upstream.call("loras/save-metadata", { ...at("수묵/wash v1.5"), model_name: "Wash", own_key: [1] });
      await (await fetch(`${upstream.url}/api/lm/recipes/save`, { method: "POST", body: recipeForm("A") })).json();
      before = await shownBy((path) => upstream.call(path));
      expect(before.recipes).toMatchObject([{ title: "A", found: [true] }]);
    }

    const app = new TestApp(disk, { env: { XDG_CONFIG_HOME: disk.path("config") } });
    await app.start();
    await app.get("recipes/scan");
    expect(await shownBy((path) => app.get(path))).toEqual(before);
    await disk.write({ "loras/new.safetensors": lora() });
    await app.rescan();
    await app.hashed();
    await app.post("loras/save-metadata", { ...at("new"), notes: "first written here" });
    await app.post("loras/add-tags", { ...at("ink"), tags: ["line"] });
    await app.post("loras/rename", { ...at("ink"), new_file_name: "ink-v2" });
    await app.post("loras/move_model", { ...at("수묵/wash v1.5"), target_path: disk.path("loras/styles") });
    await app.post("loras/delete", at("sketch"));
    await app.post("recipes/save", recipeForm("B"));
    const after = await shownBy((path) => app.get(path));
    await app.stop();
    expect([after.models.length, after.recipes.length]).toEqual([3, 2]);

    await using upstream = await startUpstream();
    await upstream.call("loras/scan?full_rebuild=true");
    await upstream.call("recipes/scan");
    await eventually(async () => expect(await shownBy((path) => upstream.call(path))).toEqual(after));
    expect(await disk.json("loras/styles/wash v1.5.metadata.json")).toMatchObject({ own_key: [1] });
  });
});
