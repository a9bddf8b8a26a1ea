import { lora, model } from "../support/fixtures.ts";
import { type TestApp, testApp, type TestOptions } from "../support/test_app.ts";

/** The larger `weight`, the larger the file. */
const sized = (name: string, weight: number) => lora(name.padEnd(weight * 100, "."));

export const daysAgo = (days: number) => Temporal.Now.plainDateISO().subtract({ days }).toString();

export async function use(app: TestApp, name: string, day: string, count: number, kind = "loras") {
  const { sha256 } = await app.item(name, kind);
  await app.services.db.insertInto("usage").values({ kind, sha256, day, count }).execute();
}

/** Five LoRAs, of which `ink` and `oil` have been used and `gone` is excluded, a checkpoint and a VAE. */
export async function usedLibrary(options?: TestOptions) {
  const app = await testApp({
    ...model("loras/styles/ink", { base_model: "Pony", tags: ["style", "Ink & <b>"] }, sized("ink", 1)),
    ...model("loras/styles/old/oil", { base_model: "Pony", tags: ["style"] }, sized("oil", 2)),
    ...model("loras/styles-2/fox", { base_model: "SD 1.5", tags: ["animal"] }, sized("fox", 9)),
    ...model("loras/loose", { base_model: "Pony" }, sized("loose", 6)),
    ...model("loras/gone", { exclude: true, tags: ["style"] }, sized("gone", 20)),
    ...model("checkpoints/meadow", { base_model: "SDXL 1.0", tags: ["STYLE"] }, sized("meadow", 30)),
    ...model("vae/clear", {}, sized("clear", 1)),
  }, options);
  await use(app, "ink", daysAgo(2), 3);
  await use(app, "ink", daysAgo(100), 4);
  await use(app, "oil", daysAgo(2), 1);
  await use(app, "oil", daysAgo(5), 1);
  await use(app, "meadow", daysAgo(2), 5, "checkpoints");
  await app.services.db.insertInto("usage_runs").values({ day: "", count: 101 }).execute();
  return app;
}
