import { readBytesSync } from "../../files/read.ts";
import { decodePixels, sizeOf } from "../../formats/images/pixels.ts";
import { LIMITS } from "../../formats/limits.ts";

export interface ThumbnailRequest {
  path: string;
  /** The shorter side is reduced to this, so that the picture fills a card of any shape. */
  side: number;
}

const JPEG_QUALITY = 0.82;

export async function thumbnail({ path, side }: ThumbnailRequest): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = readBytesSync(path, LIMITS.thumbnailSourceBytes);
  const size = sizeOf(bytes) ?? { width: side, height: side };
  const { data, width, height } = await decodePixels(
    bytes,
    path,
    Math.round(side * Math.max(size.width / size.height, 1)),
  );
  const bitmap = await createImageBitmap(new ImageData(data, width, height));
  const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
  canvas.getContext("bitmaprenderer")!.transferFromImageBitmap(bitmap);
  return await (await canvas.convertToBlob({ type: "image/jpeg", quality: JPEG_QUALITY })).bytes();
}
