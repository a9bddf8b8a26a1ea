import { basename } from "node:path";
import { minified } from "../../scripts/build.ts";
import { inCheckout } from "../../scripts/checkout.ts";
import { writePortableFolder } from "../../scripts/package.ts";
import { smokeTest } from "../../scripts/smoke.ts";
import { bundle, bundleCommand, Program } from "../support/bundle.ts";
import { Disk } from "../support/disk.ts";
import { lora, PNG, sha256 } from "../support/fixtures.ts";
import { describe, eventually, expect, it, needsSharedData, shared } from "../support/testing.ts";

const NOBODY = 65534;

async function run(disk: Disk, args: string[]): Promise<Program> {
  const env = { HOME: disk.path("home"), XDG_CONFIG_HOME: "", XDG_DATA_HOME: "", TMPDIR: disk.path("tmp") };
  await disk.write({ "empty/": "", "tmp/": "" });
  return new Program([...await bundleCommand(), ...args], { cwd: disk.path("empty"), env });
}

const list = async (url: string, kind = "loras") =>
  (await (await fetch(`${url}/api/lm/${kind}/list?page_size=100`)).json()).items;

describe("the bundle", () => {
  it("passes the smoke test of a release", async () => await smokeTest(await bundleCommand()));

  it("says what it found, lets a second start join it, and ends cleanly on Ctrl-C", async () => {
    await using disk = await Disk.create({
      "ComfyUI/models/loras/ink.safetensors": lora(),
      "more/wash.safetensors": lora(),
    });
    await using first = await run(disk, [disk.path("ComfyUI"), "--port", "0"]);
    const url = await first.url();
    expect(first.output).toMatch(new RegExp(`loras +${disk.path("ComfyUI/models/loras")}\n`));
    await eventually(async () => expect(await list(url)).toMatchObject([{ file_name: "ink" }]));

    await using second = await run(disk, [disk.path("more"), "--no-open"]);
    expect([await second.ended, second.output]).toEqual([0, `lora-manager is already running at ${url}/loras\n`]);
    await eventually(async () => expect(await list(url)).toMatchObject([{ file_name: "wash" }]));

    await new Promise((resolve) => new WebSocket(`${url.replace("http", "ws")}/ws/fetch-progress`).onopen = resolve);
    expect(await first.stop("SIGINT")).toBe(0);
    expect(first.output).not.toMatch(/error/i);
    expect(await disk.files("home")).not.toContainEqual(expect.stringContaining("instance.json"));
    expect(await disk.files("empty")).toEqual([]);
  });

  it("encodes the WebP of a recipe", async () => {
    await using disk = await Disk.create({ "loras/ink.safetensors": lora(), "fox.png": PNG });
    await disk.write({ "data/settings.json": { folder_paths: { loras: [disk.path("loras")] } } });
    await using program = await run(disk, ["import", disk.path("fox.png"), "--data-dir", disk.path("data")]);
    expect(await program.ended, program.output).toBe(0);
    expect(await disk.files("loras/recipes")).toContainEqual(expect.stringMatching(/\.webp$/));
  });

  it("is minified without losing a disposal", async () => {
    const script = `export const calls = [];
      const open = () => ({ use: () => calls.push("use"), [Symbol.dispose]: () => calls.push("close") });
      { using file = open(); file.use(); }`;
    const { calls } = await import(`data:text/javascript,${encodeURIComponent(await minified(script))}`);
    expect(calls).toEqual(["use", "close"]);
  });

  it("keeps no file open after it has changed it", { skip: Deno.build.os !== "linux" }, async () => {
    await using disk = await Disk.create({ "loras/0.safetensors": lora() });
    await using program = await run(disk, [disk.path("loras"), "--port", "0", "--data-dir", disk.path("data")]);
    const url = await program.url(), { pid } = await disk.json("data/run/instance.json");
    await eventually(async () => expect(await list(url)).toHaveLength(1));
    for (let name = 0; name < 20; name++) {
      const body = JSON.stringify({ file_path: disk.path(`loras/${name}.safetensors`), new_file_name: `${name + 1}` });
      expect(await (await fetch(`${url}/api/lm/loras/rename`, { method: "POST", body })).json())
        .toMatchObject({ success: true });
    }
    await eventually(async () => {
      const targets = await Array.fromAsync(
        Deno.readDir(`/proc/${pid}/fd`),
        ({ name }) => Deno.readLink(`/proc/${pid}/fd/${name}`).catch(() => ""),
      );
      // SQLite keeps the descriptors of the database itself for as long as any connection holds a lock on it.
      const ours = targets.filter((path) => /\/(data|loras)\b/.test(path) && !path.endsWith("/library.db"));
      expect(ours.map((path) => basename(path)).sort()).toEqual(["library.db-shm", "library.db-wal", "lock"]);
    });
  });

  it("starts again after it was killed", async () => {
    await using disk = await Disk.create({ "loras/ink.safetensors": lora() });
    await using first = await run(disk, [disk.path("loras"), "--port", "0"]);
    await first.url();
    await first.stop("SIGKILL");
    await using second = await run(disk, ["--port", "0"]);
    const url = await second.url();
    await eventually(async () => expect(await list(url)).toHaveLength(1));
  });

  it("moves on from the default port, but not from one that was asked for", async () => {
    await using disk = await Disk.create();
    await using first = await run(disk, ["--data-dir", disk.path("a")]);
    const { port } = new URL(await first.url());
    await using second = await run(disk, ["--data-dir", disk.path("b")]);
    expect(new URL(await second.url()).port).not.toBe(port);
    expect(second.output).toContain("Port 8188 is in use");
    await using third = await run(disk, ["--data-dir", disk.path("c"), "--port", port]);
    expect([await third.ended, third.output]).toEqual([1, expect.stringContaining(`Port ${port} is in use`)]);
  });

  it("serves a demo and leaves nothing behind", async () => {
    await using disk = await Disk.create();
    await using demo = await run(disk, ["--demo", "--port", "0"]);
    const url = await demo.url();
    await eventually(async () =>
      expect((await list(url)).filter((item: { preview_url: string }) => item.preview_url).length).toBeGreaterThan(20)
    );
    await eventually(async () => expect(await list(url, "checkpoints")).not.toEqual([]));
    expect(await demo.stop()).toBe(0);
    expect(await disk.files("tmp")).toEqual([]);
  });

  it("matches the exchanges recorded from upstream", needsSharedData, async () => {
    const flags = ["--data-dir", "{config}", "--port", "{port}"];
    await using replay = new Program([
      "python3",
      "-B",
      shared("tools/replay.py"),
      "--",
      ...await bundleCommand(),
      ...flags,
    ]);
    await replay.ended;
    expect(replay.output).toContain("90 of 90 exchanges match");
  });
});

