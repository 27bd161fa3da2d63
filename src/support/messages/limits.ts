const MIB = 1024 * 1024;

/** Bounds far above real use. Past one we refuse at once, rather than run out of time or memory. */
export const LIMITS = {
  metadataBytes: 16 * MIB,
  recordBytes: 64 * MIB,
  sourceBytes: 256 * MIB,
  files: 100_000,
  folderDepth: 100,
  distributions: 5_000,
  graphDepth: 1_000,
  markerDepth: 100,
  archiveBytes: 2048 * MIB,
  archiveMembers: 200_000,
} as const;

export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`;
}
