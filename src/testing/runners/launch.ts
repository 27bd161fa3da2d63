// What differs between the runners that read the packages' own files.
import path from 'node:path';
import type { Inputs } from '../../bundle/engine/bundler-job.js';
import { isFile, namesIn, realPath, statOf } from '../../support/disk/files.js';
import { flagIn } from '../flag-in.js';
import type { Suite } from '../suites.js';
import type { Order } from '../worker/guest/protocol.js';

export interface Launch extends Pick<Order, 'runner' | 'toolModules' | 'extra'> {
  /** Where we must list them: the test files. */
  readonly files?: readonly string[];
  /** For `node`, given the files that are to run. */
  nodeArgs(files: readonly string[]): string[];
  readonly env?: Readonly<Record<string, string>>;
}

export type Launcher = (suite: Suite, inputs: Inputs) => Promise<Launch>;

/** The files and folders to which the npm script limits the run. */
export function pathsIn({ root, script }: Suite): string[] {
  const start = script.findIndex((word) => /^(jest|vitest)$/.test(word));
  const words =
    start < 0
      ? []
      : script
          .slice(start + 1)
          .join('\0')
          .replace(/\0[&|;>].*/s, '')
          .split('\0');
  const isValue = (index: number): boolean =>
    /^(-[cr]|--(config|root|rootDir|roots|dir|projects|\w*Ignore\w*|exclude|\w+Directory))$/.test(
      words[index - 1] ?? '',
    );
  return words
    .filter((word, index) => /^[\w.]/.test(word) && word !== 'run' && !isValue(index))
    .map((word) => realPath(path.resolve(root, word)))
    .filter(statOf);
}

/** The configuration that is named, or else the first file in the suite's folder that a pattern fits. */
export function configurationOf(
  { root, script }: Suite,
  { context, catalog }: Inputs,
  patterns: readonly RegExp[],
): string | undefined {
  const named = flagIn([...script, ...context.settings.runnerArgs], '--config', '-c');
  const names = namesIn(root);
  const found = [named ?? [], patterns.flatMap((pattern) => names.filter((name) => pattern.test(name)))].flat();
  const file = found.map((name) => path.resolve(root, name)).find(isFile);
  if (file !== undefined) catalog.reads.add(file);
  return file;
}
