import { readBytesSync } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { sizeOf } from "../../formats/images/pixels.ts";
import { LIMITS } from "../../formats/limits.ts";

export interface ThumbnailRequest {
  path: string;
  /** The shorter side is reduced to this, so that the picture fills a card of any shape. */
  side: number;
}

const JPEG_QUALITY = 0.82;

export async function thumbnail({ path, side }: ThumbnailRequest): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = readBytesSync(path, LIMITS.thumbnailSourceBytes);
  const size = sizeOf(bytes);
  if (!size) throw new AppError("invalid", `${path} is damaged: its size cannot be read.`);
  const { width, height } = size;
  if (width * height > LIMITS.thumbnailSourcePixels) {
    throw new AppError("too_large", `${path} has ${width} × ${height} pixels, which is too many to decode.`);
  }
  const scale = Math.min(1, side / Math.min(width, height));
  const bitmap = await createImageBitmap(new Blob([bytes]), {
    resizeWidth: Math.max(1, Math.round(width * scale)),
    resizeQuality: "medium",
  });
  const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
  canvas.getContext("bitmaprenderer")!.transferFromImageBitmap(bitmap);
  return await (await canvas.convertToBlob({ type: "image/jpeg", quality: JPEG_QUALITY })).bytes();
}
