/** Finds the pickles in the zip archive that `torch.save` writes, from its directory and without reading the weights. */
import { Inflate } from "fflate";
import { ByteCursor, type ByteSource, bytesSource, CutOffError, headerTooLarge } from "../byte_cursor.ts";
import { AppError } from "../errors.ts";
import { LIMITS } from "../limits.ts";

export const ZIP_MAGIC = "PK\x03\x04";

const END = 0x06054b50, END_LOCATOR_64 = 0x07064b50, DIRECTORY_ENTRY = 0x02014b50;
const END_BYTES = 22, LOCATOR_BYTES = 20, LONGEST_COMMENT = 0xffff;
/** A field with this value is given in full in the entry's Zip64 record. */
const IN_ZIP64 = 0xffffffff;
const STORED = 0;
/** Deflate expands at most about a thousandfold, so this bounds what one step can make. */
const INFLATE_STEP_BYTES = 4096;

export interface ArchiveEntry {
  name: string;
  method: number;
  size: number;
  packedSize: number;
  offset: number;
}

function damaged(): AppError {
  return new AppError("invalid", "The archive is damaged.");
}

function numberAt(source: ByteSource, position: number, bytes: 2 | 4 | 8): number {
  return new ByteCursor(bytesSource(source.read(position, bytes))).unsigned(bytes);
}

function findDirectory(source: ByteSource): { start: number; count: number } {
  const tailBytes = Math.min(source.size, LOCATOR_BYTES + END_BYTES + LONGEST_COMMENT);
  const tail = source.read(source.size - tailBytes, tailBytes);
  const view = new DataView(tail.buffer, tail.byteOffset, tail.length);
  let end = tail.length - END_BYTES;
  while (end >= 0 && view.getUint32(end, true) !== END) end--;
  if (end < 0) throw new CutOffError("The file is incomplete: the end of its archive is missing.");
  if (end < LOCATOR_BYTES || view.getUint32(end - LOCATOR_BYTES, true) !== END_LOCATOR_64) {
    return { start: view.getUint32(end + 16, true), count: view.getUint16(end + 10, true) };
  }
  const record = Number(view.getBigUint64(end - 12, true));
  if (record > source.size) throw damaged();
  return { start: numberAt(source, record + 48, 8), count: numberAt(source, record + 32, 8) };
}

function readEntry(cursor: ByteCursor): ArchiveEntry {
  if (cursor.unsigned(4) !== DIRECTORY_ENTRY) throw damaged();
  cursor.skip(6);
  const method = cursor.unsigned(2);
  cursor.skip(8);
  const packedSize = cursor.unsigned(4), size = cursor.unsigned(4);
  const nameBytes = cursor.unsigned(2), extraBytes = cursor.unsigned(2), commentBytes = cursor.unsigned(2);
  cursor.skip(8);
  const entry = { method, size, packedSize, offset: cursor.unsigned(4), name: cursor.text(nameBytes) };
  const extraEnd = cursor.position + extraBytes;
  while (cursor.position + 4 <= extraEnd) {
    const isZip64 = cursor.unsigned(2) === 1, next = cursor.unsigned(2) + cursor.position;
    for (const field of isZip64 ? ["size", "packedSize", "offset"] as const : []) {
      if (entry[field] === IN_ZIP64) entry[field] = cursor.unsigned(8);
    }
    cursor.position = next;
  }
  cursor.position = extraEnd + commentBytes;
  return entry;
}

export function* archiveEntries(source: ByteSource): Generator<ArchiveEntry> {
  const { start, count } = findDirectory(source);
  const cursor = new ByteCursor(source, start);
  for (let index = 0; index < count; index++) yield readEntry(cursor);
}

function inflate(packed: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let filled = 0;
  const inflater = new Inflate((chunk) => {
    bytes.set(chunk, filled);
    filled += chunk.length;
  });
  try {
    for (let at = 0; at < packed.length; at += INFLATE_STEP_BYTES) {
      inflater.push(packed.subarray(at, at + INFLATE_STEP_BYTES), at + INFLATE_STEP_BYTES >= packed.length);
    }
  } catch {
    throw damaged();
  }
  return bytes;
}

export function readArchiveEntry(source: ByteSource, { method, size, packedSize, offset }: ArchiveEntry): Uint8Array {
  if (Math.max(size, packedSize) > LIMITS.headerBytes) throw headerTooLarge(Math.max(size, packedSize));
  if (offset + packedSize > source.size) throw damaged();
  const start = offset + 30 + numberAt(source, offset + 26, 2) + numberAt(source, offset + 28, 2);
  const packed = source.read(start, packedSize);
  return method === STORED ? packed : inflate(packed, size);
}
