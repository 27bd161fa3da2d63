import path from 'node:path';

/** For each file name in an lcov report, whether each line ran. */
export function linesHit(lcov: string) {
  const records = lcov.split('SF:').slice(1);
  return Object.fromEntries(
    records.map((record) => [
      path.basename(record.split('\n')[0]),
      Object.fromEntries([...record.matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, hits]) => [line, hits !== '0'])),
    ]),
  );
}
