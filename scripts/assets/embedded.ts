import type { Assets } from "../../src/config/assets.ts";

/** What the build writes into the bundle. Bytes are in base64. */
export interface Embedded {
  worker: string;
  webpEncoder: string;
  files: Record<string, { gzipped: string; version: string }>;
}

export function embeddedAssets({ worker, webpEncoder, files }: Embedded): Assets {
  let workerUrl: string | undefined;
  return {
    workerScript: () => workerUrl ??= URL.createObjectURL(new Blob([worker], { type: "text/javascript" })),
    webpEncoder: () => Promise.resolve(Uint8Array.fromBase64(webpEncoder)),
    staticFile(path): ReturnType<Assets["staticFile"]> {
      const file = Object.hasOwn(files, path) ? files[path] : undefined;
      return Promise.resolve(file && { gzipped: Uint8Array.fromBase64(file.gzipped), version: file.version });
    },
  };
}
