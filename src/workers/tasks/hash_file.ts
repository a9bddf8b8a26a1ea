import { mtimeOf } from "../../files/read.ts";
import { MIB } from "../../formats/limits.ts";

export interface HashRequest {
  path: string;
  size: number;
  mtime: number;
  /** How much to read between two steps. Pausing, limiting and progress all happen between steps. */
  stepBytes: number;
}

export type HashStep =
  | { type: "read"; bytes: number }
  | { type: "done"; bytes: number; sha256: string }
  /** The file is not, or is no longer, the one that was asked for. */
  | { type: "changed"; bytes: number };

export function* hashFile({ path, size, mtime, stepBytes }: HashRequest): Generator<HashStep> {
  const isSame = (info: Deno.FileInfo): boolean => info.size === size && mtimeOf(info) === mtime;
  using file = Deno.openSync(path);
  if (!isSame(file.statSync())) return yield { type: "changed", bytes: 0 };

  // Loaded here because it costs every other worker 20 ms to start.
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  const buffer = new Uint8Array(Math.max(1, Math.min(MIB, size, stepBytes)));
  let bytes = 0;
  for (let count = file.readSync(buffer); count !== null; count = file.readSync(buffer)) {
    hash.update(buffer.subarray(0, count));
    bytes += count;
    if (bytes >= stepBytes) {
      yield { type: "read", bytes };
      bytes = 0;
    }
  }
  yield isSame(Deno.statSync(path)) ? { type: "done", bytes, sha256: hash.digest("hex") } : { type: "changed", bytes };
}
