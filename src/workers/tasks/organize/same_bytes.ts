import { openByteSource } from "../../../files/read.ts";
import { MIB } from "../../../formats/limits.ts";

const STEP_BYTES = 8 * MIB;

/** Compares two files, and yields after each part whether they have been equal so far. */
export function* sameBytes({ a, b }: { a: string; b: string }): Generator<boolean> {
  const { Buffer } = process.getBuiltinModule("node:buffer");
  using first = openByteSource(a);
  using second = openByteSource(b);
  yield first.size === second.size;
  for (let offset = 0; offset < first.size; offset += STEP_BYTES) {
    yield Buffer.compare(first.read(offset, STEP_BYTES), second.read(offset, STEP_BYTES)) === 0;
  }
}
