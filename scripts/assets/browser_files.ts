/** Builds everything that is served below `/loras_static/`. */
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import type { StaticFile } from "../../src/config/assets.ts";
import { deno, filesBelow, inCheckout, temporaryFolder } from "../checkout.ts";
import type { BrowserBundle } from "./bundles.ts";
import { COMFY_BUNDLES } from "./comfy_bundles.ts";
import { mergedLocales } from "./locales.ts";

/** Each group is bundled on its own, so that ComfyUI's page shares no chunk with ours. */
const BUNDLES: BrowserBundle[] = [
  ...COMFY_BUNDLES,
  { entries: ["static/main.ts"], into: "" },
  { entries: ["static/styles.css"], into: "" },
];

/** Folders of the checkout that are served as they are, and the path under which they appear. */
const COPIED: Record<string, string> = { "static/images": "images" };

function staticFile(bytes: Uint8Array | string): StaticFile {
  const version = createHash("sha256").update(bytes).digest("hex").slice(0, 16);
  return { gzipped: new Uint8Array(gzipSync(bytes, { level: 9 })), version };
}

export async function buildBrowserFiles(): Promise<Map<string, StaticFile>> {
  await using built = await temporaryFolder();
  // One after another: the first `deno bundle` on a machine fetches esbuild, and two that do so at once fail.
  for (const { entries, into, external = [] } of BUNDLES) {
    await deno([
      "bundle",
      "--platform=browser",
      "--minify",
      "--code-splitting",
      `--outdir=${built.path}/${into}`,
      ...external.map((name) => `--external=${name}`),
      ...entries,
    ]);
  }
  const files = new Map<string, StaticFile>();
  for (const file of await filesBelow(built.path)) {
    files.set(file, staticFile(await Deno.readFile(`${built.path}/${file}`)));
  }
  for (const [language, json] of await mergedLocales()) files.set(`locales/${language}.json`, staticFile(json));
  for (const [folder, servedAs] of Object.entries(COPIED)) {
    for (const file of await filesBelow(inCheckout(folder))) {
      files.set(`${servedAs}/${file}`, staticFile(await Deno.readFile(inCheckout(folder, file))));
    }
  }
  return files;
}
