import { mtimeOf } from "../../../files/read.ts";
import { AppError } from "../../../formats/errors.ts";
import { MIB } from "../../../formats/limits.ts";
import { absolute } from "../../../formats/paths.ts";
import { hashFile } from "../hash_file.ts";

const STEP_BYTES = 32 * MIB;

function* copyBytes(from: string, to: string): Generator<void, string> {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  using source = Deno.openSync(from);
  const { size, mode, atime, mtime } = source.statSync();
  using target = Deno.openSync(to, { write: true, createNew: true, mode: mode ?? undefined });
  const buffer = new Uint8Array(Math.max(1, Math.min(MIB, size)));
  let sinceStep = 0;
  for (let count = source.readSync(buffer); count !== null; count = source.readSync(buffer)) {
    hash.update(buffer.subarray(0, count));
    for (let written = 0; written < count;) written += target.writeSync(buffer.subarray(written, count));
    if ((sinceStep += count) < STEP_BYTES) continue;
    sinceStep = 0;
    yield;
  }
  try {
    if (mtime) target.utimeSync(atime ?? mtime, mtime);
  } catch {
    // Some network drives do not let a client set times.
  }
  target.syncSync();
  return hash.digest("hex");
}

/** Copies a file with its date, waits for the disk and reads the copy back. It can be stopped between steps. */
export function* copyVerified({ from, to }: { from: string; to: string }): Generator<void> {
  const before = Deno.lstatSync(from);
  if (before.isSymlink) return Deno.symlinkSync(absolute(Deno.realPathSync(from)), to, { type: "file" });

  const sha256 = yield* copyBytes(from, to);
  const copy = Deno.statSync(to);
  for (const step of hashFile({ path: to, size: before.size, mtime: mtimeOf(copy), stepBytes: STEP_BYTES })) {
    if (step.type === "read") yield;
    else if (step.type === "changed" || step.sha256 !== sha256) {
      throw new AppError("conflict", `The copy of ${from} differs from it, so it stays where it is.`);
    }
  }
  const after = Deno.lstatSync(from);
  if (after.size !== before.size || mtimeOf(after) !== mtimeOf(before)) {
    throw new AppError("conflict", `${from} is still being written. Try again when it is complete.`);
  }
}
