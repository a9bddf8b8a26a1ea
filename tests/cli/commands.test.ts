import { Disk } from "../support/disk.ts";
import { lora, model, sha256 } from "../support/fixtures.ts";
import { cli, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

describe("scan and list", () => {
  it("index a folder, hash it and list it, with no server", async () => {
    const bytes = lora();
    await using disk = await Disk.create({
      "mine/ink.safetensors": bytes,
      ...model("mine/a/wash", { model_name: "水彩\x1b[2J", tags: ["style"] }),
    });
    const scan = await cli(disk, ["scan", disk.path("mine"), "--json"]);
    expect([scan.code, scan.err, JSON.parse(scan.out)]).toEqual([0, "", {
      kinds: [{ kind: "loras", found: 2, added: 2, changed: 0, missing: 0 }],
      problems: [],
      unhashed: 0,
    }]);
    expect(JSON.parse((await cli(disk, ["list", "INK", "--json"])).out)).toMatchObject([{
      kind: "loras",
      sha256: sha256(bytes),
    }]);
    const table = (await cli(disk, ["list", "--tag", "style"])).out;
    expect(table).toMatch(/^Name {6}Type.*\n水彩 \[2J {2}lora .*wash\.safetensors\n$/);
  });

  it("exit with 1 for problems and 2 for wrong usage", async () => {
    await using disk = await Disk.create({ "mine/empty.safetensors": "" });
    const scan = await cli(disk, ["scan", disk.path("mine"), "--json"]);
    expect([scan.code, JSON.parse(scan.out).problems]).toEqual([1, [{
      path: disk.path("mine/empty.safetensors"),
      message: "The file is empty.",
    }]]);
    for (
      const args of [["scan", "--what"], ["list", "--limit", "x"], ["--port", "99999"], [disk.path("nowhere")], [
        "sacn",
      ]]
    ) {
      expect(await cli(disk, args), args.join(" ")).toMatchObject({
        code: 2,
        out: "",
        err: expect.stringContaining("error:"),
      });
    }
  });

  it("draw a progress bar on a terminal, and clear it", async () => {
    const files = Array.from({ length: 5 }, (_, i) => [`mine/${i}.safetensors`, lora()]);
    await using disk = await Disk.create(Object.fromEntries(files));
    const { err, out } = await cli(disk, ["scan", disk.path("mine"), "--json"], { columns: 80 });
    expect(err).toMatch(/scan loras [█░]{24}/);
    expect(err.endsWith("\r\x1b[2K")).toBe(true);
    expect(JSON.parse(out).kinds).toHaveLength(1);
  });

  it("work through a running server", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    await app.disk.write({ "loras/wash.safetensors": lora() });
    expect((await app.cli("scan")).code).toBe(0);
    expect(await app.names()).toEqual(["ink", "wash"]);
    expect(JSON.parse((await app.cli("list", "--json", "--reverse", "--limit", "1")).out)).toMatchObject([{
      file_name: "wash",
    }]);
  });

  it("take turns on one data folder", async () => {
    await using disk = await Disk.create({ "mine/ink.safetensors": lora() });
    const runs = await Promise.all([1, 2, 3].map(() => cli(disk, ["scan", disk.path("mine"), "--json"])));
    expect(runs.map(({ out }) => JSON.parse(out).kinds[0].added).sort()).toEqual([0, 0, 1]);
  });

  it("give other folders a library of their own", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora(), "work/logo.safetensors": lora() });
    for (const folder of ["work", "loras", "work"]) await app.cli("scan", app.disk.path(folder));
    const { libraries, active_library } = await app.get("settings/libraries");
    expect([Object.keys(libraries), active_library, await app.names()]).toEqual([["default", "work"], "work", [
      "logo",
    ]]);
  });
});

describe("token", () => {
  it("prints the token that the server takes, and renews it", async () => {
    await using app = await testApp();
    const status = async (token: string) => {
      const reply = await app.fetch("health-check", {
        method: "HEAD",
        headers: { "Authorization": `Bearer ${token.trim()}`, "X-Forwarded-For": "192.0.2.5" },
      });
      return reply.status;
    };
    const { out: first } = await app.cli("token");
    expect(await status(first)).toBe(200);
    const { out: second } = await app.cli("token", "--renew");
    expect([await status(first), await status(second)]).toEqual([401, 200]);
  });
});
