import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { displayPath } from '../../support/messages/errors.js';
import { filesOf, type Artifact, type OutputFile } from '../artifact.js';

const MOST_LISTED = 50;

export function formatSize(bytes: number): string {
  return bytes < 1000
    ? `${bytes} B`
    : bytes < 1e6
      ? `${(bytes / 1e3).toFixed(1)} kB`
      : `${(bytes / 1e6).toFixed(2)} MB`;
}

/** What a browser downloads, which leaves out source maps and licences. Their names are whole paths. */
function downloadsOf(artifacts: readonly Artifact[], folder: string): OutputFile[] {
  const placed = artifacts.map((artifact) => ({
    ...artifact,
    files: artifact.files.map((file) => ({
      ...file,
      name: path.join(artifact.inPlace?.build.root ?? folder, file.name),
    })),
  }));
  return filesOf(placed).filter(({ name }) => !/\.(map|LICENSE\.txt)$/.test(name));
}

export function sizesOf(
  artifacts: readonly Artifact[],
  folder: string,
): { path: string; size: number; gzip: number }[] {
  return downloadsOf(artifacts, folder).map(({ name, contents }) => ({
    path: name,
    size: contents.length,
    gzip: gzipSync(contents).length,
  }));
}

export function describeSizes(artifacts: readonly Artifact[], folder: string): string {
  const downloads = downloadsOf(artifacts, folder);
  if (downloads.length > MOST_LISTED) {
    const total = downloads.reduce((sum, { contents }) => sum + contents.length, 0);
    return `  ${downloads.length} files, ${formatSize(total)}. --json lists them.`;
  }
  const rows = sizesOf(artifacts, folder).map((row) => ({ ...row, path: displayPath(row.path) }));
  const width = Math.max(...rows.map((row) => row.path.length));
  return rows
    .map(
      (row) =>
        `  ${row.path.padEnd(width)}  ${formatSize(row.size).padStart(9)}  ${formatSize(row.gzip).padStart(9)} gzipped`,
    )
    .join('\n');
}