describe("the portable folder", () => {
  it("keeps everything on its drive, and needs no rehash when the drive moves", async () => {
    const bytes = lora();
    await using disk = await Disk.create({ "E/models/loras/ink.safetensors": bytes, "home/": "" });
    await writePortableFolder(disk.path("E/tools/lora manager"), await bundle());
    const start = (drive: string, ...args: string[]) =>
      new Program([disk.path(`${drive}/tools/lora manager/lora-manager`), "--port", "0", ...args], {
        cwd: disk.path("home"),
        env: { HOME: disk.path("home"), PATH: "/usr/bin:/bin", XDG_DATA_HOME: "", XDG_CACHE_HOME: "" },
      });

    await using first = start("E", disk.path("E/models"));
    const url = await first.url();
    await eventually(async () => expect(await list(url)).toMatchObject([{ sha256: sha256(bytes) }]));
    await fetch(`${url}/api/lm/hashing/pause`, { method: "POST" }).then((reply) => reply.json());
    await first.stop();
    expect(await disk.text("E/tools/lora manager/settings.json")).not.toContain(disk.path());

    await disk.move("E", "media/F");
    await using second = start("media/F");
    const moved = await second.url();
    await (await fetch(`${moved}/api/lm/loras/scan`)).json();
    expect(await list(moved)).toMatchObject([{
      sha256: sha256(bytes),
      offline: false,
      file_path: disk.path("media/F/models/loras/ink.safetensors"),
    }]);
    expect(await disk.files("home")).toEqual([]);
  });

  it("reports what its user may not read, and lists the rest", async () => {
    await using disk = await Disk.create({
      "m/open.safetensors": lora(),
      "m/private/a.safetensors": lora(),
      "m/locked.safetensors": lora(),
    });
    const launcher = await writePortableFolder(disk.path("app"), await bundle());
    // Permissions do not bind root.
    const user = Deno.uid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    for (const folder of ["", "app", "app/runtime"]) await Deno.chmod(disk.path(folder), 0o777);
    const scan = async () => {
      await using program = new Program([launcher, "scan", disk.path("m"), "--json"], { cwd: disk.path(), ...user });
      await program.ended;
      return JSON.parse(program.output);
    };
    await Deno.chmod(disk.path("m/locked.safetensors"), 0);
    expect(await scan()).toMatchObject({
      kinds: [{ found: 3 }],
      problems: [{ path: disk.path("m/locked.safetensors") }],
    });

    await Deno.chmod(disk.path("m/locked.safetensors"), 0o644);
    await Deno.chmod(disk.path("m/private"), 0);
    const report = await scan();
    await Deno.chmod(disk.path("m/private"), 0o755);
    expect(report).toMatchObject({
      kinds: [{ found: 2, missing: 0 }],
      problems: [{ path: disk.path("m/private"), message: "The folder cannot be read: Permission denied." }],
    });
  });
});

describe("a clone", () => {
  it("runs with the command of the README", async () => {
    await using disk = await Disk.create({ "loras/ink.safetensors": lora() });
    await using git = new Program(["git", "clone", "--quiet", `file://${inCheckout()}`, disk.path("clone")]);
    expect(await git.ended, git.output).toBe(0);
    const args = [disk.path("loras"), "--port", "0", "--data-dir", disk.path("data")];
    await using server = new Program([Deno.execPath(), "task", "start", ...args], {
      cwd: disk.path("clone"),
      env: { XDG_CONFIG_HOME: disk.path() },
    });
    try {
      const url = await server.url();
      await eventually(async () => expect(await list(url)).toHaveLength(1));
      const script = await fetch(`${url}/loras_static/main.js`);
      expect([script.status, (await script.text()).length > 1000]).toEqual([200, true]);
    } finally {
      await server.stop("SIGTERM");
    }
  });
});
