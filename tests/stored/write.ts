// `deno run -A tests/stored/write.ts`: adds a drive as this version leaves it. Run it once for each new format.
import { dirname } from "node:path";
import { inCheckout } from "../../scripts/checkout.ts";
import { MIGRATIONS } from "../../src/db/migrations/mod.ts";
import { apiWorkflow, form, generated } from "../recipes/support.ts";
import { Disk } from "../support/disk.ts";
import { lora, PNG } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { openDrive } from "./drive.ts";

const target = inCheckout(`tests/stored/format-${MIGRATIONS.length}`);
await Deno.mkdir(target);
await using net = await StandIn.start();
await using disk = await Disk.create({
  "data/settings.json": { use_portable_settings: true, folder_paths: { loras: ["../loras"] } },
  "loras/ink.safetensors": lora("ink"),
  "loras/ink.png": PNG,
  "loras/sketch.safetensors": lora("sketch"),
});
{
  await using cleanup = new AsyncDisposableStack();
  const app = await openDrive(disk, cleanup, net.env);
  const at = (name: string) => ({ file_path: disk.path(`loras/${name}.safetensors`) });
  await app.rescan();
  await app.hashed();
  await app.post("settings", { language: "ja", trash_retention_days: 90 });
  await app.post("loras/save-metadata", { ...at("ink"), notes: "best at 0.6", tags: ["墨"], favorite: true });
  await app.post("loras/rename", { ...at("ink"), new_file_name: "ink-v1" });
  await app.post("loras/save-metadata", { ...at("sketch"), notes: "too faint" });
  await app.post("loras/delete", at("sketch"));

  const prompt = apiWorkflow({ loras: ["ink-v1.safetensors"] });
  await app.post("comfy/runs", { prompt_id: "1", prompt, outputs: Object.keys(prompt) });
  await app.post("recipes/save", form(generated("a fox <lora:ink-v1:0.8>"), { name: "Fox", metadata: {} }));
  net.publish({ id: 7, name: "Glow", versions: [{ id: 70, bytes: lora("glow"), fileName: "glow.safetensors" }] });
  await app.post("download-model", { model_id: 7, model_root: disk.path("loras") });
  await app.post("loras/updates/ignore", { modelId: 7, shouldIgnore: true });
  await app.post("backup/snapshot");
}
for (const file of (await disk.files()).filter((file) => !file.startsWith("data/logs/"))) {
  await Deno.mkdir(dirname(`${target}/${file}`), { recursive: true });
  await Deno.copyFile(disk.path(file), `${target}/${file}`);
}
console.log(target);
