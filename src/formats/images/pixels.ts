import { imageSize } from "image-size";
import { AppError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { bytesPerSample } from "./png.ts";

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

/** Pixels in the layout of their file: one to four channels, of one byte or two. */
interface Samples extends Size {
  data: Uint8Array;
}

/** Deno has no 2D canvas to read pixels from. */
function samplesOf(bitmap: ImageBitmap): Samples {
  const data = (bitmap as unknown as Record<symbol, () => Uint8Array>)[Symbol.for("Deno_bitmapData")]!();
  return { width: bitmap.width, height: bitmap.height, data };
}

/** Each new pixel is the mean of the area that it covers. The runtime's own filters take ten times as long. */
function shrunk({ data, ...from }: Samples, width: number): Samples {
  const height = Math.max(Math.round(from.height * width / from.width), 1);
  const stride = data.length / (from.width * from.height), rowBytes = from.width * stride;
  const across = from.width / width, down = from.height / height, scale = 1 / (across * down);
  const result = new Uint8Array(width * height * stride), sums = new Float32Array(rowBytes);
  for (let y = 0, to = 0; y < height; y++) {
    const top = y * down, bottom = Math.min(top + down, from.height);
    sums.fill(0);
    for (let row = Math.floor(top); row < bottom; row++) {
      const share = Math.min(row + 1, bottom) - Math.max(row, top), start = row * rowBytes;
      for (let at = 0; at < rowBytes; at++) sums[at]! += data[start + at]! * share;
    }
    for (let x = 0; x < width; x++) {
      const left = x * across, right = Math.min(left + across, from.width);
      const first = Math.floor(left), last = Math.ceil(right) - 1;
      for (let byte = 0; byte < stride; byte++) {
        let sum = 0;
        for (let column = first; column <= last; column++) sum += sums[column * stride + byte]!;
        sum -= sums[first * stride + byte]! * (left - first) + sums[last * stride + byte]! * (last + 1 - right);
        result[to++] = sum * scale + 0.5;
      }
    }
  }
  return { width, height, data: result };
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
  }).catch(() => Promise.reject(damaged));
  try {
    const samples = samplesOf(bitmap);
    return pixelsOf(samples.width > maxWidth ? shrunk(samples, maxWidth) : samples, bytesPerSample(bytes));
  } finally {
    bitmap.close();
  }
}
