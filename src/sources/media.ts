/** Pictures and videos from elsewhere. Their bytes say what they are: the name and the stated type are often wrong. */
import { AppError } from "../formats/errors.ts";
import { MIB } from "../formats/limits.ts";
import type { RemoteImage } from "./civitai_records.ts";
import type { CallOptions, Web } from "./web.ts";

export const MEDIA_BYTES = 128 * MIB;

export interface Media {
  bytes: Uint8Array<ArrayBuffer>;
  /** With its dot. */
  extension: string;
}

const SIGNATURES: readonly [RegExp, string][] = [
  [/^89504e470d0a1a0a/, ".png"],
  [/^ffd8ff/, ".jpeg"],
  [/^474946383[79]61/, ".gif"],
  [/^52494646.{8}57454250/, ".webp"],
  [/^(ff0a|0000000c4a584c20)/, ".jxl"],
  [/^.{8}667479706176(6966|6973)/, ".avif"],
  // Any other "ftyp" but HEIF, which browsers do not show.
  [/^.{8}66747970(?!686569|6d696631)/, ".mp4"],
  [/^1a45dfa3/, ".webm"],
];

export function asMedia(bytes: Uint8Array<ArrayBuffer>, name: string): Media {
  const start = bytes.subarray(0, 16).toHex();
  const extension = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  if (!extension) throw new AppError("invalid", `${name} is not a picture or video of a supported type.`);
  return { bytes, extension };
}

export async function fetchMedia(web: Web, url: string, options?: CallOptions): Promise<Media> {
  const fetched = await web.bytes(url, MEDIA_BYTES, options);
  return asMedia(fetched.bytes, `What ${fetched.url.host} sent`);
}

/** Civitai's image server scales by the last folder of the address. Other addresses stay as they are. */
export function scaledUrl({ url = "", type }: RemoteImage, width: number): string {
  const options = `${type === "video" ? "transcode=true," : ""}width=${width},optimized=true`;
  return url.replace(/\/(?:[\w=]+,)*(?:original=true|width=\d+)(?:,[\w=]+)*\/(?=[^/]+$)/, `/${options}/`);
}
