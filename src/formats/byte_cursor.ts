import { AppError } from "./errors.ts";
import { formatBytes, LIMITS } from "./limits.ts";

/** Random access to a file, so that a reader takes only the bytes that it needs. */
export interface ByteSource {
  readonly size: number;
  /** Returns fewer bytes than asked for only at the end of the file. */
  read(offset: number, length: number): Uint8Array;
}

/** The file ends before what its own structure promises. */
export class CutOffError extends AppError {
  constructor(message = "The file is cut off inside its header.") {
    super("invalid", message);
  }
}

export function headerTooLarge(bytes: number): AppError {
  const [claimed, limit] = [bytes, LIMITS.headerBytes].map(formatBytes);
  return new AppError("too_large", `The header claims ${claimed}; the limit is ${limit}.`);
}

export function bytesSource(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

const CHUNK_BYTES = 64 * 1024;

/** Reads a header of unknown length, little-endian, a chunk at a time and never past the limit for headers. */
export class ByteCursor {
  #chunk: Uint8Array = new Uint8Array();
  #view: DataView = new DataView(this.#chunk.buffer);
  #chunkStart = 0;
  readonly #start: number;
  readonly #decoder = new TextDecoder();

  constructor(private readonly source: ByteSource, public position = 0) {
    this.#start = position;
  }

  skip(length: number): void {
    const end = this.position + length;
    if (end - this.#start > LIMITS.headerBytes) throw headerTooLarge(end - this.#start);
    if (end > this.source.size) throw new CutOffError();
    this.position = end;
  }

  /** Moves past some bytes, and returns where they are in the chunk. */
  #take(length: number): number {
    const from = this.position;
    this.skip(length);
    if (from < this.#chunkStart || this.position > this.#chunkStart + this.#chunk.length) {
      const chunk = this.#chunk = this.source.read(from, Math.max(length, CHUNK_BYTES));
      if (chunk.length < length) throw new CutOffError();
      this.#view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
      this.#chunkStart = from;
    }
    return from - this.#chunkStart;
  }

  /** Exact up to 2^53, which no real size reaches. */
  unsigned(bytes: 1 | 2 | 4 | 8): number {
    const at = this.#take(bytes);
    if (bytes === 1) return this.#view.getUint8(at);
    if (bytes === 2) return this.#view.getUint16(at, true);
    return this.#view.getUint32(at, true) + (bytes === 8 ? this.#view.getUint32(at + 4, true) * 2 ** 32 : 0);
  }

  bytes(length: number): Uint8Array {
    const at = this.#take(length);
    return this.#chunk.subarray(at, at + length);
  }

  text(length: number): string {
    return this.#decoder.decode(this.bytes(length));
  }

  /** Up to a line feed, which is dropped. */
  line(): string {
    const from = this.position;
    while (this.unsigned(1) !== 0x0a);
    const length = this.position - from;
    this.position = from;
    return this.text(length).slice(0, -1);
  }
}
