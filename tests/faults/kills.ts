import { setTimeout as delay } from "node:timers/promises";
import { MIB } from "../../src/formats/limits.ts";
import { picture } from "../support/fixtures.ts";
import { eventually, expect } from "../support/testing.ts";
import type { Rig, Scenario } from "./rig.ts";

const IMAGES_PER_IMPORT = 4;

/** A root in memory, where there is such a thing, makes moves cross drives. */
async function addSecondRoot(rig: Rig): Promise<void> {
  const root = await Deno.makeTempDir({ dir: "/dev/shm" }).catch(() => Deno.makeTempDir());
  rig.cleanup.defer(() => Deno.remove(root, { recursive: true }));
  await Deno.writeTextFile(`${root}/read me.txt`, "An empty root would count as offline.");
  rig.roots.push(root);
}

async function importImages(rig: Rig, confirmed: Set<string>): Promise<void> {
  const folder = `inbox/${crypto.randomUUID()}`;
  const names = Array.from({ length: IMAGES_PER_IMPORT }, () => crypto.randomUUID());
  for (const name of names) {
    await rig.disk.write({ [`${folder}/${name}.png`]: await picture(name, 64, 64, "image/png") });
  }
  const request = { directory: rig.disk.path(folder), skip_no_metadata: false };
  const { operation_id } = (await rig.call("recipes/batch-import/directory", request)).json;
  for (;; await delay(20)) {
    const { progress } = (await rig.call(`recipes/batch-import/progress?operation_id=${operation_id}`)).json;
    if (progress.status !== "completed") continue;
    expect(progress.success).toBe(names.length);
    return names.forEach((name) => confirmed.add(name));
  }
}

async function recipeFaults(rig: Rig, confirmed: Set<string>): Promise<string[]> {
  const files = new Set(await rig.disk.files("recipes"));
  const titles = new Set<string>(), faults: string[] = [];
  for (const file of files.values().filter((file) => file.endsWith(".recipe.json"))) {
    const recipe = await rig.disk.json(`recipes/${file}`).catch(() => undefined);
    if (files.has(recipe?.file_path.split("/").pop())) titles.add(recipe.title);
    else faults.push(`The recipe ${file} is broken, or has no picture.`);
  }
  return [...faults, ...[...confirmed.difference(titles)].map((name) => `The recipe ${name} is gone.`)];
}

async function move(rig: Rig): Promise<void> {
  const own = (await rig.list()).filter(({ sha256 }) => rig.notes.has(sha256));
  const { file_path } = rig.pick(own);
  const target_path = `${rig.pick(rig.roots)}/set${Math.floor(rig.random() * 30)}`;
  const file_paths = [...new Set([1, 2, 3, 4].map(() => rig.pick(own).file_path))];
  await rig.pick([
    () => rig.call("loras/rename", { file_path, new_file_name: crypto.randomUUID() }),
    () => rig.call("loras/move_model", { file_path, target_path }),
    () => rig.call("loras/move_models_bulk", { file_paths, target_path }),
  ])();
}

export const kills: Scenario = async (rig, quick) => {
  await rig.addModels(24, MIB);
  await rig.disk.write({ "recipes/": "" });
  await addSecondRoot(rig);
  const recipes = new Set<string>(), faults = new Set<string>();
  const activities = {
    edits: async () => rig.edit(rig.pick((await rig.list()).filter(({ sha256 }) => rig.notes.has(sha256)))),
    moves: () => move(rig),
    downloads: () => rig.download(MIB / 4),
    imports: () => importImages(rig, recipes),
  };
  const done = Object.fromEntries(Object.keys(activities).map((name) => [name, 0]));
  const rounds = quick ? 10 : 200;

  for (let round = 0;; round++) {
    await rig.start();
    // A download that was cut goes on after the start.
    await eventually(async () => expect((await rig.call("downloads/queue")).json.queue).toEqual([]));
    for (const fault of [...await rig.audit(), ...await recipeFaults(rig, recipes)]) faults.add(fault);
    if (round === rounds) break;

    let isKilled = false;
    const running = Object.entries(activities).map(async ([name, activity]) => {
      try {
        for (;; done[name]++) await activity();
      } catch (error) {
        if (!isKilled) faults.add(`${name}: ${error}`);
      }
    });
    // The kill must meet work under way, however slow the machine is.
    const [awaited, before] = rig.pick(Object.entries(done));
    await eventually(() => expect(done[awaited], awaited).toBeGreaterThan(before));
    await delay(rig.random() * 500);
    isKilled = true;
    await rig.program!.stop("SIGKILL");
    await Promise.all(running);
  }
  const counts = Object.entries(done).map(([name, count]) => `${count} ${name}`).join(", ");
  return { tried: `${rounds} kills amid ${counts}`, faults: [...faults] };
};
