// Bundles an extension's scripts and its theme, and installs the npm packages that they turn out to need.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Stats, StatsError } from 'webpack';
import type { OutputFile } from '../bundle/artifact.js';
import { compileAlone } from '../bundle/engine/compilers.js';
import { engineOf, type Library } from '../bundle/engine/engine.js';
import type { Catalog, CatalogPackage } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { isFile, relativePosix } from '../support/disk/files.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { esbuild } from '../support/processes/esbuild.js';
import { listAt, textAt } from '../support/values/json.js';
import { lineOf, readText } from '../support/values/text.js';
import { configure } from './configuration.js';
import { provideCore } from './core.js';
import { customConfiguration, type Custom } from './custom-configuration.js';
import { DeclaredEnums } from './declared-enums.js';
import { OWN_BUILD_HINT, type Extension } from './extension.js';
import { layOut } from './layout.js';
import { Packages } from './packages.js';
import { Round } from './round.js';
import { bundleStylesheet } from './stylesheets.js';

export interface Compiled {
  /** By their names in `outputDir`. */
  readonly files: readonly OutputFile[];
  /** The folders of the TypeScript, some of which only a type check reads. */
  readonly sourceFolders: readonly string[];
}

/** What it reads is added to the catalog's `reads`. */
export async function compileExtension(
  extension: Extension,
  owner: CatalogPackage,
  catalog: Catalog,
  context: Context,
): Promise<Compiled> {
  const { reads } = catalog;
  const custom = customConfiguration(extension, reads);
  // Its process starts while the bundler loads.
  esbuild();
  const packages = new Packages(extension, owner, catalog, context);
  const core = await provideCore(extension.root, packages, catalog, context);
  packages.ofCore = core.ranges;
  await packages.installKnown();
  const enums = new DeclaredEnums(packages, extension.folder, context);
  const library = await (await engineOf(context.settings)).load({ context, npm: { folders: [] } });

  for (;;) {
    const round = new Round(extension, core, packages, enums, reads);
    const [scripts, theme] = await context.log.progress(`bundling ${extension.name}`, () =>
      Promise.all([bundleScripts(round, custom, library, context), bundleTheme(round)]),
    );
    const added = await Promise.all([packages.installMissed(round.problems.length > 0), enums.fetchMissed()]);
    if (added.includes(true)) continue;
    if (round.problems.length > 0) {
      const distinct = new Map(round.problems.map((one) => [JSON.stringify(one), { package: owner.name, ...one }]));
      throw new WheelpackError('compile', [...distinct.values()]);
    }
    return { files: layOut(round, scripts, theme), sourceFolders: [round.own.rootDir ?? []].flat() };
  }
}

async function bundleTheme(round: Round): Promise<OutputFile[]> {
  const { themePath } = round.extension;
  if (themePath === undefined) return [];
  const files: OutputFile[] = [];
  const css = await round.attempt(async () => {
    const sheet = await bundleStylesheet(themePath, round);
    files.push(...sheet.files);
    return sheet.css;
  });
  return [{ name: 'index.css', contents: Buffer.from(css) }, ...files];
}

function exposedBy({ extension, own, problems }: Round): Record<string, string> {
  const index = own.entry(extension.main);
  const exposed = Object.entries(extension.exposed).flatMap(([key, built]) => {
    const source = own.entry(built);
    if (source !== undefined) return [[`./${key}`, source]];
    problems.push({
      ...(key === 'style' ? extension.placeOf() : extension.placeOf('jupyterlab', key)),
      message: `The ${key} is ${relativePosix(extension.folder, built)}, for which there is no source at ${relativePosix(extension.folder, own.before(built))}.`,
      hint: 'Correct the path, or "rootDir" and "outDir" in tsconfig.json, which lead from it to the source.',
    });
    return [];
  });
  return Object.fromEntries([...(index ? [['./index', index]] : []), ...exposed]) as Record<string, string>;
}

async function bundleScripts(
  round: Round,
  custom: Custom,
  library: Library,
  { settings }: Context,
): Promise<OutputFile[]> {
  const exposes = exposedBy(round);
  if (round.problems.length > 0) return [];
  const started = Date.now();
  const read = (stats: Stats, files: readonly OutputFile[]): OutputFile[] => {
    const { fileDependencies, missingDependencies, contextDependencies } = stats.compilation;
    const listings = [...contextDependencies].map((folder) => `${folder}/*`);
    round.reads.addSince(started, [...fileDependencies, ...missingDependencies, ...listings]);
    const { errors = [], modules = [] } = stats.toJson({
      ...{ all: false, errors: true, modules: true, nestedModules: true, cachedModules: true, dependentModules: true },
      ...{ orphanModules: true, modulesSpace: Infinity, nestedModulesSpace: Infinity },
    });
    // An orphan is either unused, or joined into another module and listed inside it.
    const kept = modules.filter(({ orphan }) => !orphan);
    for (const one of kept.flatMap((outer): unknown[] => [outer, ...listAt(outer, 'modules')])) {
      const file = textAt(one, 'nameForCondition');
      if (file) round.bundled.add(file);
    }
    round.problems.push(...errors.map((error) => problemOf(error, round)));
    return files.map(({ name, contents }) => ({ name: name.replace(/[?#].*/, ''), contents }));
  };
  const configuration = configure(round, exposes, custom, library, settings);
  return compileAlone(library, settings.webpack?.(configuration) ?? configuration, read);
}

function problemOf({ message: coloured, moduleIdentifier = '' }: StatsError, round: Round): Problem {
  const message = stripVTControlCharacters(coloured);
  const place = moduleIdentifier.replace(/^.*!|^[\w/]+\|/s, '').replace(/[|?].*/, '');
  const file = path.isAbsolute(place) && isFile(place) ? place : undefined;
  const placeOf = (text: string): Partial<Problem> => ({
    file,
    line: file ? lineOf(readText(file) ?? '', text) : undefined,
  });

  const [, request] = /Can't resolve '([^']*)'/.exec(message) ?? [];
  if (request !== undefined && /-loader\b/.test(request)) {
    return { ...placeOf(request), message: `The loader ${request} is not run for an extension.`, hint: OWN_BUILD_HINT };
  }
  if (request !== undefined) {
    return { ...placeOf(request), message: `"${request}" was not found.`, hint: round.hintFor(request) };
  }
  const [, name, from] = /export '([^']*)' .*was not found in '([^']*)'/.exec(message) ?? [];
  if (name !== undefined) {
    return { ...placeOf(name), message: `"${from}" does not export ${name}.`, hint: 'Correct the import.' };
  }
  return {
    file,
    message: message.trim().split('\n').slice(0, 6).join('\n'),
    hint: `Correct it and run again. ${OWN_BUILD_HINT}`,
  };
}
