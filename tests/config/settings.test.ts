import { DatabaseSync } from "node:sqlite";
import { platformFolder } from "../../src/config/data_folder.ts";
import { lora, SAVED_AS, sha256 } from "../support/fixtures.ts";
import { bundleCommand, Program } from "../support/bundle.ts";
import { Disk } from "../support/disk.ts";
import { cli, stoppedApp, testApp, testHost } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

describe("settings.json", () => {
  for (const [form, save] of Object.entries(SAVED_AS)) {
    it(`is read when saved as ${form}`, async () => {
      const text = JSON.stringify({ language: "de", folder_paths: { loras: ["..\\Modèles"] } }, null, 2);
      await using app = await testApp({ "Modèles/ink.safetensors": lora(), "data/settings.json": save(text) });
      expect(await app.names()).toEqual(["ink"]);
      expect((await app.get("settings")).settings.language).toBe("de");
    });
  }

  it("is named with the line of a syntax error, and left as it is", async () => {
    const broken = '{\n  "folder_paths": {\n    "loras": ["D:\\models"]\n  }\n}';
    await using app = await stoppedApp({ "data/settings.json": broken });
    expect(await app.cli("list")).toMatchObject({ code: 1, err: expect.stringContaining("settings.json, line 3:") });
    expect(await app.disk.text("data/settings.json")).toBe(broken);
  });

  it("keeps unknown keys, wrong values and what was typed in meanwhile", async () => {
    await using app = await testApp({ "data/settings.json": '{"show_only_sfw": "maybe", "blurMatureContent": false}' });
    const { settings, messages } = await app.get("settings");
    expect(settings).toMatchObject({ show_only_sfw: false, blur_mature_content: false });
    expect(messages).toMatchObject([{ message: expect.stringContaining("show_only_sfw") }]);

    await app.disk.write({ "data/settings.json": '{"show_only_sfw": "maybe", "theirs": 18446744073709551615}' });
    await app.post("settings", { language: "ja" });
    expect(await app.disk.text("data/settings.json")).toMatch(
      /"maybe",\s+"theirs": 18446744073709551615,\s+"language": "ja"/,
    );
  });

  it("changes nothing when one value is wrong", async () => {
    await using app = await testApp();
    expect(await app.post("settings", { language: "de", hash_workers: "many" }))
      .toEqual({ success: false, error: expect.stringContaining("hash_workers") });
    expect((await app.get("settings")).settings.language).toBe("en");
  });

  it("gives no secret away, and takes its own reply back", async () => {
    const secrets = {
      civitai_api_key: "secret-1",
      proxy_password: "secret-2",
      llm_api_key: "secret-3",
      other_token: "secret-4",
    };
    await using app = await testApp({}, { settings: secrets, env: { CIVITAI_API_KEY: "from-env" } });
    const { settings } = await app.get("settings");
    expect(JSON.stringify(settings)).not.toMatch(/secret-|from-env/);
    expect(settings).toMatchObject({ civitai_api_key_set: true, proxy_password_set: true });

    expect(await app.post("settings", settings)).toEqual({ success: true });
    expect(await app.disk.json("data/settings.json")).toMatchObject(secrets);
    await app.post("settings", { proxy_password: "__DELETE__" });
    expect(await app.disk.text("data/settings.json")).not.toMatch(/secret-2|from-env/);
  });
});

describe("named libraries", () => {
  it("are switched without losing the other's index", async () => {
    const bytes = lora();
    await using app = await testApp({ "loras/ink.safetensors": bytes, "work/logo.safetensors": lora() });
    await app.hashed();
    await app.post("hashing/pause");
    await app.post("settings/libraries/save", { library: "work", folder_paths: { loras: [app.disk.path("work")] } });
    await app.post("settings/libraries/activate", { library: "work" });
    await app.restart();
    expect(await app.names()).toEqual(["logo"]);
    expect((await app.request("POST", "settings/libraries/remove", { body: { library: "work" } })).status).toBe(409);
    expect((await app.request("POST", "settings/libraries/activate", { body: { library: "nope" } })).status).toBe(404);

    await app.post("settings/libraries/activate", { library: "default" });
    expect(await app.list()).toMatchObject([{ file_name: "ink", sha256: sha256(bytes) }]);
    await app.post("settings/libraries/rename", { library: "default", new_name: "home" });
    expect(await app.post("settings/libraries/remove", { library: "work" })).toMatchObject({ active_library: "home" });
    expect(Object.keys((await app.get("settings/libraries")).libraries)).toEqual(["home"]);
  });
});

describe("a first run", () => {
  it("imports upstream's settings once, and never writes to its folder", async () => {
    await using disk = await Disk.create({ "a/ink.safetensors": lora(), "b/wash.safetensors": lora() });
    const upstream = platformFolder(testHost(disk), "config", "ComfyUI-LoRA-Manager");
    const libraries = {
      one: { folder_paths: { loras: [disk.path("a")] } },
      two: { folder_paths: { loras: [disk.path("b")] } },
    };
    await disk.write({
      [`${upstream}/settings.json`]: { libraries, active_library: "two", folder_paths: libraries.one.folder_paths },
    });
    const before = await disk.snapshot(upstream);

    const first = await cli(disk, ["list", "--json"]);
    expect(first.err).toContain("Imported");
    expect(JSON.parse(first.out)).toMatchObject([{ file_name: "wash" }]);
    expect(await disk.snapshot(upstream)).toEqual(before);

    await disk.write({ [`${upstream}/settings.json`]: { libraries, active_library: "one" } });
    expect(JSON.parse((await cli(disk, ["list", "--json"])).out)).toMatchObject([{ file_name: "wash" }]);
  });

  it("imports those of a portable upstream that was turned off, when ComfyUI starts it", async () => {
    await using disk = await Disk.create({
      "ComfyUI/models/loras/": "",
      "ComfyUI/custom_nodes/.disabled/comfyui-lora-manager@1_2_1/settings.json": { language: "ja" },
    });
    const folders = JSON.stringify({ loras: [disk.path("ComfyUI/models/loras")] });
    const env = { HOME: disk.path(), LORA_MANAGER_STANDALONE: "0", LORA_MANAGER_COMFYUI_FOLDERS: folders };
    // Its standard input is closed, so it ends as soon as it has started.
    await new Program([...await bundleCommand(), "--data-dir", disk.path("data")], { env }).ended;
    expect(await disk.json("data/settings.json")).toMatchObject({ language: "ja", active_library: "comfyui" });
  });
});

describe("the database", () => {
  it("is set aside and rebuilt when it is damaged", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    await app.restart(() => app.disk.write({ "data/library.db": "not a database, ".repeat(500) }));
    expect(await app.names()).toEqual(["ink"]);
    expect(await app.disk.files("data")).toContainEqual(expect.stringMatching(/^library\.db\.damaged-\d+$/));
  });

  it("is refused untouched when a newer version wrote it", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    await app.stop();
    const database = new DatabaseSync(app.disk.path("data/library.db"));
    database.exec("PRAGMA user_version = 999");
    database.close();
    const before = (await app.disk.snapshot("data"))["library.db"];
    expect(await app.cli("list")).toMatchObject({ code: 1, err: expect.stringContaining("newer lora-manager") });
    expect((await app.disk.snapshot("data"))["library.db"]).toBe(before);
  });
});
