/** The files that lie beside a model and belong to it, as suffixes after its stem. */

/** Only the sidecar is ever written. The others are other tools', and are read and moved but never changed. */
export const METADATA_SUFFIXES = {
  sidecar: ".metadata.json",
  civitaiInfo: ".civitai.info",
  stabilityMatrix: ".cm-info.json",
  swarm: ".swarm.json",
  a1111: ".json",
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
  ".thumb.jpg",
  ".thumb.png",
  ".example.0.jpeg",
];

/** Files that are not read, and that go wherever their model goes: descriptions, configurations and checksums. */
export const COMPANION_SUFFIXES: readonly string[] = [
  ".txt",
  ".description.txt",
  ".yaml",
  ".sha256",
  ".html",
  ".api_info.json",
];
