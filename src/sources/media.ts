/** Pictures and videos from elsewhere. Their bytes say what they are: the name and the stated type are often wrong. */
import { AppError } from "../formats/errors.ts";
import { MIB } from "../formats/limits.ts";
import { previewExtensionOf } from "../formats/preview_formats.ts";
import type { RemoteImage } from "./civitai_records.ts";
import type { CallOptions, Web } from "./web.ts";

export const MEDIA_BYTES = 128 * MIB;

export interface Media {
  bytes: Uint8Array<ArrayBuffer>;
  /** With its dot. */
  extension: string;
}

export function asMedia(bytes: Uint8Array<ArrayBuffer>, name: string): Media {
  const extension = previewExtensionOf(bytes);
  if (!extension) throw new AppError("invalid", `${name} is not a picture or video of a supported type.`);
  return { bytes, extension };
}

export async function fetchMedia(web: Web, url: string, options?: CallOptions): Promise<Media> {
  const fetched = await web.bytes(url, MEDIA_BYTES, options);
  return asMedia(fetched.bytes, `What ${fetched.url.host} sent`);
}

/** Civitai's image server scales by the last folder of the address. */
const SCALING = /\/(?:[\w=]+,)*(?:original=true|width=\d+)(?:,[\w=]+)*\/(?=[^/]+$)/;

/** Addresses of other servers stay as they are. */
export function scaledUrl({ url = "", type }: RemoteImage, width: number): string {
  return url.replace(SCALING, `/${type === "video" ? "transcode=true," : ""}width=${width},optimized=true/`);
}

/** Equal for the addresses of one image, whatever their size, name or server. */
export function imageKey(url: string): string {
  const [folder, name] = url.split(SCALING);
  return name === undefined ? url : folder!.replace(/^\w+:\/\/[^/]+/, "");
}
