// What goes wrong with drives: they fill up, get damaged and are pulled out.
import { setTimeout as delay } from "node:timers/promises";
import { MIB } from "../../src/formats/limits.ts";
import type { Rig, Scenario } from "./rig.ts";

/** A file system in memory. Mounting one takes Linux and root, or `unshare -rm`. */
async function smallDrive(rig: Rig, megabytes: number): Promise<string | undefined> {
  const run = (command: string, ...args: string[]) => new Deno.Command(command, { args }).output();
  const drive = rig.disk.path("drive");
  await Deno.mkdir(drive);
  const mounted = await run("mount", "-t", "tmpfs", "-o", `size=${megabytes}m`, "tmpfs", drive).catch(() => undefined);
  if (!mounted?.success) return undefined;
  rig.cleanup.defer(async () => void await run("umount", drive));
  return drive;
}

async function fill(path: string, leftBytes: number): Promise<void> {
  using file = await Deno.create(path);
  while (await file.write(new Uint8Array(4096)).catch(() => 0));
  await file.truncate(Math.max((await file.stat()).size - leftBytes, 0));
}

export const fullDisk: Scenario = async (rig) => {
  const drive = await smallDrive(rig, 64);
  if (!drive) return { tried: "not run: no file system could be mounted", faults: [] };
  await rig.addModels(12, MIB);
  rig.roots.push(`${drive}/loras`);
  for (const folder of [rig.data = `${drive}/data`, `${drive}/loras`]) await Deno.mkdir(folder);
  await rig.start();
  await rig.call("loras/scan");
  const moveIn = async () => {
    const { file_path } = (await rig.list()).find(({ file_path }) => !file_path.startsWith(drive))!;
    return await rig.call("loras/move_model", { file_path, target_path: `${drive}/loras` });
  };
  await moveIn();

  const faults: string[] = [];
  let refused = 0;
  for (const left of [MIB / 2, 16 * 1024, 4096, 0]) {
    await fill(`${drive}/filler`, left);
    const replies = [await moveIn(), await rig.download(MIB, `${drive}/loras`)];
    for (const item of await rig.list()) replies.push(await rig.edit(item));
    for (const { status, json } of replies.filter(({ json }) => !json.success)) {
      refused++;
      if (status === 500 || !/space|full|does not fit/i.test(json.error)) {
        faults.push(`Refused with ${status}: ${json.error}`);
      }
    }
    await Deno.remove(`${drive}/filler`);
    faults.push(...await rig.audit());
  }
  await rig.program!.stop();
  await rig.start();
  if ((await moveIn()).status !== 200) faults.push("A move fails after space was freed.");
  faults.push(...await rig.audit());
  return { tried: `4 levels of fullness, ${refused} changes refused`, faults };
};

const DAMAGES: Record<string, (bytes: Uint8Array) => Uint8Array> = {
  "emptied": () => new Uint8Array(),
  "cut in half": (bytes) => bytes.subarray(0, bytes.length / 2),
  "header overwritten": (bytes) => bytes.fill(0x55, 0, 100),
  "middle overwritten": (bytes) => bytes.fill(0x55, bytes.length * 0.4, bytes.length * 0.8),
};

export const damagedDatabase: Scenario = async (rig) => {
  await rig.addModels(1000);
  await rig.start();
  await rig.call("loras/scan");
  const faults: string[] = [];
  for (const [name, damage] of Object.entries(DAMAGES)) {
    await rig.edit(rig.pick(await rig.list()));
    await rig.program!.stop();
    const file = `${rig.data}/library.db`;
    await Deno.writeFile(file, damage(await Deno.readFile(file)));
    await rig.start();
    // Damage deep in the file shows only when it is read. The reply then asks for a restart.
    const { status, json } = await rig.call("loras/scan");
    if (status !== 200) {
      if (!/damaged.*(restart|start it again)/is.test(json.error)) faults.push(`${name}: ${status} ${json.error}`);
      await rig.program!.stop();
      await rig.start();
    }
    faults.push(...(await rig.audit()).slice(0, 3).map((fault) => `${name}: ${fault}`));
  }
  return { tried: Object.keys(DAMAGES).join(", "), faults };
};

export const vanishingRoot: Scenario = async (rig, quick) => {
  await rig.addModels(quick ? 2000 : 5000);
  await rig.start();
  await rig.call("loras/scan");
  const ids = async () => (await rig.list()).map(({ id }) => id).join();
  const before = await ids();
  const faults: string[] = [];
  const rounds = 8;
  for (let round = 0; round < rounds; round++) {
    const scanning = rig.call("loras/scan?full_rebuild=true");
    await delay(rig.random() * 600);
    await rig.disk.move("loras", "unplugged");
    // A drive leaves its mount point behind on some systems, and not on others.
    if (round % 2) await Deno.mkdir(rig.disk.path("loras"));
    await scanning;
    await rig.call("loras/scan");
    const items = await rig.list();
    const offline = items.filter((item) => item.offline && item.notes && item.preview_url && !item.problems.length);
    if (offline.length !== rig.notes.size) faults.push(`${offline.length} of ${rig.notes.size} are whole and offline.`);

    if (round % 2) await rig.disk.remove("loras");
    await rig.disk.move("unplugged", "loras");
    faults.push(...(await rig.audit()).slice(0, 3));
    if (await ids() !== before) faults.push("Models came back with other ids.");
  }
  return { tried: `${rounds} times during a full scan of ${rig.notes.size} models`, faults };
};
