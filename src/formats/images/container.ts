/** Where the text of an image is. What it means is the business of `formats/generation`. */
import { ascii, EmbeddedTexts } from "./embedded.ts";
import { readGif } from "./gif.ts";
import { readJpeg } from "./jpeg.ts";
import { pngHasAlpha, readPng } from "./png.ts";
import { readWebp, webpHasAlpha } from "./webp.ts";

export interface Container {
  extension: string;
  /** Matches the first bytes. */
  signature: RegExp;
  isVideo?: boolean;
  read?(bytes: Uint8Array, texts: EmbeddedTexts): void;
  hasAlpha?(bytes: Uint8Array): boolean;
}

const CONTAINERS: readonly Container[] = [
  { extension: ".png", signature: /^\x89PNG\r\n/, read: readPng, hasAlpha: pngHasAlpha },
  { extension: ".jpg", signature: /^\xff\xd8\xff/, read: readJpeg },
  { extension: ".webp", signature: /^RIFF.{4}WEBP/s, read: readWebp, hasAlpha: webpHasAlpha },
  { extension: ".gif", signature: /^GIF8[79]a/, read: readGif },
  { extension: ".bmp", signature: /^BM.{4}\0{4}/s },
  { extension: ".mp4", signature: /^.{4}ftyp(?!avi|hei|mif)/s, isVideo: true },
  { extension: ".webm", signature: /^.E\xdf\xa3/s, isVideo: true },
];

/** By content, because sites and people give images the wrong extension. */
export function containerOf(bytes: Uint8Array): Container | undefined {
  const head = ascii(bytes, 0, 12);
  return CONTAINERS.find(({ signature }) => signature.test(head));
}

/** Decodes no pixels. */
export function textsOf(bytes: Uint8Array): EmbeddedTexts {
  const texts = new EmbeddedTexts();
  containerOf(bytes)?.read?.(bytes, texts);
  return texts;
}
