/** What the bytes of a model file say about it. Only the header is read. */
import { type ByteSource, CutOffError } from "./byte_cursor.ts";
import { AppError } from "./errors.ts";
import { GGUF_MAGIC, readGgufHeader } from "./gguf.ts";
import { identify } from "./identify/identify.ts";
import type { Identity } from "./identify/identity.ts";
import type { Tensors } from "./identify/layout.ts";
import { formatBytes } from "./limits.ts";
import { extensionOf } from "./paths.ts";
import { readSafetensorsHeader, type SafetensorsHeader } from "./safetensors.ts";
import { ZIP_MAGIC } from "./torch/archive.ts";
import { References } from "./torch/pickle.ts";
import { readBarePickles, readTorchArchive, unusualImports } from "./torch/torch_file.ts";
import { type HeaderHints, headerHints } from "./training.ts";

export interface Problem {
  code:
    | "empty"
    | "web_page"
    | "lfs_pointer"
    | "truncated"
    | "bad_header"
    | "unsafe_pickle"
    | "unreadable"
    | "bad_side_file"
    | "replaced";
  message: string;
}

export type ModelFormat = "safetensors" | "gguf" | "pickle";

export interface FileFacts extends HeaderHints {
  format?: ModelFormat;
  identity?: Identity;
  /** What a pickle would import that saved weights have no need of. */
  unusualImports?: string[];
  problem?: Problem;
}

interface Header {
  tensors: Tensors;
  metadata?: SafetensorsHeader["metadata"];
  fullSize?: number;
}

const SAFETENSORS_EXTENSIONS = [".safetensors", ".sft"];
/** Many formats go by these, so one that is not known here is no fault. */
const LOOSE_EXTENSIONS = [".bin", ".pt2"];
const PICKLE_PROTOCOL = 0x80;
const START_BYTES = 64;
const IMPORTS_NAMED = 5;

export function isSafetensors(file: string): boolean {
  return SAFETENSORS_EXTENSIONS.includes(extensionOf(file));
}

/** Recognises what a failed download leaves behind under a model's name. */
function impostor(start: Uint8Array): Problem | undefined {
  if (start.length === 0) return { code: "empty", message: "The file is empty." };
  if (start.length === START_BYTES && start.every((byte) => byte === 0)) {
    return { code: "empty", message: "The file begins with nothing but zeros, as an unfinished download does." };
  }
  const isUtf16 = start[0] === 0xff && start[1] === 0xfe && start[3] === 0 && start[4] !== 0;
  // Every model format has a zero or a non-ASCII byte in its first eight.
  if (!isUtf16 && start.subarray(0, 8).includes(0)) return undefined;
  const text = new TextDecoder(isUtf16 ? "utf-16le" : "utf-8").decode(start).trimStart();
  if (/^(<[!?a-z]|\{\s*")/i.test(text)) {
    return { code: "web_page", message: "This is a web page or an error reply saved as a model. Download it again." };
  }
  if (text.startsWith("version https://git-lfs")) {
    return { code: "lfs_pointer", message: "This is a Git LFS pointer, not the model. Run `git lfs pull`." };
  }
}

function startsWith(start: Uint8Array, magic: string): boolean {
  return String.fromCharCode(...start.subarray(0, magic.length)) === magic;
}

/** The bytes decide, and the extension only where they match no format. */
function formatOf(file: string, start: Uint8Array): ModelFormat {
  if (startsWith(start, GGUF_MAGIC)) return "gguf";
  // The length of a safetensors header can begin with any byte, but its upper half is zero and a brace follows.
  if (startsWith(start.subarray(4), "\0\0\0\0{")) return "safetensors";
  if (startsWith(start, ZIP_MAGIC) || (start[0] === PICKLE_PROTOCOL && start[1]! <= 5)) return "pickle";
  return isSafetensors(file) ? "safetensors" : extensionOf(file) === ".gguf" ? "gguf" : "pickle";
}

function readHeader(format: ModelFormat, source: ByteSource, start: Uint8Array, references: References): Header {
  if (format === "safetensors") return readSafetensorsHeader(source);
  if (format === "gguf") {
    if (!startsWith(start, GGUF_MAGIC)) throw new AppError("invalid", "The file is not in the GGUF format.");
    return readGgufHeader(source);
  }
  if (startsWith(start, ZIP_MAGIC)) return readTorchArchive(source, references);
  try {
    return readBarePickles(source, references);
  } catch (error) {
    // The oldest pickles have no mark of their own, so anything at all gets this far.
    if (start[0] === PICKLE_PROTOCOL || !(error instanceof AppError)) throw error;
    throw new AppError("invalid", "The file is not in any format that models are saved in.");
  }
}

function headerProblem(file: string, format: ModelFormat, size: number, { fullSize = 0 }: Header): Problem | undefined {
  if (fullSize > size) {
    const [has, needs] = [size, fullSize].map(formatBytes);
    const amount = has === needs ? `lacks its last ${formatBytes(fullSize - size)}` : `has ${has} of ${needs}`;
    return { code: "truncated", message: `The file is incomplete: it ${amount}.` };
  }
  if (isSafetensors(file) && format !== "safetensors") {
    const extension = format === "gguf" ? ".gguf" : ".ckpt";
    return {
      code: "bad_header",
      message: `This is a ${extension} file under the wrong extension, so it will not load.`,
    };
  }
}

function unsafePickle(imports: string[]): Problem {
  const named = imports.slice(0, IMPORTS_NAMED).join(", ") + (imports.length > IMPORTS_NAMED ? " and more" : "");
  return {
    code: "unsafe_pickle",
    message: `Loading this file can run code: it imports ${named}. Use it only if you trust where it came from.`,
  };
}

export function examineModelFile(file: string, source: ByteSource): FileFacts {
  const start = source.read(0, START_BYTES);
  const problem = impostor(start);
  if (problem) return { problem };

  const format = formatOf(file, start);
  const references = new References();
  let facts: FileFacts;
  try {
    const header = readHeader(format, source, start, references);
    const problem = headerProblem(file, format, source.size, header);
    facts = { format, identity: identify(header.tensors), ...headerHints(header.metadata ?? {}), problem };
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    const code = error instanceof CutOffError ? "truncated" : "bad_header";
    const mayBeFine = code === "bad_header" && format === "pickle" && LOOSE_EXTENSIONS.includes(extensionOf(file));
    facts = mayBeFine && error.fault === "invalid" ? {} : { problem: { code, message: error.message } };
  }
  // Python runs a pickle as it reads it, so the imports count also in one that breaks off.
  const imports = unusualImports(references);
  return imports.length > 0 ? { ...facts, unusualImports: imports, problem: unsafePickle(imports) } : facts;
}
