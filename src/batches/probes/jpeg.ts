import { imageSize } from "image-size";
import { MIB } from "../../formats/limits.ts";
import { cutShort, type FileBytes } from "./file_bytes.ts";
import { type Media, oriented } from "./media.ts";

/** The size comes after the metadata, which a colour profile or a phone's depth map can make long. */
const HEAD_BYTES = [32 * 1024, MIB, 16 * MIB];

export async function probeJpeg(file: FileBytes): Promise<Media> {
  for (const length of HEAD_BYTES) {
    const head = await file.upTo(0, length);
    try {
      const { orientation = 1, width, height } = imageSize(head);
      const shown = oriented({ width, height }, orientation >= 1 && orientation <= 8 ? orientation : 1);
      return { format: "jpeg", ...shown, frameCount: 1, transparency: "none" };
    } catch {
      // The size is further on, if anywhere.
    }
  }
  throw cutShort();
}
