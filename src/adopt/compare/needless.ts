// What only the old build needs.
import path from 'node:path';
import { Scripts } from '../../own-build/scripts.js';
import { readLoosely } from '../../python/environments/site.js';
import { relativePosix } from '../../support/disk/files.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { dig, entriesAt, peekJson } from '../../support/values/json.js';
import type { OldBuild } from '../old-build/old-build.js';

const OF_A_BUNDLER =
  /(^|[@/-])(webpack|rspack|vite(js)?|rollup|esbuild)([/-]|$)|-loader$|^(mini-css-extract-plugin|@tailwindcss\/cli)$/;
const OF_BABEL = /^@babel\/(core|(preset|plugin)-.*)$/;
const NEEDS_BABEL = /jest|storybook|karma|babel.*(eslint|cli|node|register)/;
const MAY_IMPORT = /\.([cm]?[jt]sx?|vue|svelte|s?css|less|json|ya?ml)$|(^|\/)\.\w+rc$/;
const OURS_TO_ANSWER = 'vite/modulepreload-polyfill';
const ABOUT_PACKAGES = /(^|\/)(package(-lock)?\.json|pnpm-lock\.yaml)$/;

export interface Needless {
  /** From the root. */
  readonly files: readonly string[];
  readonly scripts: readonly string[];
  readonly packages: readonly string[];
}

/** `names` are the project's own files. */
export function findNeedless(build: OldBuild, names: readonly string[]): Needless {
  const manifest = peekJson(path.join(build.folder, 'package.json'));
  const { lines } = new Scripts(manifest);
  const declared = ['dependencies', 'devDependencies', 'optionalDependencies'].flatMap((key) =>
    entriesAt(manifest, key).map(([name]) => name),
  );
  // Vitest reads Vite's configuration.
  const isKept = declared.includes('vitest') && build.tools.has('vite');
  const keepsBabel = declared.some((name) => NEEDS_BABEL.test(name));
  const files = [...(isKept ? [] : build.files), ...(keepsBabel ? [] : build.babelFiles)].map((file) =>
    relativePosix(build.root, file),
  );
  const says = (text: string, word: string): boolean =>
    new RegExp(`(^|[\\s"'!]|(?<!@[\\w-]+)/)${escapeRegExp(word)}($|[\\s"'/!])`).test(text);

  const words = [...build.tools, 'webpack-dev-server', ...files.map((name) => path.posix.basename(name))];
  const starts = (name: string): boolean => words.some((word) => says(new Scripts(manifest).textOf([name]), word));
  const scripts = [...lines.keys()].filter((name) => !name.includes('test') && starts(name));
  const others = names.filter((name) => MAY_IMPORT.test(name) && !ABOUT_PACKAGES.test(name) && !files.includes(name));
  const texts = others.map((name) => (readLoosely(path.join(build.root, name)) ?? '').replace(OURS_TO_ANSWER, ''));
  const commands = [
    ...[...lines].flatMap(([name, line]) => (scripts.includes(name) ? [] : line)),
    ...build.loaders.values(),
  ];
  const isUsed = (name: string): boolean =>
    commands.some((line) => says(line, name)) ||
    texts.some((text) => new RegExp(`["']~?${escapeRegExp(name)}["'/]`).test(text));
  const isImported = (file: string): boolean => texts.some((text) => text.includes(`/${path.posix.parse(file).name}`));
  const candidates = declared.filter(
    (name) => (OF_A_BUNDLER.test(name) || (OF_BABEL.test(name) && !keepsBabel)) && !isUsed(name),
  );
  const peers = declared
    .filter((name) => !candidates.includes(name))
    .map((name) => peekJson(path.join(build.folder, 'node_modules', name, 'package.json')))
    .flatMap((kept) =>
      entriesAt(kept, 'peerDependencies').filter(([name]) => !dig(kept, 'peerDependenciesMeta', name, 'optional')),
    );
  return {
    files: files.filter((file) => !isImported(file)),
    scripts,
    packages: candidates.filter((name) => !peers.some(([peer]) => peer === name)),
  };
}
