import { writePortableFolder } from "../../scripts/package.ts";
import { bundle, Program } from "../support/bundle.ts";
import { Disk } from "../support/disk.ts";
import { lora, model } from "../support/fixtures.ts";
import { describe, expect, it } from "../support/testing.ts";

const NOBODY = 65534;

describe("a read-only root", { skip: Deno.build.os === "windows" }, () => {
  it("takes notes and favourites, refuses a move with the reason, and gets the sidecar once it can", async () => {
    await using disk = await Disk.create({
      ...model("loras/ink", { tags: ["old"] }),
      "loras/wash.safetensors": lora(),
    });
    const launcher = await writePortableFolder(disk.path("app"), await bundle());
    for (const folder of ["", "app", "app/runtime"]) await Deno.chmod(disk.path(folder), 0o777);
    await using cleanup = new AsyncDisposableStack();
    await Deno.chmod(disk.path("loras"), 0o555);
    cleanup.defer(() => Deno.chmod(disk.path("loras"), 0o777));
    const before = await disk.snapshot("loras");

    // Permissions do not bind root.
    const user = Deno.uid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    await using server = new Program([launcher, disk.path("loras"), "--port", "0", "--no-open"], {
      cwd: disk.path(),
      ...user,
    });
    const api = `${await server.url()}/api/lm/loras`;
    const post = async (route: string, name: string, fields: object = {}) => {
      const body = JSON.stringify({ file_path: disk.path(`loras/${name}.safetensors`), ...fields });
      const response = await fetch(`${api}/${route}`, { method: "POST", body });
      return { status: response.status, ...await response.json() };
    };
    await (await fetch(`${api}/scan`)).json();
    await post("save-metadata", "ink", { notes: "best at 0.6" });
    await post("save-metadata", "wash", { favorite: true });
    const refusal = { status: 403, error: expect.stringContaining("read-only") };
    expect(await post("move_model", "ink", { target_path: disk.path("loras/a") })).toMatchObject(refusal);
    expect(await post("rename", "ink", { new_file_name: "b" })).toMatchObject(refusal);
    expect(await post("delete", "ink")).toMatchObject(refusal);
    await (await fetch(`${api}/scan?full_rebuild=true`)).json();
    expect((await (await fetch(`${api}/list`)).json()).items)
      .toMatchObject([{ notes: "best at 0.6", tags: ["old"] }, { favorite: true }]);
    expect(await disk.snapshot("loras")).toEqual(before);

    await Deno.chmod(disk.path("loras"), 0o777);
    await post("save-metadata", "ink", { favorite: true });
    expect(await disk.json("loras/ink.metadata.json")).toMatchObject({ notes: "best at 0.6", favorite: true });
    expect(await post("rename", "wash", { new_file_name: "b" })).toMatchObject({ item: { favorite: true } });
    expect(server.output).not.toMatch(/Error|Warning/);
  });
});
