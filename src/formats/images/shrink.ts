import type { Samples } from "./png_samples.ts";

/** Shares are whole numbers of this many bits. Those of two passes and a byte fit in 31. */
const BITS = 11;

/** Which old rows or columns each new one covers, and how much of it each makes up. */
interface Spans {
  first: Int32Array;
  /** The shares of new position `n` are those from `starts[n]` to `starts[n + 1]`. */
  starts: Int32Array;
  shares: Int32Array;
}

function spansOf(from: number, to: number): Spans {
  const spans = { first: new Int32Array(to), starts: new Int32Array(to + 1), shares: new Int32Array(from + to) };
  for (let index = 0, count = 0; index < to; index++) {
    // Rounding the running sum makes the shares add up exactly.
    const upTo = (edge: number): number => Math.round(Math.min(Math.max(edge * to / from - index, 0), 1) * 2 ** BITS);
    const first = spans.first[index] = Math.floor(index * from / to), end = Math.ceil((index + 1) * from / to);
    for (let old = first; old < end; old++) spans.shares[count++] = upTo(old + 1) - upTo(old);
    spans.starts[index + 1] = count;
  }
  return spans;
}

function addRow(sums: Int32Array, row: Uint8Array, share: number): void {
  for (let at = 0; at < sums.length; at++) sums[at]! += Math.imul(row[at]!, share);
}

function narrowRow(result: Uint8Array, sums: Int32Array, stride: number, { first, starts, shares }: Spans): void {
  for (let x = 0, to = 0; x < first.length; x++) {
    const start = starts[x]!, end = starts[x + 1]!, left = first[x]! * stride;
    for (let byte = 0; byte < stride; byte++) {
      let sum = 1 << (2 * BITS - 1);
      for (let index = start, at = left + byte; index < end; index++, at += stride) {
        sum = sum + Math.imul(sums[at]!, shares[index]!) | 0;
      }
      result[to++] = sum >> 2 * BITS;
    }
  }
}

/** Each new pixel is the mean of the area that it covers. The runtime's own filters take ten times as long. */
export function shrunk({ data, ...from }: Samples, width: number): Samples {
  const height = Math.max(Math.round(from.height * width / from.width), 1);
  const stride = data.length / (from.width * from.height), rowBytes = from.width * stride;
  const across = spansOf(from.width, width), { first, starts, shares } = spansOf(from.height, height);
  const result = new Uint8Array(width * height * stride), sums = new Int32Array(rowBytes);
  for (let y = 0; y < height; y++) {
    sums.fill(0);
    for (let index = starts[y]!, row = first[y]!; index < starts[y + 1]!; index++, row++) {
      addRow(sums, data.subarray(row * rowBytes), shares[index]!);
    }
    narrowRow(result.subarray(y * width * stride), sums, stride, across);
  }
  return { width, height, data: result };
}
