/** What the bytes of a model file say about it. Only the header is read. */
import { AppError } from "./errors.ts";
import { formatBytes } from "./limits.ts";
import { extensionOf } from "./paths.ts";
import { type ByteSource, readSafetensorsHeader } from "./safetensors.ts";

export interface Problem {
  code: "empty" | "web_page" | "lfs_pointer" | "truncated" | "bad_header" | "unreadable" | "bad_side_file" | "replaced";
  message: string;
}

export interface FileFacts {
  /** The hash of the weights that the trainer wrote into the header. */
  weightsHash?: string;
  problem?: Problem;
}

const SAFETENSORS_EXTENSIONS = [".safetensors", ".sft"];

export function isSafetensors(file: string): boolean {
  return SAFETENSORS_EXTENSIONS.includes(extensionOf(file));
}

/** Recognises what a failed download leaves behind under a model's name. */
function impostor(source: ByteSource): Problem | undefined {
  if (source.size === 0) return { code: "empty", message: "The file is empty." };
  const start = source.read(0, 64);
  // Every model format has a zero or a non-ASCII byte in its first eight.
  if (start.subarray(0, 8).includes(0)) return undefined;
  const text = new TextDecoder().decode(start).trimStart();
  if (/^(<[!?a-z]|\{\s*")/i.test(text)) {
    return { code: "web_page", message: "This is a web page or an error reply saved as a model. Download it again." };
  }
  if (text.startsWith("version https://git-lfs")) {
    return { code: "lfs_pointer", message: "This is a Git LFS pointer, not the model. Run `git lfs pull`." };
  }
}

export function examineModelFile(file: string, source: ByteSource): FileFacts {
  const problem = impostor(source);
  if (problem || !isSafetensors(file)) return { problem };
  try {
    const { metadata, fullSize } = readSafetensorsHeader(source);
    const weightsHash = metadata["sshs_model_hash"] ?? metadata["modelspec.hash_sha256"];
    if (fullSize <= source.size) return { weightsHash };
    const message = `The file is incomplete: it has ${formatBytes(source.size)} of ${formatBytes(fullSize)}.`;
    return { weightsHash, problem: { code: "truncated", message } };
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    return { problem: { code: "bad_header", message: error.message } };
  }
}
