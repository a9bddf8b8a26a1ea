import { model } from "../support/fixtures.ts";
import { stoppedApp, type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { calling, checkpointShapes, file, loraShapes, pickle, torchArchive } from "./support.ts";

const sdxl = () => file(loraShapes("sdxl"));

async function verify(app: TestApp, ...flags: string[]) {
  const { code, out, err } = await app.cli("verify", "--json", ...flags);
  expect(err).toBe("");
  const report = JSON.parse(out);
  const found = report.findings.map(({ code, path }: Record<string, string>) => `${path!.split("/").at(-1)} ${code}`);
  return { code, found, ...report };
}

/** Flips the last byte, and leaves the size and the time as they were, as a failing disk does. */
async function rot(path: string) {
  const { mtime } = await Deno.stat(path);
  const bytes = await Deno.readFile(path);
  bytes[bytes.length - 1]! ^= 1;
  await Deno.writeFile(path, bytes);
  await Deno.utime(path, mtime!, mtime!);
}

describe("lora-manager verify", () => {
  it("finds damaged, unsafe and misplaced files from their headers, with no server running", async () => {
    await using app = await stoppedApp({
      "loras/good.safetensors": sdxl(),
      "loras/cut.safetensors": sdxl().slice(0, -5),
      "loras/login.safetensors": "<!doctype html><title>Log in</title>",
      "loras/big.safetensors": file(checkpointShapes("sd1")),
      "checkpoints/fine.ckpt": torchArchive(pickle(checkpointShapes("sd1"))),
      "checkpoints/trap.ckpt": torchArchive(pickle({}, calling("os", "getenv", "HOME"))),
    });
    const report = await verify(app);
    expect(report).toMatchObject({ code: 1, checked: 6, faulty: 3, misplaced: 1 });
    expect(report.found).toEqual([
      "trap.ckpt unsafe_pickle",
      "cut.safetensors truncated",
      "login.safetensors web_page",
      "big.safetensors wrong_folder",
    ]);
    expect(report.findings[3].move_to).toBe(app.disk.path("checkpoints/big.safetensors"));
    expect((await app.cli("verify")).out).toMatch(/cut\.safetensors +The file is incomplete[^]*With errors: 3/);

    for (const name of ["loras/cut.safetensors", "loras/login.safetensors", "checkpoints/trap.ckpt"]) {
      await app.disk.remove(name);
    }
    expect(await verify(app)).toMatchObject({ code: 0, found: ["big.safetensors wrong_folder"] });
  });

  it("finds rotten bytes only when deep, and goes on reporting them until they are put right", async () => {
    await using app = await testApp({ "loras/ink.safetensors": sdxl(), "loras/good.safetensors": sdxl() });
    await app.hashed();
    expect(await verify(app, "--deep")).toMatchObject({ code: 0, compared: 2 });

    await rot(app.disk.path("loras/ink.safetensors"));
    expect(await verify(app)).toMatchObject({ code: 0 });
    for (const flags of [["--deep"], ["--deep"], []]) {
      expect(await verify(app, ...flags)).toMatchObject({ code: 1, found: ["ink.safetensors hash_mismatch"] });
    }
    await rot(app.disk.path("loras/ink.safetensors"));
    expect(await verify(app, "--deep")).toMatchObject({ code: 0, found: [] });
  });

  it("finds a file that was overwritten since the last scan", async () => {
    await using app = await stoppedApp({ "loras/ink.safetensors": sdxl() });
    await app.cli("scan");
    await app.disk.write({ "loras/ink.safetensors": sdxl() });
    for (let run = 0; run < 3; run++) {
      expect((await verify(app, "--deep")).found).toEqual(["ink.safetensors hash_mismatch"]);
    }
  });

  it("compares a file that it has never seen with its sidecar, and lets the user accept the difference", async () => {
    await using app = await stoppedApp({ ...model("loras/ink", {}, sdxl()), "loras/new.safetensors": sdxl() });
    const file_path = app.disk.path("loras/ink.safetensors");
    await rot(file_path);
    expect(await verify(app, "--deep")).toMatchObject({ compared: 1, found: ["ink.safetensors hash_mismatch"] });

    await app.start();
    await app.post("library-health/accept", { file_path });
    expect(await app.get("library-health")).toMatchObject({ faulty: 0, findings: [] });
    expect(await verify(app, "--deep")).toMatchObject({ code: 0, compared: 2 });
  });
});
