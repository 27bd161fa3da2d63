import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { filesOf, type Artifact } from '../artifact.js';
import { displayPath } from '../../support/errors.js';

function formatSize(bytes: number): string {
  return bytes < 1000
    ? `${bytes} B`
    : bytes < 1e6
      ? `${(bytes / 1e3).toFixed(1)} kB`
      : `${(bytes / 1e6).toFixed(2)} MB`;
}

/** What a browser downloads, which leaves out source maps and licences. */
export function sizesOf(
  artifacts: readonly Artifact[],
  folder: string,
): { path: string; size: number; gzip: number }[] {
  return filesOf(artifacts)
    .filter(({ name }) => !/\.(map|LICENSE\.txt)$/.test(name))
    .map(({ name, contents }) => ({
      path: path.join(folder, name),
      size: contents.length,
      gzip: gzipSync(contents).length,
    }));
}

export function describeSizes(artifacts: readonly Artifact[], folder: string): string {
  const rows = sizesOf(artifacts, folder).map((row) => ({ ...row, path: displayPath(row.path) }));
  const width = Math.max(...rows.map((row) => row.path.length));
  return rows
    .map(
      (row) =>
        `  ${row.path.padEnd(width)}  ${formatSize(row.size).padStart(9)}  ${formatSize(row.gzip).padStart(9)} gzipped`,
    )
    .join('\n');
}
