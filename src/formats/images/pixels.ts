import { imageSize } from "image-size";
import { AppError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { bytesPerSample } from "./png.ts";
import { plainPngSamples, type Samples } from "./png_samples.ts";
import { shrunk } from "./shrink.ts";

export interface Size {
  width: number;
  height: number;
}

export interface Pixels extends Size {
  /** Red, green, blue and alpha, row by row. */
  data: Uint8ClampedArray<ArrayBuffer>;
}

/** As it is shown, from the header alone. Undefined if that is damaged. */
export function sizeOf(bytes: Uint8Array): Size | undefined {
  try {
    const { width, height, orientation = 1 } = imageSize(bytes);
    // EXIF orientations from 5 up turn the picture on its side.
    return orientation >= 5 ? { width: height, height: width } : { width, height };
  } catch {
    return undefined;
  }
}

async function decodedByRuntime(bytes: Uint8Array<ArrayBuffer>, isExact: boolean): Promise<Samples> {
  const bitmap = await createImageBitmap(new Blob([bytes]), { colorSpaceConversion: isExact ? "none" : "default" });
  try {
    // Deno has no 2D canvas to read pixels from.
    const data = (bitmap as unknown as Record<symbol, () => Uint8Array>)[Symbol.for("Deno_bitmapData")]!();
    return { width: bitmap.width, height: bitmap.height, data };
  } finally {
    bitmap.close();
  }
}

/** Of a sample of two bytes, the high one is kept. */
function pixelsOf({ data, width, height }: Samples, depth: number): Pixels {
  const count = width * height, stride = data.length / count;
  const channels = stride / depth;
  const step = channels >= 3 ? depth : 0;
  const rgba = new Uint8ClampedArray(count * 4);
  for (let to = 0, from = depth - 1; to < rgba.length; to += 4, from += stride) {
    rgba[to] = data[from]!;
    rgba[to + 1] = data[from + step]!;
    rgba[to + 2] = data[from + 2 * step]!;
    rgba[to + 3] = channels % 2 ? 255 : data[from + stride - depth]!;
  }
  return { width, height, data: rgba };
}

/** With `maxWidth` the pixels are for the eye, in sRGB. Without it they are the file's own. */
export async function decodePixels(bytes: Uint8Array<ArrayBuffer>, name: string, maxWidth = Infinity): Promise<Pixels> {
  const damaged = new AppError("invalid", `${name} is damaged: its pixels cannot be read.`);
  const size = sizeOf(bytes);
  if (!size?.width || !size.height) throw damaged;
  if (size.width * size.height > LIMITS.thumbnailSourcePixels) {
    throw new AppError("too_large", `${name} has ${size.width} × ${size.height} pixels, which is too many to decode.`);
  }
  const samples = plainPngSamples(bytes) ?? await decodedByRuntime(bytes, maxWidth === Infinity).catch(() => undefined);
  if (!samples) throw damaged;
  return pixelsOf(samples.width > maxWidth ? shrunk(samples, maxWidth) : samples, bytesPerSample(bytes));
}
