import { imageSize } from "image-size";
import { AppError } from "../errors.ts";
import { LIMITS } from "../limits.ts";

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

/** Deno has no 2D canvas to read pixels from, and hands them over in the layout of the file. */
function rgbaOf(bitmap: ImageBitmap): Pixels["data"] {
  const samples = (bitmap as unknown as Record<symbol, () => Uint8Array>)[Symbol.for("Deno_bitmapData")]!();
  const count = bitmap.width * bitmap.height, stride = samples.length / count;
  // Six or eight bytes are 16-bit samples, of which the high byte is kept.
  const depth = stride > 4 ? 2 : 1, channels = stride / depth;
  const step = channels >= 3 ? depth : 0;
  const rgba = new Uint8ClampedArray(count * 4);
  for (let to = 0, from = depth - 1; to < rgba.length; to += 4, from += stride) {
    rgba[to] = samples[from]!;
    rgba[to + 1] = samples[from + step]!;
    rgba[to + 2] = samples[from + 2 * step]!;
    rgba[to + 3] = channels % 2 ? 255 : samples[from + stride - depth]!;
  }
  return rgba;
}

export async function decodePixels(bytes: Uint8Array<ArrayBuffer>, name: string, maxWidth = Infinity): Promise<Pixels> {
  const damaged = new AppError("invalid", `${name} is damaged: its pixels cannot be read.`);
  const size = sizeOf(bytes);
  if (!size?.width || !size.height) throw damaged;
  if (size.width * size.height > LIMITS.thumbnailSourcePixels) {
    throw new AppError("too_large", `${name} has ${size.width} × ${size.height} pixels, which is too many to decode.`);
  }
  const bitmap = await createImageBitmap(new Blob([bytes]), {
    premultiplyAlpha: "default",
    colorSpaceConversion: "none",
    ...size.width > maxWidth && { resizeWidth: maxWidth, resizeQuality: "medium" },
  }).catch(() => Promise.reject(damaged));
  try {
    return { width: bitmap.width, height: bitmap.height, data: rgbaOf(bitmap) };
  } finally {
    bitmap.close();
  }
}
