import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { glob } from 'tinyglobby';
import { reachedFrom } from '../../bundle/plan/needed-files.js';
import { contentsOf } from '../../catalog/contents.js';
import { isScript } from '../../catalog/file-types.js';
import { isFolder } from '../../support/disk/files.js';
import { ownFile } from '../../support/tools.js';
import { flagIn } from '../flag-in.js';
import { type Launcher } from './launch.js';

/** Node's own. */
const PATTERNS = ['**/*[.\\-_]test.?(c|m)[jt]s', '**/test?(-*).?(c|m)[jt]s', '**/test/**/*.?(c|m)[jt]s'];
const PRELOADS = /^(--import|--require|-r)(=|$)/;

export const launchNodeTest: Launcher = async ({ root, script, files: scanned }, { catalog, context }) => {
  const { settings } = context;
  const words = script.slice(script.findIndex((word) => /^(node|tsx)$/.test(word)) + 1);
  const own = words.slice(0, words.findIndex((word) => /^[&|;>]/.test(word)) >>> 0);
  const isPreload = (index: number): boolean =>
    PRELOADS.test(own[index] ?? '') || /^(--import|--require|-r)$/.test(own[index - 1] ?? '');
  // Our compiler takes the place of tsx and ts-node.
  const preloads = own
    .filter((_word, index) => isPreload(index))
    .join('\0')
    .replace(/(--import|--require|-r)[=\0](tsx|ts-node)[^\0]*/g, '')
    .split('\0');
  const experiments = own.filter((word) => /^--experimental-test-(module-mocks|snapshots)$/.test(word));
  const named = own
    .filter((word, index) => !word.startsWith('-') && !isPreload(index) && own[index - 1] !== '--test-concurrency')
    .flatMap((word) => (isFolder(path.resolve(root, word)) ? PATTERNS.map((pattern) => `${word}/${pattern}`) : word));
  const patterns = named.length > 0 ? named : script.length > 0 || scanned.length === 0 ? PATTERNS : [];
  const found =
    patterns.length > 0
      ? await glob(patterns, { cwd: root, absolute: true, ignore: ['**/node_modules', '**/site-packages'] })
      : [];

  // A script of the project's runs them as they are in Node.
  const texts =
    script.length > 0
      ? []
      : [...reachedFrom(scanned, catalog)]
          .filter(({ place }) => isScript(place))
          .map((file) => contentsOf(file).toString());
  const dom =
    texts.some((text) => /\b(document|window)\s*\./.test(text)) &&
    !texts.some((text) => /["'](global-)?(jsdom|happy-dom|linkedom)\b/.test(text));
  const url = (name: string): string => pathToFileURL(ownFile(`testing/worker/guest/${name}.js`)).href;
  return {
    runner: '',
    toolModules: [],
    files: [
      ...new Set([
        ...found.map((file) => path.normalize(file)),
        ...(named.length > 0 ? [] : scanned.map((file) => file.path)),
      ]),
    ],
    extra: { dom: dom ? 'yes' : undefined },
    nodeArgs: (files) => [
      '--enable-source-maps',
      `--import=${url('node-preload')}`,
      ...[...preloads, ...experiments].filter(Boolean),
      '--test',
      `--test-reporter=${url('node-reporter')}`,
      ...(settings.timeout === undefined ? [] : [`--test-timeout=${settings.timeout}`]),
      `--test-concurrency=${settings.jobs ?? flagIn(own, '--test-concurrency') ?? os.availableParallelism()}`,
      ...settings.runnerArgs,
      ...files,
    ],
  };
};
