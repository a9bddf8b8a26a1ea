// A change is stopped before each of its calls on the disk in turn, and then does what a start does: recover and scan.
import { sql } from "kysely";
import { mock } from "node:test";
import { bundleCommand, Program } from "../support/bundle.ts";
import type { Disk, Tree } from "../support/disk.ts";
import { lora, model, PNG } from "../support/fixtures.ts";
import { stoppedApp, type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { at, move, refused } from "./support.ts";

const CALLS = ["rename", "remove", "mkdir", "link", "open"] as const;
const SUFFIXES = [".metadata.json", ".png", ".safetensors"];

const whole = (name: string, bytes = lora(name)): Tree => ({
  ...model(`loras/in/${name}`, { notes: `about ${name}`, base_model: "Pony" }, bytes),
  [`loras/in/${name}.png`]: PNG,
});

interface Faults {
  /** The number of the call that fails, or the file after whose renaming the next one does. */
  at: number | string;
  /** Whether the process is dead from then on: nothing more reaches the disk or the database. */
  fatal?: boolean;
  /** Whether every folder is a drive of its own. */
  acrossDrives?: boolean;
}

/** Counts the calls that change or flush the library's folders, and makes one fail. */
function inject(app: TestApp, { at, fatal, acrossDrives }: Faults) {
  let failing = typeof at === "number" ? at : Infinity;
  const state = { calls: 0 };
  const folderOf = (path: unknown) => String(path).replace(/[^/]*$/, "");
  for (const name of CALLS) {
    const real = Deno[name] as (...args: unknown[]) => Promise<unknown>;
    mock.method(Deno, name, async (...args: unknown[]) => {
      if (!String(args[0]).startsWith(app.disk.path("loras"))) return await real(...args);
      if (name === "rename" && acrossDrives && folderOf(args[0]) !== folderOf(args[1])) {
        throw new Error(`Invalid cross-device link (os error ${Deno.build.os === "windows" ? 17 : 18})`);
      }
      const call = state.calls++;
      if (name === "rename" && args[0] === at) failing = call + 1;
      if (call === failing && fatal) void sql`PRAGMA query_only = ON`.execute(app.services.db);
      if (call === failing || (fatal && call > failing)) throw new Error("No space left on device (os error 28)");
      return await real(...args);
    });
  }
  return Object.assign(state, {
    async [Symbol.asyncDispose]() {
      mock.restoreAll();
      await sql`PRAGMA query_only = OFF`.execute(app.services.db);
      // What a dead process would have said does not count.
      if (fatal) app.said.length = 0;
    },
  });
}

/** Each model has its bytes, its preview and its notes in one folder, and nothing is anywhere else. */
async function expectWhole(disk: Disk, names: string[], hashes: Record<string, string>) {
  const found = await disk.snapshot("loras");
  // A sidecar's replacement that was never renamed into place may stay behind. It holds nothing that is not elsewhere.
  const files = Object.keys(found).filter((file) => !/\.lm-\w{8}\.tmp$/.test(file));
  expect(files).toHaveLength(names.length * SUFFIXES.length);
  const folders: string[] = [];
  for (const name of names) {
    const own = files.filter((file) => file.includes(`/${name}.`));
    const stem = own[0]!.slice(0, own[0]!.lastIndexOf(`/${name}.`)) + `/${name}`;
    expect(own).toEqual(SUFFIXES.map((suffix) => stem + suffix));
    for (const suffix of [".png", ".safetensors"]) expect(found[stem + suffix]).toBe(hashes[`in/${name}${suffix}`]);
    expect(await disk.json(`loras/${stem}.metadata.json`)).toMatchObject({ notes: `about ${name}` });
    folders.push(stem.slice(0, -name.length - 1));
  }
  return folders;
}

/** Returns the folders in which the models were found after each interruption. */
async function interruptEachStep(
  names: string[],
  faults: Omit<Faults, "at">,
  route: string,
  body: (app: TestApp) => object,
) {
  await using app = await testApp(Object.assign({}, ...names.map((name) => whole(name))));
  const hashes = await app.disk.snapshot("loras");
  const outcomes: string[] = [];
  for (let step = 0, isLast = false; !isLast; step++) {
    {
      await using injected = inject(app, { ...faults, at: step });
      await app.request("POST", route, { body: body(app) });
      isLast = injected.calls <= step;
    }
    await app.services.organizer.journal.recover();
    if (faults.fatal) await app.rescan();
    const folders = await expectWhole(app.disk, names, hashes);
    outcomes.push(folders.join());
    expect(await app.list(), `step ${step}`)
      .toMatchObject(names.map((name, n) => ({ id: n + 1, folder: folders[n], notes: `about ${name}` })));

    // The history knows exactly the moves that happened.
    const [last] = (await app.get("history")).items;
    if (last?.can_undo) await app.post(`history/${last.id}/undo`);
    expect(await expectWhole(app.disk, names, hashes)).toEqual(names.map(() => "in"));
  }
  return [...new Set(outcomes)];
}

const moveInk = (app: TestApp) => ({ file_path: at(app, "in/ink"), target_path: app.disk.path("loras/out/deep") });

describe("a change that is interrupted at every step", () => {
  for (const fatal of [true, false]) {
    const cause = fatal ? "the process ends" : "the disk is full";
    it(`leaves a model whole when ${cause} in a move across drives`, async () => {
      expect(await interruptEachStep(["ink"], { fatal, acrossDrives: true }, "loras/move_model", moveInk))
        .toEqual(["in", "out/deep"]);
    });

    it(`leaves each model whole when ${cause} in an organise`, async () => {
      const body = () => ({ folder_template: "{base_model}" });
      expect(await interruptEachStep(["a", "b"], { fatal }, "loras/auto-organize", body))
        .toEqual(expect.arrayContaining(["Pony,in", "Pony,Pony"]));
    });
  }
});

describe("a move across drives that was interrupted", () => {
  /** Stops when the model is at the target and its original is set aside, and then lets the user loose. */
  async function interrupted(meanwhile: (disk: Disk) => Promise<unknown>) {
    const app = await testApp(whole("ink"));
    const hashes = await app.disk.snapshot("loras");
    {
      await using _ = inject(app, { at: at(app, "in/ink"), fatal: true, acrossDrives: true });
      await refused(app, "loras/move_model", moveInk(app));
    }
    await app.restart(() => meanwhile(app.disk));
    return Object.assign(app, { hashes });
  }

  it("waits for a drive whose mount point is empty", async () => {
    await using app = await interrupted(async (disk) => {
      await disk.move("loras/in", "unplugged");
      await disk.write({ "loras/in/": "" });
    });
    expect(await app.services.organizer.journal.recover()).toHaveLength(1);
    await app.restart(async () => {
      await app.disk.remove("loras/in");
      await app.disk.move("unplugged", "loras/in");
    });
    expect(await expectWhole(app.disk, ["ink"], app.hashes)).toEqual(["in"]);
  });

  it("keeps the copy if the user removed the temporary file that was the original", async () => {
    await using app = await interrupted(async (disk) => {
      await disk.remove(`loras/in/${(await disk.files("loras/in")).find((file) => file.startsWith(".lm-"))}`);
    });
    expect(await app.list()).toMatchObject([{ folder: "out/deep", notes: "about ink" }]);
    expect(await expectWhole(app.disk, ["ink"], app.hashes)).toEqual(["out/deep"]);
  });

  it("is taken back even if the database has to be rebuilt", async () => {
    await using app = await interrupted((disk) => disk.write({ "data/library.db.rebuild": "" }));
    expect(await expectWhole(app.disk, ["ink"], app.hashes)).toEqual(["in"]);
  });

  it("keeps the copy if another file has taken the original's name", async () => {
    await using app = await interrupted((disk) => disk.write({ "loras/in/ink.safetensors": lora("other") }));
    expect((await app.disk.snapshot("loras"))["out/deep/ink.safetensors"]).toBe(app.hashes["in/ink.safetensors"]);
  });
});

describe("a process that is killed", () => {
  it("leaves each model whole and in one place, and one undo takes back what was done", async () => {
    const names = Array.from({ length: 100 }, (_, n) => `m${String(n).padStart(2, "0")}`);
    await using app = await stoppedApp(Object.assign({}, ...names.map((name) => whole(name))));
    const hashes = await app.disk.snapshot("loras");
    await using command = new Program([...await bundleCommand(), "organize", "--data-dir", app.disk.path("data")]);
    await eventually(async () => expect((await app.disk.files("loras/Pony")).length).toBeGreaterThan(6), 180_000);
    await command.stop("SIGKILL");

    await app.start();
    await eventually(async () => expect(await app.disk.files("loras")).toHaveLength(Object.keys(hashes).length));
    const folders = await expectWhole(app.disk, names, hashes);
    expect(new Set(folders)).toEqual(new Set(["Pony/no tags", "in"]));
    expect((await app.list()).map(({ folder }) => folder)).toEqual(folders);
    expect(await app.cli("undo")).toMatchObject({ code: 0 });
    expect(new Set(await expectWhole(app.disk, names, hashes))).toEqual(new Set(["in"]));
  });
});

const [memory, temporary] = ["/dev/shm", Deno.env.get("TMPDIR") ?? "/tmp"]
  .map((path) => Deno.build.os === "linux" ? Deno.statSync(path).dev : 0);

describe("two real drives", { skip: memory === temporary }, () => {
  it("get a verified copy, a trash of their own, and an undo", async () => {
    await using cleanup = new AsyncDisposableStack();
    const other = cleanup.adopt(
      await Deno.makeTempDir({ dir: "/dev/shm" }),
      (path) => Deno.remove(path, { recursive: true }),
    );
    await using app = await testApp(whole("ink", lora("x".repeat(2_000_000))));
    const hashes = await app.disk.snapshot("loras");
    await Deno.symlink(other, app.disk.path("loras/other"));
    const moved = await move(app, "in/ink", "other");
    const deleted = await app.post("loras/delete", { file_path: moved.new_file_path });
    expect([...Deno.readDirSync(other)].map(({ name }) => name)).toEqual([".lm-trash"]);
    for (const { operation_id } of [deleted, moved]) await app.post(`history/${operation_id}/undo`);
    await Deno.remove(app.disk.path("loras/other"));
    expect(await expectWhole(app.disk, ["ink"], hashes)).toEqual(["in"]);
  });
});
