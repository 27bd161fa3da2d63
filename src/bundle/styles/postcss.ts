// The project's PostCSS configuration, and Tailwind where a stylesheet is written for it.
import path from 'node:path';
import type { CatalogPackage } from '../../catalog/model.js';
import { provideTool } from '../../npm/tool-cache.js';
import type { PostcssSetup } from '../config-worker/protocol.js';
import { remembered } from '../../support/collections.js';
import { WheelpackError } from '../../support/errors.js';
import { foldersUpTo, isFile, isWithin, namesIn } from '../../support/files.js';
import { dig, peekJson } from '../../support/json.js';
import { oncePer } from '../../support/lazy.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';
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

/** The package whose rules a stylesheet follows, and the folders where its configuration may be, nearest first. */
export interface Home {
  readonly owner: CatalogPackage;
  readonly root: string;
  readonly folders: readonly string[];
  readonly isNpm: boolean;
}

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

/** An npm package's stylesheet follows the project that is being built, as it does under webpack and Vite. */
export function homeOf(file: string, { resolver, inputs, job }: Session): Home | undefined {
  const source = resolver.view.at(file)?.source;
  const owner = inputs.catalog.packages.findLast(({ name }) =>
    source ? name === source.package : job.sharing.roots.has(name),
  );
  const root = owner?.project?.root;
  if (!owner || root === undefined) return undefined;
  const starts = [...(source ? [path.dirname(source.path)] : []), ...owner.folders.slice(0, 1).map((one) => one.path)];
  const folders = starts.filter((start) => isWithin(start, root)).flatMap((start) => foldersUpTo(start, root));
  return { owner, root, folders: [...new Set(folders)], isNpm: !source };
}
