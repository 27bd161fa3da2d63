// The project's PostCSS configuration, and Tailwind where a stylesheet is written for it.
import path from 'node:path';
import { provideTool } from '../../npm/tools/tool-cache.js';
import { isFile, namesIn } from '../../support/disk/files.js';
import { oncePer } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { remembered } from '../../support/values/collections.js';
import { dig, peekJson } from '../../support/values/json.js';
import type { PostcssSetup } from '../config-worker/protocol.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';
import { homeOf } from './home.js';
import { noteFolders } from './scanned-files.js';
import type { Sheet } from './sheet.js';
import { prepareTailwind } from './tailwind.js';

const SCRIPTS = ['js', 'cjs', 'mjs', 'ts', 'cts', 'mts'];
const CONFIGURATIONS = [
  'package.json',
  ...['', ...['json', 'yaml', 'yml', ...SCRIPTS].map((ending) => `.${ending}`)].map((ending) => `.postcssrc${ending}`),
  ...[...SCRIPTS, 'json'].map((ending) => `postcss.config.${ending}`),
];
/** Plugins read these without saying so. */
const BROWSER_LISTS = ['.browserslistrc', 'browserslist', 'package.json'];

interface Candidate {
  readonly file: string;
  readonly exists: boolean;
  readonly configures: boolean;
}

const candidatesOf = oncePer<Session, Map<string, Candidate[]>>(() => new Map());

function candidatesIn(folder: string): Candidate[] {
  const names = namesIn(folder);
  return CONFIGURATIONS.map((name) => {
    const file = folder + path.sep + name;
    const exists = names.includes(name) && isFile(file);
    return { file, exists, configures: name !== 'package.json' || (exists && Boolean(dig(peekJson(file), 'postcss'))) };
  });
}

export async function applyPostcss(sheet: Sheet, file: string, loader: Loader, session: Session): Promise<Sheet> {
  const home = homeOf(file, session);
  if (!home || loader.loaders.some((other) => other.path.includes('postcss-loader'))) return sheet;
  const configuration = home.folders
    .flatMap((folder) => remembered(candidatesOf(session), folder, () => candidatesIn(folder)))
    .find(({ file: one, exists, configures }) => probe(one, loader, exists) && configures)?.file;
  const tailwind = await prepareTailwind(sheet.css, configuration, home, loader, session);
  if (configuration === undefined && !tailwind) return sheet;
  for (const folder of home.folders) for (const name of BROWSER_LISTS) probe(path.join(folder, name), loader);

  const { npm, context, stage } = session.inputs;
  const modules = [...npm.folders, ...(tailwind?.modules ?? [])];
  const setup: PostcssSetup = {
    postcss: await provideTool('postcss', 'PostCSS', modules, context),
    configuration,
    tailwind: tailwind?.plugin,
    mode: session.job.production ? 'production' : 'development',
    folder: path.dirname(configuration ?? tailwind?.plugin?.configuration ?? path.join(home.root, '_')),
    modules: [...modules, stage.folder],
  };
  const from = home.isNpm ? file : session.originalOf(file);
  const answer = await session.processes.ask('PostCSS', setup, {
    from,
    css: tailwind?.css ?? sheet.css,
    map: sheet.map,
  });
  // What a plugin scans can change in ways that the bundler's own cache would miss.
  if (answer.folders.length > 0) loader.cacheable(false);
  noteFolders(answer, home, loader, session);
  if (answer.error) {
    const { message, inConfiguration, ...place } = answer.error;
    throw new WheelpackError('compile', {
      ...place,
      message,
      hint: /Cannot find (module|package)/.test(message)
        ? "If it is an npm package, add it to the devDependencies in the project's package.json."
        : `Correct ${inConfiguration ? 'the configuration' : 'it'} and run again.`,
    });
  }
  for (const warning of answer.warnings) loader.emitWarning(session.asWarning(warning));
  // Back to the staged files, from which ids and other packages' files can be found.
  const staged = (source: string | null): string | null =>
    (source && session.resolver.inProject(source, path.dirname(file), file)?.file) ?? source;
  const map = answer.map && { ...answer.map, sources: answer.map.sources.map(staged) };
  return { css: answer.css, map, writers: sheet.writers, rebased: tailwind?.rebases && !sheet.map };
}
