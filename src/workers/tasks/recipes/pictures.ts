import { createHash } from "node:crypto";
import type { WebPModule } from "@jsquash/webp/codec/enc/webp_enc.js";
import createEncoder from "@jsquash/webp/codec/enc/webp_enc_simd.js";
import { defaultOptions } from "@jsquash/webp/meta.js";
import { initEmscriptenModule } from "@jsquash/webp/utils.js";
import { readBytesSync } from "../../../files/read.ts";
import { AppError, causeOf } from "../../../formats/errors.ts";
import { type ImageReading, readImage } from "../../../formats/generation/read_image.ts";
import { IMAGE_LIMITS } from "../../../formats/images/embedded.ts";
import { decodePixels } from "../../../formats/images/pixels.ts";
import { statUnlessAbsent } from "../model_entry.ts";

/** Without `bytes`, `name` is the path of a file. */
export interface PictureSource {
  name: string;
  bytes?: Uint8Array<ArrayBuffer>;
}

export interface ShrinkRequest {
  picture: PictureSource;
  encoder: WebAssembly.Module;
}

const PREVIEW_WIDTH = 480;
const WEBP_SIDE = 16_383;
/** The quickest method makes a preview about 10 KB larger, which matters less than a long import. */
const WEBP = { ...defaultOptions, quality: 85, method: 0 };

/** Without it the glue code looks for its file beside the script, which fails in the bundle. */
const NO_FILE = { locateFile: (name: string): string => name };

/** One for each worker: an instance holds 16 MB. */
const encoders = new Map<"webp", Promise<WebPModule>>();

function bytesOf({ name, bytes }: PictureSource): Uint8Array<ArrayBuffer> {
  if (bytes) return bytes;
  try {
    const info = statUnlessAbsent(name);
    if (!info) throw new AppError("not_found", `${name} is not there.`);
    if (!info.isFile) throw new AppError("invalid", `${name} is not a file.`);
    return readBytesSync(name, IMAGE_LIMITS.fileBytes);
  } catch (error) {
    throw error instanceof AppError ? error : new AppError("invalid", `${name} cannot be read: ${causeOf(error)}.`);
  }
}

export async function examinePicture(picture: PictureSource): Promise<ImageReading & { sha256: string }> {
  const bytes = bytesOf(picture);
  return { ...await readImage(bytes, picture.name), sha256: createHash("sha256").update(bytes).digest("hex") };
}

/** A WebP of the width that upstream gives to the picture of a recipe, without metadata. */
export async function shrinkPicture({ picture, encoder }: ShrinkRequest): Promise<Uint8Array<ArrayBuffer>> {
  const { data, width, height } = await decodePixels(bytesOf(picture), picture.name, PREVIEW_WIDTH);
  const webp = await encoders.getOrInsertComputed("webp", () => initEmscriptenModule(createEncoder, encoder, NO_FILE));
  const encoded = webp.encode(data, width, Math.min(height, WEBP_SIDE), WEBP);
  if (!encoded) throw new AppError("invalid", `${picture.name} could not be made into a preview.`);
  return new Uint8Array(encoded);
}
