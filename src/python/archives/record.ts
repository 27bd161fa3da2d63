// RECORD: https://packaging.python.org/en/latest/specifications/recording-installed-packages/
import { createHash } from 'node:crypto';
import { lazyLibrary } from '../../support/lazy.js';

const papa = lazyLibrary<typeof import('papaparse')>('papaparse');

export interface RecordRow {
  readonly path: string;
  readonly hash: string;
  readonly size: string;
}

export function parseRecord(text: string): RecordRow[] {
  const rows = papa().parse<string[]>(text, { delimiter: ',', newline: '\n', skipEmptyLines: true }).data;
  return rows.map(([path = '', hash = '', size = '']) => ({ path, hash, size }));
}

export function formatRecord(rows: readonly RecordRow[]): string {
  return `${papa().unparse(
    rows.map((row) => [row.path, row.hash, row.size]),
    { newline: '\n' },
  )}\n`;
}

export function recordRow(path: string, contents: Uint8Array): RecordRow {
  return {
    path,
    hash: `sha256=${createHash('sha256').update(contents).digest('base64url')}`,
    size: String(contents.length),
  };
}
