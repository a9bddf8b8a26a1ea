import { AppError } from "../formats/errors.ts";
import { formatBytes } from "../formats/limits.ts";
import type { ByteSource } from "../formats/safetensors.ts";
import { decodeText } from "../formats/text.ts";

export function isAbsent(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}

/** Resolves to undefined if the call fails because its file or folder does not exist. */
export async function unlessAbsent<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

/** Undefined for a path that is absent or cannot be reached, such as one on a drive that is not there. */
export function tryStat(path: string): Promise<Deno.FileInfo | undefined> {
  return Deno.stat(path).catch(() => undefined);
}

export async function isFolder(path: string): Promise<boolean> {
  return (await tryStat(path))?.isDirectory ?? false;
}

/** A modification time as the index keeps it: whole milliseconds. */
export function mtimeOf(info: Deno.FileInfo): number {
  return info.mtime?.getTime() ?? 0;
}

function checkReadable(info: Deno.FileInfo, limit: number, name: string): void {
  if (!info.isFile) throw new AppError("invalid", `${name} is not a file.`);
  if (info.size > limit) {
    throw new AppError("too_large", `${name} has ${formatBytes(info.size)}; the limit is ${formatBytes(limit)}.`);
  }
}

/** Reads a text file in any encoding that editors save. Undefined if it does not exist. */
export async function readText(path: string, limit: number): Promise<string | undefined> {
  const info = await unlessAbsent(Deno.stat(path));
  if (!info) return undefined;
  checkReadable(info, limit, path);
  return decodeText(await Deno.readFile(path), path);
}

/** For workers: it blocks. */
export function readBytesSync(path: string, limit: number, name = path): Uint8Array<ArrayBuffer> {
  checkReadable(Deno.statSync(path), limit, name);
  return Deno.readFileSync(path);
}

/** For workers: it blocks. */
export function openByteSource(path: string): ByteSource & Disposable {
  const file = Deno.openSync(path);
  const { size } = file.statSync();
  return {
    size,
    read(offset, length): Uint8Array {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
      file.seekSync(offset, Deno.SeekMode.Start);
      let filled = 0;
      while (filled < bytes.length) {
        const count = file.readSync(bytes.subarray(filled));
        if (count === null) break;
        filled += count;
      }
      return bytes.subarray(0, filled);
    },
    [Symbol.dispose]: () => file.close(),
  };
}
