import { lora, model } from "../support/fixtures.ts";
import { stoppedApp, type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { at, edit, remove, visible } from "./support.ts";

async function json(app: TestApp, ...args: string[]) {
  const { code, out } = await app.cli(...args, "--json");
  return [code, JSON.parse(out)];
}

describe("the commands", () => {
  it("organise and undo with no server, and change nothing in a dry run", async () => {
    await using app = await stoppedApp({
      ...model("loras/ink", { base_model: "Pony", tags: ["style"], model_name: "Ink Wash" }),
      ...model("loras/mine/a", {}),
      ...model("loras/old/b", {}),
      ...model("vae/sdxl/decoder", {}),
    }, { settings: { auto_organize_exclusions: ["mine/*"] } });
    const snapshot = () => Promise.all(["loras", "vae"].map((folder) => app.disk.snapshot(folder)));
    const before = await snapshot();
    const organize = ["organize", "--rename", "{model_name}", "--exclude", "old/*"];
    const moves = [{ file_path: at(app, "ink"), new_file_path: at(app, "Pony/style/Ink Wash") }];
    expect(await json(app, ...organize, "--dry-run"))
      .toMatchObject([0, { dry_run: true, kinds: [{ kind: "loras", excluded_count: 2, moves }] }]);
    expect(await snapshot()).toEqual(before);

    const [, id] = /lora-manager undo (\w+)/.exec((await app.cli(...organize)).out)!;
    expect((await app.cli("undo", "--dry-run")).out).toContain(`${at(app, "Pony/style/Ink Wash")} → ${at(app, "ink")}`);
    expect(await visible(app)).toContain("Pony/style/Ink Wash.safetensors");
    expect(await json(app, "undo", id!)).toMatchObject([0, { success_count: 1 }]);
    expect(await snapshot()).toEqual(before);
  });

  it("name the cause of wrong usage, and of what cannot be done", async () => {
    await using app = await testApp({ ...model("loras/a/ink", {}), ...model("loras/b/ink", {}) });
    const cases: [string[], number, string][] = [
      [["organize", "--template", "{basemodel}"], 2, "{basemodel}"],
      [["duplicates", "--resolve", "delete"], 2, "hardlink"],
      [["trash", "empty"], 2, "--all"],
      [["trash", "restore", "abc"], 1, "no item abc"],
      [["undo"], 1, "nothing to undo"],
      [["undo", ""], 1, "eight characters"],
      [["backup", "restore", "absent.zip"], 1, "neither a file"],
      [["backup", "create", at(app, "a/ink")], 1, "already exists"],
    ];
    for (const [args, code, cause] of cases) {
      expect(await app.cli(...args), args.join(" ")).toMatchObject({
        code,
        out: "",
        err: expect.stringContaining(cause),
      });
    }
    expect(await json(app, "organize", "--template", "")).toMatchObject([1, { kinds: [{ failure_count: 1 }] }]);
  });

  it("find and resolve duplicates beside a running server", async () => {
    const bytes = lora();
    await using app = await testApp({
      "loras/ink.safetensors": bytes,
      ...model("loras/old/ink", { notes: "n" }, bytes),
    });
    const found = {
      groups: [{ keep: at(app, "ink"), copies: [at(app, "old/ink")] }],
      reclaimable_bytes: bytes.length,
      name_conflicts: [{ name: "ink" }],
    };
    expect(await json(app, "duplicates", "--resolve", "trash", "--dry-run")).toMatchObject([1, found]);
    expect(await app.list()).toHaveLength(2);
    expect(await app.cli("duplicates", "--resolve", "trash")).toMatchObject({ code: 0 });
    expect(await app.list()).toMatchObject([{ folder: "", notes: "n" }]);
    expect(await app.cli("duplicates")).toMatchObject({ code: 0, out: "No two models have the same content.\n" });
  });

  it("list, restore and empty the trash", async () => {
    await using app = await testApp({ ...model("loras/a", {}), ...model("loras/b", {}) });
    for (const name of ["a", "b"]) await remove(app, name);
    const [, id] = /^(\S+) .*a\.safetensors$/m.exec((await app.cli("trash")).out)!;
    expect(await json(app, "trash", "empty", "--all", "--dry-run")).toMatchObject([0, [{ name: "b" }, { name: "a" }]]);
    expect(await json(app, "trash", "restore", id!)).toMatchObject([0, { success_count: 1 }]);
    expect(await json(app, "trash", "empty", "--all")).toMatchObject([0, { removed_count: 1 }]);
    expect(await app.disk.files("loras")).toEqual(["a.metadata.json", "a.safetensors"]);
    expect(await json(app, "history")).toMatchObject([0, [{ status: "expired" }, { status: "undone" }]]);
  });

  it("back up, find a lost sidecar, and restore its notes", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    await app.hashed();
    await edit(app, "ink", { notes: "years of work" });
    expect(await app.cli("backup", "create", app.disk.path("mine.zip"))).toMatchObject({ code: 0 });
    await app.disk.remove("loras/ink.metadata.json");
    expect(await app.cli("doctor")).toMatchObject({
      code: 1,
      out: expect.stringContaining("ink.safetensors has changed"),
    });
    expect(await json(app, "doctor", "--repair")).toMatchObject([0, { repaired: ["index"] }]);
    expect(await json(app, "backup", "restore", app.disk.path("mine.zip"))).toMatchObject([0, { restored_notes: 1 }]);
    expect(await app.item("ink")).toMatchObject({ notes: "years of work" });
    expect(await json(app, "backup")).toMatchObject([
      0,
      expect.arrayContaining([expect.objectContaining({ type: "before-restore" })]),
    ]);
  });
});
