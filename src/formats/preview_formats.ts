/** The first bytes, read as Latin-1, of each format that a preview may have. */
const SIGNATURES: readonly [extension: string, start: RegExp][] = [
  [".png", /^\x89PNG\r\n/],
  [".jpeg", /^\xff\xd8\xff/],
  [".webp", /^RIFF.{4}WEBP/s],
  [".gif", /^GIF8[79]a/],
  [".avif", /^.{4}ftypavi[fs]/s],
  [".jxl", /^(\xff\n|.{4}JXL )/s],
  [".mp4", /^.{4}ftyp(?!hei|mif1)/s],
  [".webm", /^.E\xdf\xa3/s],
];

/** The extension that fits the bytes of a picture or video, whatever it was called. */
export function previewExtensionOf(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}
