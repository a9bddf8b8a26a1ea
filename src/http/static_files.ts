import type { Hono } from "hono";
import type { Assets } from "../config/assets.ts";
import { AppError } from "../formats/errors.ts";
import { mediaTypeOf } from "../formats/media.ts";
import { extensionOf } from "../formats/paths.ts";
import type { HttpEnv } from "./env.ts";
import { isFresh } from "./send_file.ts";

const TEXT_TYPES: Record<string, string> = {
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

/** Answers with one of the program's own files. */
export async function sendAsset(request: Request, assets: Assets, path: string): Promise<Response> {
  const file = await assets.staticFile(path);
  if (!file) throw new AppError("not_found", `There is no file ${path}.`);
  const etag = `"${file.version}"`;
  // The bundler puts a hash of the content into the name of each chunk.
  const keeping = /-[A-Z0-9]{8}\.js$/.test(path) ? "max-age=31536000, immutable" : "no-cache";
  const headers = new Headers({ "ETag": etag, "Cache-Control": keeping, "Vary": "Accept-Encoding" });
  if (isFresh(request, etag)) return new Response(null, { status: 304, headers });

  headers.set("Content-Type", TEXT_TYPES[extensionOf(path)] ?? mediaTypeOf(path) ?? "application/octet-stream");
  if (/\bgzip\b/.test(request.headers.get("Accept-Encoding") ?? "")) {
    headers.set("Content-Encoding", "gzip");
    return new Response(file.gzipped, { headers });
  }
  return new Response(new Blob([file.gzipped]).stream().pipeThrough(new DecompressionStream("gzip")), { headers });
}

export function serveStaticFiles(http: Hono<HttpEnv>, assets: Assets): void {
  http.get("/loras_static/:path{.+}", (c) => sendAsset(c.req.raw, assets, c.req.param("path")));
}
