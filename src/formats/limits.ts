export const MIB = 1024 * 1024;

/** Input past these sizes is refused without being read. docs/limits.md states them for users. */
export const LIMITS = {
  headerBytes: 32 * MIB,
  sideFileBytes: 16 * MIB,
  settingsBytes: 4 * MIB,
  jsonRequestBytes: 32 * MIB,
  jsonValues: 2_000_000,
  uploadBytes: 256 * MIB,
  thumbnailSourceBytes: 64 * MIB,
  thumbnailSourcePixels: 64_000_000,
  pageSize: 10_000,
  searchLength: 500,
  filterValues: 200,
} as const;

export function formatBytes(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}
