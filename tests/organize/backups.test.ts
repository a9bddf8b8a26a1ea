import { unzipSync, zipSync } from "fflate";
import { sql } from "kysely";
import { lora, model, SAVED_AS, sha256, utf8 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { edit, remove, rename, undo } from "./support.ts";

const SECRETS = { civitai_api_key: "hush-1", proxy_password: "hush-2", llm_api_base: "http://me:hush-3@localhost/v1" };

async function zipFrom(app: TestApp, route: string) {
  const bytes = await (await app.fetch(route, { method: "POST" })).bytes();
  return { bytes, text: Object.values(unzipSync(bytes)).map((member) => new TextDecoder().decode(member)).join("") };
}

async function imported(app: TestApp, body: BodyInit) {
  const response = await app.fetch("backup/import", { method: "POST", body });
  return { status: response.status, ...await response.json() };
}

function upstreamZip(members: [kind: string, path: string, bytes: Uint8Array][], changed: object = {}) {
  const files = members.map(([kind, archive_path, bytes]) => ({
    kind,
    archive_path,
    sha256: sha256(bytes),
    ...changed,
  }));
  const manifest = utf8(JSON.stringify({ manifest_version: 1, snapshot_type: "auto", files }));
  return new Blob([
    zipSync({ "manifest.json": manifest, ...Object.fromEntries(members.map(([, ...member]) => member)) }),
  ]);
}

const findings = async (app: TestApp) =>
  Object.fromEntries(
    (await app.get("doctor/diagnostics")).diagnostics
      .flatMap(({ id, status, count }: Record<string, string>) => status === "ok" ? [] : [[id, count]]),
  );

/** Overwrites the start of a table while the program is off. */
async function damage(app: TestApp, name: string) {
  const { rows: [table] } = await sql<{ start: number }>`
      SELECT (rootpage - 1) * page_size AS start FROM sqlite_schema, pragma_page_size WHERE name = ${name}`
    .execute(app.services.db);
  await app.restart(async () => {
    const bytes = await Deno.readFile(app.disk.path("data/library.db"));
    await app.disk.write({ "data/library.db": bytes.fill(255, table!.start, table!.start + 100) });
  });
}

describe("backups", () => {
  it("exports no secret, and restores settings, old names and lost notes", async () => {
    await using app = await testApp({ "loras/old.safetensors": lora(), ...model("loras/wash", { notes: "then" }) }, {
      settings: { ...SECRETS, language: "ja" },
    });
    await edit(app, "old", { notes: "years of work", tags: ["ink"] });
    await rename(app, "old", "ink");
    const { bytes, text } = await zipFrom(app, "backup/export");
    expect(text).toContain('"language": "ja"');
    expect(text + (await zipFrom(app, "doctor/export-bundle")).text).not.toContain("hush");

    await app.post("settings", { language: "de" });
    await edit(app, "wash", { notes: "now" });
    await app.restart(() =>
      Promise.all(["loras/ink.metadata.json", "data/library.db"].map((file) => app.disk.remove(file)))
    );
    const form = new FormData();
    form.set("archive", new Blob([bytes]), "backup.zip");
    expect(await imported(app, form)).toMatchObject({ status: 200, restored_files: 2, restored_notes: 1 });
    expect(app.services.settings.values).toMatchObject({ ...SECRETS, language: "ja" });
    expect(await app.list()).toMatchObject([{ notes: "years of work", tags: ["ink"] }, { notes: "now" }]);
    expect(await app.get("loras/get-notes", { name: "old" })).toMatchObject({ notes: "years of work" });

    const { snapshots: [{ name }] } = await app.get("backup/status");
    await app.post("backup/restore", { name });
    expect(app.services.settings.values.language).toBe("de");
  });

  it("accepts upstream's zip, and refuses a bad one before it changes anything", async () => {
    await using app = await testApp(model("loras/ink", {}));
    const handed: string[] = [];
    app.services.organizer.backups.onUpstreamData(async (folder) => {
      handed.push(await Deno.readTextFile(`${folder}/stats/lora_manager_stats.json`));
    });
    const settings = SAVED_AS["UTF-16 LE"]!(
      '{"language": "fr", "civitai_api_key": "theirs", "trusted_clients": ["10.0.0.1"]}',
    );
    const members: Parameters<typeof upstreamZip>[0] = [
      ["settings", "settings/settings.json", settings],
      ["usage_stats", "stats/lora_manager_stats.json", utf8("{}")],
    ];
    const bad: [BodyInit, RegExp][] = [
      ["", /no backup/],
      ["not a zip", /not a zip/],
      [new Blob([zipSync({ "a.txt": utf8("a") })]), /no manifest/],
      [upstreamZip(members, { sha256: "0".repeat(64) }), /checksum/],
      [upstreamZip(members, { archive_path: "../settings.json" }), /outside/],
      [upstreamZip(members, { archive_path: "absent" }), /incomplete/],
      [upstreamZip([["settings", "s.json", utf8("{")]]), /s.json, line 1/],
      [upstreamZip([...members, ["tables", "t.sqlite", utf8("not a database, but long enough")]]), /damaged/],
    ];
    for (const [body, cause] of bad) {
      expect(await imported(app, body)).toMatchObject({ status: 400, error: expect.stringMatching(cause) });
    }
    expect([app.services.settings.values.language, handed]).toEqual(["en", []]);
    expect(await imported(app, upstreamZip(members))).toMatchObject({ restored_files: 2, snapshot_type: "auto" });
    expect(app.services.settings.values).toMatchObject({
      language: "fr",
      civitai_api_key: "theirs",
      trusted_clients: [],
    });
    expect(handed).toEqual(["{}"]);
  });

  it("makes one snapshot a day, and keeps the newest", async () => {
    const old = [1, 2, 3].map((day) => `lora-manager-snapshot-2020010${day}T000000.000Z-auto.zip`);
    const theirs = "lora-manager-backup-20190101T000000Z-auto.zip";
    await using app = await testApp(Object.fromEntries([...old, theirs].map((name) => [`data/backups/${name}`, ""])), {
      settings: { backup_retention_count: 2 },
    });
    await app.services.organizer.upkeep.run();
    await app.services.organizer.upkeep.run();
    expect(await app.disk.files("data/backups")).toEqual([theirs, old[2], expect.stringMatching(/auto.zip$/)]);
  });

  it("refills a destroyed database from the snapshot, and finds what was deleted since", async () => {
    await using app = await testApp({
      ...model("loras/a", {}),
      ...model("loras/b", { notes: "b" }),
      ...model("loras/c", {}),
    });
    const operations = [await remove(app, "a"), await rename(app, "c", "d")];
    await app.post("backup/snapshot");
    await remove(app, "b");
    await app.restart(() => app.disk.write({ "data/library.db": "garbage ".repeat(1000) }));
    for (const operation of operations) await undo(app, operation);
    expect([await app.names(), await findings(app)]).toEqual([["a", "c"], { trash: 1 }]);
    await app.post("doctor/repair-cache");
    await app.post("trash/restore", { ids: [(await app.get("trash")).items[0].id] });
    expect([await app.item("b"), await findings(app)]).toEqual([expect.objectContaining({ notes: "b" }), {}]);
  });
});

describe("the doctor", () => {
  it("finds and repairs an index that is wrong, and names what only the user can mend", async () => {
    await using app = await testApp({
      ...model("loras/ink", {}),
      ...model("loras/wash", {}),
      ...model("loras/gone", {}),
    }, { settings: { watch_folders: "off" } });
    expect(await findings(app)).toEqual({});
    const { db } = app.services;
    await db.deleteFrom("model_details").where("model_id", "=", (await app.item("wash")).id).execute();
    await sql`INSERT INTO model_search (model_search) VALUES ('delete-all')`.execute(db);
    await app.disk.remove("loras/gone.safetensors");
    await app.disk.write({ "loras/ink.metadata.json": "{,", "loras/new.safetensors": lora() });
    expect(await findings(app)).toEqual({ search: 3, index: 4 });
    expect(await app.post("doctor/repair-cache")).toMatchObject({ repaired: ["search", "index"], failures: [] });
    expect(await findings(app)).toEqual({ files: 1, missing: 1 });
    expect(await app.names({ search: "wash" })).toEqual(["wash"]);
    expect(await app.disk.text("loras/ink.metadata.json")).toBe("{,");
  });

  it("has a database with damage deep inside rebuilt, and saves its history", async () => {
    await using app = await testApp(model("loras/ink", { tags: ["a"] }));
    const renamed = await rename(app, "ink", "wash");
    await damage(app, "search_words");
    expect(await findings(app)).toHaveProperty("database");
    expect((await app.post("doctor/repair-cache", { ids: ["database"] })).failures[0].error).toContain("Restart");
    await app.restart();
    await undo(app, renamed);
    expect([await app.names(), await findings(app)]).toEqual([["ink"], {}]);
  });

  it("has the database rebuilt at the next start when a request meets damage", async () => {
    await using app = await testApp(model("loras/ink", { notes: "mine" }));
    await rename(app, "ink", "wash");
    await app.post("backup/snapshot");
    await damage(app, "operations");
    expect(await app.request("GET", "history"))
      .toMatchObject({ status: 503, json: { error: expect.stringContaining("Restart") } });
    await app.restart();
    expect([(await app.get("history")).items, await app.list()]).toMatchObject([[{ type: "rename" }], [{
      notes: "mine",
    }]]);
    expect(await app.disk.files("data")).toContainEqual(expect.stringMatching(/^library\.db\.damaged-\d+$/));
  });
});

describe("a start after a kill", () => {
  it("removes the temporary folders of a backup and of an import", async () => {
    await using app = await testApp({
      "data/.lm-backup-0a1b2c3d/kept.sqlite": "x",
      "data/.lm-import-0a1b2c3d/copy": "x",
    });
    expect((await app.disk.files("data")).filter((file) => file.includes("0a1b2c3d"))).toEqual([]);
  });
});
