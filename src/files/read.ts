import { AppError } from "../formats/errors.ts";
import { formatBytes } from "../formats/limits.ts";
import type { ByteSource } from "../formats/safetensors.ts";
import { decodeText } from "../formats/text.ts";

const START_BYTES = 16 * 1024;
const SMALL_FILE = new Uint8Array(128 * 1024);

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

/** A file that cannot be reached counts as empty. */
export async function totalSize(paths: string[]): Promise<number> {
  return (await Promise.all(paths.map(tryStat))).reduce((sum, info) => sum + (info?.size ?? 0), 0);
}

/** A modification time as the index keeps it: whole milliseconds. */
export function mtimeOf(info: Deno.FileInfo): number {
  return info.mtime?.getTime() ?? 0;
}

/** Whether two paths lead to one file, through a link of either sort. */
export async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map(fileIdentity));
  return first !== undefined && first === second;
}

/** Equal for all paths to one file. Undefined if it cannot be reached. */
export async function fileIdentity(path: string): Promise<string | undefined> {
  const info = await tryStat(path);
  if (!info) return undefined;
  // Some file systems number every file alike, or beyond what a number holds exactly.
  if (info.ino && (info.nlink ?? 1) > 1) return `${info.dev}:${info.ino}:${info.size}:${mtimeOf(info)}`;
  return await Deno.realPath(path).catch(() => path);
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

function readInto(file: Deno.FsFile, bytes: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  let filled = 0;
  while (filled < bytes.length) {
    const count = file.readSync(bytes.subarray(filled));
    if (count === null) break;
    filled += count;
  }
  return bytes.subarray(0, filled);
}

/** For workers: it blocks. The caller has seen that it is a file, because opening a pipe would wait for ever. */
export function readBytesSync(path: string, limit: number, name = path): Uint8Array<ArrayBuffer> {
  using file = Deno.openSync(path);
  const info = file.statSync();
  checkReadable(info, limit, name);
  return readInto(file, new Uint8Array(info.size));
}

/** Like `readBytesSync`. Most side files fit in one buffer, and then need no memory of their own and no `stat`. */
export function readTextSync(path: string, limit: number, name: string): string {
  using file = Deno.openSync(path);
  const bytes = readInto(file, SMALL_FILE);
  const isWhole = bytes.length < Math.min(SMALL_FILE.length, limit);
  return decodeText(isWhole ? bytes : readBytesSync(path, limit, name), name);
}

/** For workers: it blocks. `knownSize` saves a `stat`. */
export function openByteSource(path: string, knownSize?: number): ByteSource & Disposable {
  const file = Deno.openSync(path);
  const size = knownSize ?? file.statSync().size;
  // A seek is a slow call, and most reads lie in the start of the file.
  let start: Uint8Array | undefined;
  return {
    size,
    read(offset, length): Uint8Array {
      start ??= readInto(file, new Uint8Array(Math.min(size, START_BYTES)));
      const end = Math.max(offset, Math.min(offset + length, size));
      if (end <= start.length) return start.slice(offset, end);
      file.seekSync(offset, Deno.SeekMode.Start);
      return readInto(file, new Uint8Array(end - offset));
    },
    [Symbol.dispose]: () => file.close(),
  };
}
