import path from 'node:path';
import { cachedTool, PINNED_TOOLS } from '../../npm/tools/tool-cache.js';
import { readBytes, realPath } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { versionAt } from '../../support/tools.js';
import type { TailwindPlugin } from '../config-worker/protocol.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';
import type { Home } from './home.js';
import { outputsOf } from './scanned-files.js';
import { withoutNpmPrefix } from './sheet.js';

const PLUGIN = '@tailwindcss/postcss';
const IMPORTS_TAILWIND = /@import\s+(url\()?["']~?tailwindcss\b|@tailwind\s/;
const DIRECTIVES =
  /@(apply\s+(?!--)|(theme|utility|variant|custom-variant|reference|plugin|config|screen)\s)|[\s:(]theme\(/;
const OF_VERSION_3 = /@tailwind\s+(base|components)|["']~?tailwindcss\/(base|components)/;
const CONFIGURATIONS = ['js', 'cjs', 'mjs', 'ts', 'cts', 'mts'].map((ending) => `tailwind.config.${ending}`);

interface Tailwind {
  readonly css: string;
  /** Unless the PostCSS configuration names it. */
  readonly plugin?: TailwindPlugin;
  /** More node_modules folders. */
  readonly modules: readonly string[];
  readonly rebases: boolean;
}

/** What it takes to run Tailwind on a stylesheet, if it is written for it. */
export async function prepareTailwind(
  css: string,
  postcssConfiguration: string | undefined,
  home: Home,
  loader: Loader,
  session: Session,
): Promise<Tailwind | undefined> {
  const code = css.replace(/"[^"\n]*"|'[^'\n]*'|\/\*[^]*?\*\//g, (token) => (token.startsWith('/') ? '' : token));
  const isRoot = IMPORTS_TAILWIND.test(code);
  if (!isRoot && (home.isNpm || !DIRECTIVES.test(code))) return undefined;
  const { npm, context } = session.inputs;
  const installed = (name: string): string | undefined =>
    npm.folders.map((folder) => path.join(folder, name)).find((one) => probe(path.join(one, 'package.json'), loader));
  const own = installed('tailwindcss');
  const version =
    (own && versionAt(own)) ?? (OF_VERSION_3.test(code) ? PINNED_TOOLS.tailwindcss : PINNED_TOOLS[PLUGIN]);
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const name = major < 4 ? 'tailwindcss' : PLUGIN;
  const folder = realPath(installed(name) ?? (await cachedTool(name, version, 'Tailwind', context)));
  const modules = installed(name) ? [] : [folder.slice(0, -name.length - 1)];
  const isConfigured = readBytes(postcssConfiguration ?? '')?.includes('tailwindcss') ?? false;
  const plain = css.replace(/(?<=@import\s+["'])[^"']+/g, withoutNpmPrefix);

  if (major < 4) {
    const configuration = home.folders
      .flatMap((one) => CONFIGURATIONS.map((file) => path.join(one, file)))
      .find((file) => probe(file, loader));
    if (configuration === undefined && !isConfigured && isRoot && !/@config\s/.test(code)) {
      throw new WheelpackError('compile', {
        message: `Tailwind ${major} needs a tailwind.config.js, or it would find no classes.`,
        hint: "Put one in the project's folder: module.exports = { content: ['./**/templates/**/*.html'] };",
      });
    }
    const plugin = { folder, major, configuration };
    return { css: plain, modules, rebases: false, plugin: isConfigured ? undefined : plugin };
  }

  const quoted = (file: string): string => JSON.stringify(file.replaceAll(path.sep, '/'));
  // Python's templates often lie outside the folder of the configuration. Our own output must not count as a use.
  const sources = [
    ...(/\bsource\(/.test(code) ? [] : [`@source ${quoted(home.root)};`]),
    ...(major > 4 || minor > 0 ? outputsOf(home, session).map((file) => `@source not ${quoted(file)};`) : []),
  ];
  return {
    css: isRoot ? `${plain}\n${sources.join('\n')}\n` : plain,
    plugin: isConfigured ? undefined : { folder, major },
    modules,
    rebases: true,
  };
}
