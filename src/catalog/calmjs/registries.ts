import type { Graph } from '../../python/graph.js';
import type { Settings } from '../../run/options.js';
import { usageError, type Problem } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { unique } from '../../support/values/collections.js';
import type { Keyword, SetupKeywords } from './keywords.js';

type Lists = Pick<SetupKeywords, 'names'>;

export type RegistryKind = 'module' | 'pythonic' | 'loader' | 'webpackloader' | 'mold' | 'none';

export interface Registry {
  readonly name: string;
  readonly kind: RegistryKind;
  readonly testOnly: boolean;
}

/** The registries in use, sources before tests. A later one wins over an earlier. */
export type Registries = readonly Registry[];

const KIND_BY_CLASS = new Map<string, RegistryKind>([
  ['calmjs.module:ModuleRegistry', 'module'],
  ['calmjs.module:PythonicModuleRegistry', 'pythonic'],
  ['calmjs.loaderplugin:ModuleLoaderRegistry', 'loader'],
  ['calmjs.webpack.loaderplugin:WebpackModuleLoaderRegistry', 'webpackloader'],
  ['nunja.registry:MoldRegistry', 'mold'],
  ['nunja.registry:JinjaTemplateRegistry', 'none'],
]);
const KIND_BY_NAME: readonly [RegExp, RegistryKind][] = [
  [/\.loader$/, 'loader'],
  [/\.webpackloader$/, 'webpackloader'],
  [/^calmjs\.py\.module\b/, 'pythonic'],
  [/^nunja\.mold\b/, 'mold'],
  [/^nunja\.tmpl$/, 'none'],
];
const STANDARD = [
  ...['calmjs.module', 'calmjs.py.module'].flatMap((name) => [name, `${name}.loader`, `${name}.webpackloader`]),
  'nunja.mold',
];
export const LOADER_ENDING = /\.(webpack)?loader$/;

/**
 * The registries that the packages ask for with `keyword`. One that does not have it, or has lost it, asks for those
 * of `standard` that it has entries in.
 */
function listedRegistries(
  graph: Graph,
  settings: Settings,
  keywords: Lists,
  keyword: Keyword,
  standard: readonly string[],
): string[] {
  const askers = { all: graph.nodes, explicit: graph.roots, none: [] }[settings.sourceRegistryMethod];
  return unique(
    askers.flatMap(
      ({ distribution }) =>
        keywords.names(distribution, keyword) ??
        standard.filter((name) => distribution.entryPoints.some((entry) => entry.group === name)),
    ),
  );
}

export function chooseScssRegistries(graph: Graph, settings: Settings, keywords: Lists): string[] {
  return listedRegistries(graph, settings, keywords, 'calmjs_scss_module_registry', ['calmjs.scss']);
}

export function chooseRegistries(
  graph: Graph,
  settings: Settings,
  keywords: Lists,
  warn: (problem: Problem) => void,
): Registries {
  const entryPoints = graph.nodes.flatMap(({ distribution }) =>
    distribution.entryPoints.map((entry) => ({ ...entry, package: distribution.name })),
  );
  const groups = new Set(entryPoints.map((entry) => entry.group));
  const definitions = new Map(
    entryPoints.filter((entry) => entry.group === 'calmjs.registry').map((entry) => [entry.name, entry]),
  );
  const known = unique([...STANDARD, ...STANDARD.map(testTwin), 'calmjs.scss', ...definitions.keys(), ...groups]);
  for (const name of [...settings.sourceRegistry, ...settings.testRegistry]) {
    if (!known.includes(name)) {
      throw usageError(
        `None of the packages defines the registry ${name} or has entries in it.`,
        didYouMean(name, known),
      );
    }
  }

  const kindOf = (name: string): RegistryKind => {
    const byName = KIND_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? 'module';
    const definition = definitions.get(name);
    if (!definition) return byName;
    const className = `${definition.module}:${definition.attribute}`;
    const kind = KIND_BY_CLASS.get(className) ?? (className.startsWith('calmjs.sassy.') ? 'none' : undefined);
    if (kind) return kind;
    const message = `The registry ${name} has the custom class ${className}, which wheelpack never runs. Its entries are read as the standard class reads them.`;
    warn({
      package: definition.package,
      file: definition.file,
      line: definition.line,
      message,
      hint: 'Declare the folder with the wheelpack entry point, or leave the registry out with --source-registry.',
    });
    return byName;
  };
  const sources =
    settings.sourceRegistry.length > 0
      ? settings.sourceRegistry
      : listedRegistries(graph, settings, keywords, 'calmjs_module_registry', STANDARD);
  // A package may have tests of its dependencies and no module of its own, so no source registry to derive from.
  const implied =
    settings.sourceRegistry.length > 0
      ? []
      : listedRegistries(graph, settings, keywords, 'calmjs_module_registry', STANDARD.map(testTwin)).filter((name) =>
          name.includes('.tests'),
        );
  const tests =
    settings.testRegistry.length > 0 ? settings.testRegistry : unique([...sources.map(testTwin), ...implied]);
  return [
    ...sources.map((name) => ({ name, testOnly: false })),
    ...tests
      .filter((name) => settings.testRegistry.length > 0 || !sources.includes(name))
      .map((name) => ({ name, testOnly: true })),
  ]
    .filter(({ name }) => groups.has(name) && name !== 'calmjs.scss')
    .map((registry) => ({ ...registry, kind: kindOf(registry.name) }));
}

function testTwin(name: string): string {
  return LOADER_ENDING.test(name) ? name.replace(LOADER_ENDING, '.tests$&') : `${name}.tests`;
}
