import { MIB } from "../../../formats/limits.ts";

export interface HashSoFar {
  bytes: number;
  /** Of the first `bytes` bytes. */
  sha256: string;
}

const STEP_BYTES = 32 * MIB;

/** Follows a file that is being appended to. Each step hashes what has arrived since; the caller decides when to stop. */
export function* hashGrowingFile(path: string): Generator<HashSoFar> {
  using file = Deno.openSync(path);
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  const buffer = new Uint8Array(MIB / 4);
  for (let bytes = 0;;) {
    for (const end = bytes + STEP_BYTES; bytes < end;) {
      const count = file.readSync(buffer);
      if (count === null) break;
      hash.update(buffer.subarray(0, count));
      bytes += count;
    }
    yield { bytes, sha256: hash.copy().digest("hex") };
  }
}
