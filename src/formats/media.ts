import { extensionOf } from "./paths.ts";

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ".webp": "image/webp",
  ".png": "image/png",
  ".jpeg": "image/jpeg",
  ".jpg": "image/jpeg",
  ".gif": "image/gif",
  ".avif": "image/avif",
  ".jxl": "image/jxl",
  ".bmp": "image/bmp",
  ".mp4": "video/mp4",
  ".webm": "video/webm",
};

/** The content type of a picture or video, or undefined for any other file. */
export function mediaTypeOf(file: string): string | undefined {
  return MEDIA_TYPES[extensionOf(file)];
}

export function isVideo(file: string): boolean {
  return mediaTypeOf(file)?.startsWith("video/") ?? false;
}
