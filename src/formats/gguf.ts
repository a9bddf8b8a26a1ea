/** The header of a GGUF file, versions 2 and 3. Of its metadata, only what changes the reading of tensors is kept. */
import { ByteCursor, type ByteSource } from "./byte_cursor.ts";
import { AppError } from "./errors.ts";
import type { Tensors } from "./identify/layout.ts";

export const GGUF_MAGIC = "GGUF";

/** By type number: the name, the weights in a block, and the bytes of a block. */
const TENSOR_TYPES: Record<number, [string, number, number]> = {
  0: ["F32", 1, 4],
  1: ["F16", 1, 2],
  2: ["Q4_0", 32, 18],
  3: ["Q4_1", 32, 20],
  6: ["Q5_0", 32, 22],
  7: ["Q5_1", 32, 24],
  8: ["Q8_0", 32, 34],
  10: ["Q2_K", 256, 84],
  11: ["Q3_K", 256, 110],
  12: ["Q4_K", 256, 144],
  13: ["Q5_K", 256, 176],
  14: ["Q6_K", 256, 210],
  16: ["IQ2_XXS", 256, 66],
  17: ["IQ2_XS", 256, 74],
  18: ["IQ3_XXS", 256, 98],
  19: ["IQ1_S", 256, 50],
  20: ["IQ4_NL", 32, 18],
  21: ["IQ3_S", 256, 110],
  22: ["IQ2_S", 256, 82],
  23: ["IQ4_XS", 256, 136],
  24: ["I8", 1, 1],
  25: ["I16", 1, 2],
  26: ["I32", 1, 4],
  27: ["I64", 1, 8],
  28: ["F64", 1, 8],
  29: ["IQ1_M", 256, 56],
  30: ["BF16", 1, 2],
  39: ["MXFP4", 32, 17],
};

/** The bytes of a metadata value, by type number. Strings and arrays state their own length. */
const VALUE_BYTES = [1, 1, 2, 2, 4, 4, 4, 1, undefined, undefined, 8, 8, 8] as const;
const STRING = 8, ARRAY = 9;
const MOST_DIMENSIONS = 8;
const MOST_NESTING = 4;
const MOST_ENTRIES = 200_000;
const DEFAULT_ALIGNMENT = 32;

/** ComfyUI-GGUF reshapes the tensors that do not divide into blocks, and records their true shape under this key. */
const TRUE_SHAPE = "comfy.gguf.orig_shape.";

function malformed(reason: string): AppError {
  return new AppError("invalid", `The GGUF header is malformed: ${reason}.`);
}

/** Returns a number, or a short array of numbers, as an array. Anything else is passed over. */
function readNumbers(cursor: ByteCursor, type: number, nesting = 0): number[] {
  const bytes = VALUE_BYTES[type];
  if (bytes) return [cursor.unsigned(bytes)];
  if (type === STRING) {
    cursor.skip(cursor.unsigned(8));
    return [];
  }
  if (type !== ARRAY || nesting > MOST_NESTING) throw malformed(`it has a value of type ${type}`);
  const entryType = cursor.unsigned(4), length = cursor.unsigned(8);
  const next = (): number[] => readNumbers(cursor, entryType, nesting + 1);
  const entryBytes = VALUE_BYTES[entryType];
  if (entryBytes && length <= MOST_DIMENSIONS) return Array.from({ length }, next).flat();
  if (entryBytes) cursor.skip(entryBytes * length);
  else for (let index = 0; index < length; index++) next();
  return [];
}

export function readGgufHeader(source: ByteSource): { tensors: Tensors; fullSize: number } {
  const cursor = new ByteCursor(source, GGUF_MAGIC.length);
  const version = cursor.unsigned(4);
  if (version !== 2 && version !== 3) throw malformed(`its version is ${version}, and only 2 and 3 are known`);
  const tensorCount = cursor.unsigned(8), valueCount = cursor.unsigned(8);
  if (tensorCount + valueCount > MOST_ENTRIES) {
    throw new AppError(
      "too_large",
      `The header claims ${tensorCount + valueCount} entries; the limit is ${MOST_ENTRIES}.`,
    );
  }

  const values = new Map<string, number[]>();
  for (let index = 0; index < valueCount; index++) {
    values.set(cursor.text(cursor.unsigned(8)), readNumbers(cursor, cursor.unsigned(4)));
  }

  const tensors: Tensors = Object.create(null);
  let dataBytes = 0;
  for (let index = 0; index < tensorCount; index++) {
    const name = cursor.text(cursor.unsigned(8));
    const length = cursor.unsigned(4);
    if (length > MOST_DIMENSIONS) throw malformed(`a tensor has ${length} dimensions`);
    const shape = Array.from({ length }, () => cursor.unsigned(8)).reverse();
    const type = cursor.unsigned(4), offset = cursor.unsigned(8);
    const [dtype, blockWeights, blockBytes] = TENSOR_TYPES[type] ?? [`type ${type}`, 1, 0];
    const weights = shape.reduce((product, size) => product * size, 1);
    dataBytes = Math.max(dataBytes, offset + Math.ceil(weights / blockWeights) * blockBytes);
    tensors[name] = { dtype, shape: values.get(TRUE_SHAPE + name) ?? shape };
  }
  const alignment = values.get("general.alignment")?.[0] || DEFAULT_ALIGNMENT;
  const dataStart = dataBytes > 0 ? Math.ceil(cursor.position / alignment) * alignment : cursor.position;
  return { tensors, fullSize: dataStart + dataBytes };
}
