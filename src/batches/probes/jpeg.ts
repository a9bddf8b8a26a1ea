import { imageSize } from "image-size";
import { sizeOf } from "../../formats/images/pixels.ts";
import { MIB } from "../../formats/limits.ts";
import { cutShort, type FileBytes } from "./file_bytes.ts";
import type { Media } from "./media.ts";

/** The size comes after the metadata, which a colour profile or a phone's depth map can make long. */
const HEAD_BYTES = [32 * 1024, MIB, 16 * MIB];

export async function probeJpeg(file: FileBytes): Promise<Media> {
  for (const length of HEAD_BYTES) {
    const head = await file.upTo(0, length);
    try {
      const { orientation = 1, width, height } = imageSize(head);
      // An orientation that EXIF does not define turns nothing.
      const shown = orientation >= 1 && orientation <= 8 ? { ...sizeOf(head)!, orientation } : { width, height };
      return { format: "jpeg", ...shown, frameCount: 1, transparency: "none" };
    } catch {
      // The size is further on, if anywhere.
    }
  }
  throw cutShort();
}
