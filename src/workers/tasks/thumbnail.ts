import { imageSize } from "image-size";
import { readBytesSync } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { LIMITS } from "../../formats/limits.ts";

export interface ThumbnailRequest {
  path: string;
  /** The shorter side is reduced to this, so that the picture fills a card of any shape. */
  side: number;
}

const JPEG_QUALITY = 0.82;

export async function thumbnail({ path, side }: ThumbnailRequest): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = readBytesSync(path, LIMITS.thumbnailSourceBytes);
  const { width, height, orientation = 1 } = imageSize(bytes);
  if (width * height > LIMITS.thumbnailSourcePixels) {
    throw new AppError("too_large", `${path} has ${width} × ${height} pixels, which is too many to decode.`);
  }
  const scale = Math.min(1, side / Math.min(width, height));
  // EXIF orientations from 5 up turn the picture on its side.
  const shownWidth = orientation >= 5 ? height : width;
  const bitmap = await createImageBitmap(new Blob([bytes]), {
    resizeWidth: Math.max(1, Math.round(shownWidth * scale)),
    resizeQuality: "medium",
  });
  const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
  canvas.getContext("bitmaprenderer")!.transferFromImageBitmap(bitmap);
  return await (await canvas.convertToBlob({ type: "image/jpeg", quality: JPEG_QUALITY })).bytes();
}
