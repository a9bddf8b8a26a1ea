/** The files that lie beside a model and belong to it, as suffixes after its stem. */

export const METADATA_SUFFIXES = {
  sidecar: ".metadata.json",
  civitaiInfo: ".civitai.info",
} as const;

export type MetadataRole = keyof typeof METADATA_SUFFIXES;

export const METADATA_ROLES = Object.keys(METADATA_SUFFIXES) as MetadataRole[];

/** In order of priority. */
export const PREVIEW_SUFFIXES: readonly string[] = [
  ".webp",
  ".preview.webp",
  ".preview.png",
  ".preview.jpeg",
  ".preview.jpg",
  ".preview.mp4",
  ".png",
  ".jpeg",
  ".jpg",
  ".mp4",
  ".gif",
  ".webm",
  ".avif",
  ".jxl",
  ".example.0.jpeg",
];
