/** `deno task build`: writes dist/lora-manager.js, which holds everything and needs only Deno. */
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import * as esbuild from "esbuild";
import manifest from "../deno.json" with { type: "json" };
import { formatBytes } from "../src/formats/limits.ts";
import { buildBrowserFiles } from "./assets/browser_files.ts";
import type { Embedded } from "./assets/embedded.ts";
import { createAssets } from "./assets/from_source.ts";
import { deno, inCheckout, temporaryFolder } from "./checkout.ts";

export const BUNDLE = inCheckout("dist/lora-manager.js");

/**
 * The esbuild of `deno bundle --minify` drops a `using` that is used once, and so leaves its file open.
 * The result is ASCII, because V8 holds a whole script in two bytes for each character if one of them needs it.
 */
export async function minified(script: string): Promise<string> {
  const { code } = await esbuild.transform(script, { minify: true, format: "esm" }).finally(esbuild.stop);
  return code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export async function buildAssets(): Promise<Embedded> {
  await using scratch = await temporaryFolder();
  const files = await buildBrowserFiles();
  await deno(["bundle", `--output=${scratch.path}/worker.js`, "src/workers/worker.ts"]);
  return {
    worker: await minified(await Deno.readTextFile(`${scratch.path}/worker.js`)),
    webpEncoder: (await createAssets().webpEncoder()).toBase64(),
    files: Object.fromEntries([...files].map(([path, file]) => [path, { ...file, gzipped: file.gzipped.toBase64() }])),
  };
}

export async function build(output = BUNDLE, assets?: Embedded): Promise<string> {
  await using scratch = await temporaryFolder();
  await Deno.writeTextFile(
    `${scratch.path}/assets.js`,
    `import { embeddedAssets } from ${JSON.stringify(import.meta.resolve("./assets/embedded.ts"))};
     export const createAssets = () => embeddedAssets(${JSON.stringify(assets ?? await buildAssets())});`,
  );
  const imports = { ...manifest.imports, "#assets": pathToFileURL(`${scratch.path}/assets.js`).href };
  const config = `${scratch.path}/deno.json`;
  await Deno.writeTextFile(config, JSON.stringify({ imports, nodeModulesDir: "none" }));
  await Deno.copyFile(inCheckout("deno.lock"), `${scratch.path}/deno.lock`);

  await Deno.mkdir(dirname(output), { recursive: true });
  await deno(["bundle", `--config=${config}`, `--output=${output}`, "main.ts"]);
  await Deno.writeTextFile(output, await minified(await Deno.readTextFile(output)));
  return output;
}

if (import.meta.main) console.log(`${await build()} (${formatBytes((await Deno.stat(BUNDLE)).size)})`);
