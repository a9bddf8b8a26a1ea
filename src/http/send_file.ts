import { mtimeOf, tryStat } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";

const CHUNK_BYTES = 256 * 1024;

export const ONE_DAY = "private, max-age=86400";

interface ByteRange {
  start: number;
  /** One past the last byte. */
  end: number;
}

/** Undefined for anything but one well-formed range, which the standard lets a server answer with the whole file. */
function requestedRange(header: string | null, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if (!first) return last ? { start: Math.max(size - Number(last), 0), end: size } : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return { start: Number(first), end: last ? Math.min(Number(last) + 1, size) : size };
}

async function* chunksOf(path: string, { start, end }: ByteRange): AsyncGenerator<Uint8Array> {
  using file = await Deno.open(path);
  await file.seek(start, Deno.SeekMode.Start);
  for (let left = end - start; left > 0;) {
    const buffer = new Uint8Array(Math.min(CHUNK_BYTES, left));
    const count = await file.read(buffer);
    if (count === null) return;
    left -= count;
    yield buffer.subarray(0, count);
  }
}

export function isFresh(request: Request, etag: string): boolean {
  return request.headers.get("If-None-Match")?.split(",").some((tag) => tag.trim().replace(/^W\//, "") === etag) ??
    false;
}

/** Answers with a file, with ETag and Range. The caller has checked that the path may be served. */
export async function sendFile(request: Request, path: string, type: string, cacheControl: string): Promise<Response> {
  const info = await tryStat(path);
  if (!info?.isFile) throw new AppError("not_found", `${path} is not there.`);
  const etag = `"${info.size.toString(36)}-${mtimeOf(info).toString(36)}"`;
  const headers = new Headers({ "ETag": etag, "Cache-Control": cacheControl, "Accept-Ranges": "bytes" });
  if (isFresh(request, etag)) return new Response(null, { status: 304, headers });

  const isSameFile = (request.headers.get("If-Range") ?? etag) === etag;
  const range = isSameFile ? requestedRange(request.headers.get("Range"), info.size) : undefined;
  if (range && range.start >= range.end) {
    return new Response(null, { status: 416, headers: { "Content-Range": `bytes */${info.size}` } });
  }
  const { start, end } = range ?? { start: 0, end: info.size };
  headers.set("Content-Type", type);
  headers.set("Content-Length", String(end - start));
  if (range) headers.set("Content-Range", `bytes ${start}-${end - 1}/${info.size}`);
  const body = request.method === "HEAD" ? null : ReadableStream.from(chunksOf(path, { start, end }));
  return new Response(body, { status: range ? 206 : 200, headers });
}
