// The way back from the files that tsc would write, which package.json names, to their sources.
import path from 'node:path';
import { commandsIn, Scripts } from '../own-build/scripts.js';
import { isFile, isFolder, isWithin } from '../support/disk/files.js';
import type { Reads } from '../support/disk/reads.js';
import { unique } from '../support/values/collections.js';
import { peekJson, textAt } from '../support/values/json.js';
import { TsconfigChain } from '../transpile/tsconfig-chain.js';

const ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

/** Those of the extension, or of another package of its workspace. */
export class Sources {
  readonly main: string;
  readonly tsconfig: TsconfigChain | undefined;
  readonly outDir: string | undefined;
  readonly rootDir: string | undefined;

  constructor(
    readonly folder: string,
    nodeModules: readonly string[],
    private readonly reads: Reads,
  ) {
    reads.add(path.join(folder, 'package.json'));
    const manifest = peekJson(path.join(folder, 'package.json'));
    this.main = path.resolve(folder, textAt(manifest, 'main') ?? 'index.js');
    const candidates = tsconfigsOf(folder, manifest);
    reads.add(...candidates);
    const chains = candidates.filter(isFile).map((file) => new TsconfigChain(file, nodeModules));
    for (const { read } of chains) reads.add(...read);
    const writesMain = (chain: TsconfigChain): boolean =>
      [optionOf(chain, 'outDir') ?? []].flat().some((out) => isWithin(this.main, out));
    this.tsconfig = chains.find(writesMain) ?? chains[0];
    if (!this.tsconfig) return;

    const { file, included } = this.tsconfig;
    const [outDir, stated] = [optionOf(this.tsconfig, 'outDir'), optionOf(this.tsconfig, 'rootDir')];
    // Where it is not stated, tsc takes the folder that has all the files which it finds.
    const roots = stated ? [stated] : [...included, path.join(folder, 'src'), path.dirname(file)];
    const holdsMain = (root: string): boolean =>
      outDir !== undefined && this.find(path.join(root, path.relative(outDir, this.main))) !== undefined;
    this.outDir = outDir;
    this.rootDir = roots.find(holdsMain) ?? roots.find(isFolder);
  }

  /** Where a path in tsc's output folder comes from. Any other stays as it is. */
  before(built: string): string {
    const { outDir, rootDir } = this;
    const isBuilt =
      outDir && rootDir && isWithin(built, outDir) && !(isWithin(rootDir, outDir) && isWithin(built, rootDir));
    return isBuilt ? path.join(rootDir, path.relative(outDir, built)) : built;
  }

  /** The file that a path of package.json stands for. */
  entry(built: string): string | undefined {
    return this.find(this.before(built));
  }

  private find(place: string): string | undefined {
    const stem = place.replace(/\.[cm]?js$/, '');
    const candidates = [stem, path.join(stem, 'index')].flatMap((one) => ENDINGS.map((ending) => one + ending));
    return [...candidates, place].find((file) => (this.reads.add(file), isFile(file)));
  }
}

function optionOf({ file, options }: TsconfigChain, key: 'outDir' | 'rootDir'): string | undefined {
  const given = options[key];
  return given === undefined ? undefined : path.resolve(path.dirname(file), given.replace(/^\$\{configDir\}/, '.'));
}

/** Those that its build scripts give to tsc, and then the usual one. */
function tsconfigsOf(folder: string, manifest: unknown): string[] {
  const named = commandsIn(new Scripts(manifest).textOf(['build:prod', 'build']).replaceAll('\n', ';'))
    .filter(([program]) => program === 'tsc')
    .flatMap((words) =>
      words.filter(
        (word, index) => /^(-[pb]|--project|--build)$/.test(words[index - 1] ?? '') && !word.startsWith('-'),
      ),
    );
  return unique(
    [...named, '.'].map((name) => path.resolve(folder, name, name.endsWith('.json') ? '' : 'tsconfig.json')),
  );
}
