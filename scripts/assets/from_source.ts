/** `#assets` in a checkout. The build maps that name to `embedded.ts` instead. */
import type { Assets, StaticFile } from "../../src/config/assets.ts";
import { buildBrowserFiles } from "./browser_files.ts";

export function createAssets(): Assets {
  let files: Promise<Map<string, StaticFile>> | undefined;
  return {
    workerScript: () => import.meta.resolve("../../src/workers/worker.ts"),
    webpEncoder: () => Deno.readFile(new URL(import.meta.resolve("@jsquash/webp/codec/enc/webp_enc_simd.wasm"))),
    async staticFile(path): Promise<StaticFile | undefined> {
      files ??= buildBrowserFiles().catch((error: unknown) => {
        files = undefined;
        throw error;
      });
      return (await files).get(path);
    },
  };
}
