/** `deno run -A scripts/smoke.ts COMMAND…`: shows that a built program scans, hashes and serves on this system. */
import { landscape } from "../src/demo/picture.ts";
import { encodeSafetensors } from "../src/formats/safetensors.ts";
import type { ModelPage } from "../src/http/wire/model_item.ts";
import { BenchServer, configFolder } from "./bench/harness.ts";
import { temporaryFolder } from "./checkout.ts";

export async function smokeTest(command: string[]): Promise<void> {
  await using home = await temporaryFolder();
  const bytes = encodeSafetensors({ weight: [4] }, {}, new Uint8Array(8));
  await Deno.mkdir(`${home.path}/loras/水墨`, { recursive: true });
  await Deno.writeFile(`${home.path}/loras/水墨/ink wash.safetensors`, bytes);
  await Deno.writeFile(`${home.path}/loras/水墨/ink wash.png`, await landscape("ink", 900, 1200, "image/png"));

  const config = await configFolder(home.path, { folder_paths: { loras: [`${home.path}/loras`] } });
  await using server = new BenchServer(command, config);
  const sha256 = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
  await server.secondsUntil<ModelPage>("loras/list?search=wash", ({ items }) => items[0]?.sha256 === sha256);

  const { items } = await server.call<ModelPage>("loras/list");
  const expected = {
    "/loras": "text/html",
    "/loras_static/main.js": "text/javascript",
    [items[0]!.thumbnail_url]: "image/jpeg",
  };
  for (const [path, type] of Object.entries(expected)) {
    const response = await fetch(server.url + path);
    await response.bytes();
    if (!response.ok || !response.headers.get("Content-Type")?.startsWith(type)) {
      throw new Error(`${path} gave ${response.status} ${response.headers.get("Content-Type")}.`);
    }
  }
}

if (import.meta.main) {
  await smokeTest(Deno.args);
  console.log("It scans, hashes and serves.");
}
