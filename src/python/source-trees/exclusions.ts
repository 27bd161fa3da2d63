// The files that a project tells its backend to leave out. Names start at the project's folder.
import path from 'node:path';
import ignore from 'ignore';
import { relativePosix } from '../../support/disk/files.js';
import { lazyLibrary } from '../../support/lazy.js';
import { dig, entriesAt, listAt, textAt, textsAt } from '../../support/values/json.js';
import { readLoosely } from '../environments/site.js';
import { backendOf, hatchSettings } from './backends.js';
import { locateInTree } from './layout.js';
import { peekPyproject } from './pyproject.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

interface Rule {
  readonly matches: (name: string) => boolean;
  /** It takes back in what an earlier rule left out. */
  readonly includes?: boolean;
}

/** In each list, the last rule that matches a file counts. */
type Lists = readonly (readonly Rule[])[];
type Reader = (pyproject: unknown, root: string) => { readonly wheel: Lists; readonly sdist?: Lists };

function asGit(line: string): Rule {
  const rules = ignore.default({ ignorecase: false }).add(line.replace(/^!/, ''));
  return { matches: (name) => rules.ignores(name), includes: line.startsWith('!') };
}

/** A pattern that names a folder takes in all below it. With `bash`, * crosses slashes, as in Python's fnmatch. */
function asGlob(pattern: string, { bash = false } = {}): Rule {
  const plain = path.posix.join('.', pattern).replace(/\/$/, '');
  return { matches: picomatch()([plain, `${plain}/**`], { dot: true, bash }) };
}

const anywhere = (pattern: string): Rule => asGlob(pattern.startsWith('/') ? pattern : `**/${pattern}`);

/** https://setuptools.pypa.io/en/latest/userguide/miscellaneous.html#using-manifest-in */
function manifestRules(root: string): Rule[] {
  return (readLoosely(path.join(root, 'MANIFEST.in')) ?? '').split('\n').flatMap((line) => {
    const [command = '', ...words] = line.replace(/#.*/, '').trim().split(/\s+/);
    const folder = command.startsWith('recursive-') ? `${words.shift()}/**/` : /^global-/.test(command) ? '**/' : '';
    return words.map((word) => ({ ...asGlob(folder + word), includes: /include$|^graft$/.test(command) }));
  });
}

/** By package, from all three of setuptools' files. In setup.py, only what is written out in plain strings. */
function excludedPackageData(pyproject: unknown, root: string): [string, unknown][] {
  const part = (file: string, pattern: RegExp): string =>
    pattern.exec(readLoosely(path.join(root, file)) ?? '')?.[1] ?? '';
  const inScript = part('setup.py', /^[^#\n]*\bexclude_package_data["']?\s*[=:]\s*\{([^}]*)\}/m);
  const inSettings = part('setup.cfg', /^\[options\.exclude_package_data\].*\n((?:(?!\[).*\n?)*)/m);
  const table = (text: string, row: RegExp): [string, unknown][] =>
    [...text.matchAll(row)].map(([, module, list]) => [module || '*', list?.match(/[^\s,"']+/g)]);
  return [
    ...entriesAt(pyproject, 'tool', 'setuptools', 'exclude-package-data'),
    ...table(inScript, /["']([\w.*]*)["']\s*:\s*[[(]([^\])]*)/g),
    ...table(inSettings, /^([\w.*]+)\s*[=:](.*(?:\n[ \t].*)*)/gm),
  ];
}

function packageDataRules(pyproject: unknown, root: string): Rule[] {
  return excludedPackageData(pyproject, root).flatMap(([module, patterns]) => {
    const folders = module === '*' ? ['*'] : locateInTree(root, module.replaceAll('.', '/')).map((one) => one.path);
    return folders.flatMap((folder) => {
      const top = folder === '*' ? folder : relativePosix(root, folder);
      return textsAt(patterns).map((pattern) => asGlob(`${top}/${pattern}`, { bash: true }));
    });
  });
}

const READERS: Readonly<Record<string, Reader>> = {
  hatchling(pyproject, root) {
    const settings = hatchSettings(pyproject, root);
    const rules = (target: string, key: string): Rule[] =>
      textsAt(dig(settings, 'targets', target, key) ?? dig(settings, key)).map(asGit);
    // In a list of what to take, ! leaves out.
    const inverse = (list: Rule[]): Rule[] => list.map((rule) => ({ ...rule, includes: !rule.includes }));
    const of = (target: string): Lists => [
      rules(target, 'exclude'),
      inverse(rules(target, 'artifacts')),
      inverse(rules(target, 'include')),
    ];
    return { wheel: of('wheel'), sdist: of('sdist') };
  },
  setuptools: (pyproject, root) => ({ wheel: [packageDataRules(pyproject, root)], sdist: [manifestRules(root)] }),
  poetry: (pyproject) => ({ wheel: [textsAt(pyproject, 'tool', 'poetry', 'exclude').map((one) => asGlob(one))] }),
  pdm: (pyproject) => ({ wheel: [textsAt(pyproject, 'tool', 'pdm', 'build', 'excludes').map((one) => asGlob(one))] }),
  flit: (pyproject) => ({
    wheel: [],
    sdist: [textsAt(pyproject, 'tool', 'flit', 'sdist', 'exclude').map((one) => asGlob(one))],
  }),
  uv_build: (pyproject) => ({
    wheel: ['wheel-exclude', 'source-exclude'].map((key) =>
      textsAt(pyproject, 'tool', 'uv', 'build-backend', key).map(anywhere),
    ),
  }),
  maturin: (pyproject) => ({
    wheel: [
      listAt(pyproject, 'tool', 'maturin', 'exclude').map((one) => asGit(textAt(one) ?? textAt(one, 'path') ?? '')),
    ],
  }),
  'scikit_build_core.build'(pyproject) {
    const of = (kind: string): Lists => [textsAt(pyproject, 'tool', 'scikit-build', kind, 'exclude').map(asGit)];
    return { wheel: of('wheel'), sdist: of('sdist') };
  },
};

export class Exclusions {
  private readonly wheel: Lists;
  private readonly sdist: Lists;

  constructor(root: string) {
    const pyproject = peekPyproject(root);
    const { wheel = [], sdist = [] } = READERS[backendOf(pyproject).name]?.(pyproject, root) ?? {};
    [this.wheel, this.sdist] = [wheel, sdist];
  }

  fromWheel(name: string): boolean {
    return this.wheel.some((rules) => leavesOut(rules, name));
  }

  /** Whether a rule tells `name` from `kept`, and leaves it out of the wheel or of the sdist that the wheel comes from. */
  singleOut(name: string, kept: string): boolean {
    const aimed = (rule: Rule): boolean => rule.includes || !rule.matches(kept);
    return [...this.wheel, ...this.sdist].some((rules) => leavesOut(rules.filter(aimed), name));
  }
}

function leavesOut(rules: readonly Rule[], name: string): boolean {
  const last = rules.findLast(({ matches }) => matches(name));
  return last !== undefined && !last.includes;
}
