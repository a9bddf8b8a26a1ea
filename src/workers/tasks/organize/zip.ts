import { AppError, messageOf } from "../../../formats/errors.ts";
import { formatBytes } from "../../../formats/limits.ts";

export type Members = Record<string, Uint8Array>;

export async function packZip(members: Members): Promise<Uint8Array<ArrayBuffer>> {
  const { zipSync } = await import("fflate");
  return zipSync(members) as Uint8Array<ArrayBuffer>;
}

/** `limit` is on the unpacked size of all members together. */
export async function unpackZip({ bytes, limit }: { bytes: Uint8Array; limit: number }): Promise<Members> {
  const { unzipSync } = await import("fflate");
  let total = 0;
  try {
    return unzipSync(bytes, {
      filter({ originalSize }): boolean {
        if ((total += originalSize) <= limit) return true;
        throw new AppError("too_large", `The archive unpacks to more than the limit of ${formatBytes(limit)}.`);
      },
    });
  } catch (error) {
    throw error instanceof AppError ? error : new AppError("invalid", `This is not a zip file: ${messageOf(error)}.`);
  }
}
