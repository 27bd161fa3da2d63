// Where a wheel has a file of its source tree, as far as pyproject.toml and custom say.
import path from 'node:path';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { lazyLibrary } from '../../support/lazy.js';
import { unique } from '../../support/values/collections.js';
import { entriesAt, listAt, textAt, textsAt } from '../../support/values/json.js';
import { DATA } from '../archives/wheel-names.js';
import { readLoosely } from '../environments/site.js';
import { backendOf, hatchSettings } from './backends.js';
import { findImportPackage, otherPackagesIn, topPackagesIn } from './layout.js';
import { peekPyproject } from './pyproject.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

/** Installed below the environment's prefix, where Jupyter looks for share/jupyter. */
const SHARED = `${DATA}/data`;

interface Move {
  /** A file or folder, from the root. */
  readonly from: string;
  readonly to: string;
  /** It moves only the files that match this pattern, from the root. */
  readonly only?: string;
  /** They lose their folders. */
  readonly isFlat?: boolean;
}

const whole = (from: string | undefined, to: string): Move[] => (from === undefined ? [] : [{ from, to }]);
const matching = (only: string, to: string): Move => ({ from: picomatch().scan(only).base, to, only });

const MOVES: Readonly<Record<string, (pyproject: unknown, root: string) => Move[]>> = {
  hatchling(pyproject, root) {
    const settings = hatchSettings(pyproject, root);
    const table = (key: string, top: string): Move[] =>
      [[], ['targets', 'wheel']]
        .flatMap((keys) => entriesAt(settings, ...keys, key))
        .map(([from, to]) => ({ from, to: `${top}/${String(to)}` }));
    return [...table('force-include', '.'), ...table('shared-data', SHARED)];
  },
  setuptools: (pyproject) =>
    entriesAt(pyproject, 'tool', 'setuptools', 'data-files').flatMap(([to, patterns]) =>
      textsAt(patterns).map((pattern) => ({ ...matching(pattern, `${SHARED}/${to}`), isFlat: true })),
    ),
  pdm: (pyproject) =>
    listAt(pyproject, 'tool', 'pdm', 'build', 'wheel-data', 'data').map((item) => {
      const [pattern, base] = [textAt(item) ?? textAt(item, 'path') ?? '', textAt(item, 'relative-to')];
      const move = matching(pattern, SHARED);
      return base === undefined
        ? { ...move, isFlat: true }
        : { ...move, to: `${SHARED}/${path.posix.relative(base, move.from)}` };
    }),
  flit: (pyproject) => whole(textAt(pyproject, 'tool', 'flit', 'external-data', 'directory'), SHARED),
  uv_build: (pyproject) => whole(textAt(pyproject, 'tool', 'uv', 'build-backend', 'data', 'data'), SHARED),
  maturin: (pyproject) => whole(textAt(pyproject, 'tool', 'maturin', 'data'), DATA),
};

export class WheelPlaces {
  /** The import packages' folders, from the root. */
  readonly packages: readonly string[];
  private readonly inPackages: readonly Move[];
  private readonly moves: readonly Move[];

  constructor(
    private readonly root: string,
    name: string,
  ) {
    const pyproject = peekPyproject(root);
    const fromRoot = (file: string): string => relativePosix(root, path.resolve(root, file));
    const packages = [findImportPackage(root, name) ?? [], topPackagesIn(root)].flat();
    for (const other of otherPackagesIn(root)) {
      if (!packages.some((one) => isWithin(other.path, one.path) || isWithin(one.path, other.path))) {
        packages.push(other);
      }
    }
    this.packages = unique(packages.map((one) => fromRoot(one.path)));
    this.inPackages = packages.map((one) => ({ from: fromRoot(one.path), to: one.importPath }));
    const moves = MOVES[backendOf(pyproject).name]?.(pyproject, root) ?? [];
    this.moves = moves.map((move) => ({ ...move, from: fromRoot(move.from) }));
  }

  /** For a name from the root. Whether the backend takes the file at all is another matter. */
  of(name: string): string[] {
    return placesBy([...this.inPackages, ...this.moves], name);
  }

  /** Those of them that the backend was told, and takes whatever git ignores. */
  statedFor(name: string): string[] {
    return placesBy(this.moves, name);
  }

  /** Whether the backend is told to send anything in this folder somewhere. */
  takesFrom(folder: string): boolean {
    return this.moves.some(({ from }) => holds(from, folder) || holds(folder, from));
  }

  /** The file that gives places too, which only its build can tell. */
  get computedIn(): string | undefined {
    return ['setup.py', 'setup.cfg'].find((file) =>
      /\bdata_files\b/.test(readLoosely(path.join(this.root, file)) ?? ''),
    );
  }

  /** Whether it lies in a package and is sent elsewhere too. A copy in the package is then the backend's affair. */
  isSentElsewhere(name: string): boolean {
    return this.isInPackage(name) && this.of(name).length > 1;
  }

  isInPackage(name: string): boolean {
    return this.packages.some((folder) => name.startsWith(`${folder}/`));
  }
}

function holds(folder: string, name: string): boolean {
  return folder === '' || `${name}/`.startsWith(`${folder}/`);
}

function placesBy(moves: readonly Move[], name: string): string[] {
  const places = moves
    .filter(({ from, only }) => holds(from, name) && (only === undefined || picomatch().isMatch(name, only)))
    .map(({ from, to, isFlat }) => path.posix.join(to, isFlat ? path.posix.basename(name) : name.slice(from.length)));
  return unique(places.map((place) => place.replace(/^\//, '')));
}
