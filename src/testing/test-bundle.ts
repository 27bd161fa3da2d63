import { builtinModules } from 'node:module';
import path from 'node:path';
import type { Inputs, Instrumenter, Shipped } from '../bundle/engine/bundler-job.js';
import { compile, type Compiled } from '../bundle/engine/compile.js';
import { externalsFromFlags, shareAmong, type Sharing } from '../bundle/plan/sharing.js';
import { SCRIPTS } from '../runtime/testing/protocol.js';
import { isFolder } from '../support/disk/files.js';
import { npmNameOf, ownFile } from '../support/tools.js';
import { unique } from '../support/values/collections.js';
import { literal } from '../support/values/js-literal.js';
import type { ExtraModules } from './extra-modules.js';

const TESTING_MODULE = 'gulp-wheelpack/testing';

export interface TestBuild {
  /** The ids of the test files. */
  readonly files: readonly string[];
  readonly extras: ExtraModules;
  readonly amd: boolean;
  readonly production: boolean;
  /** Take in every module, and not only those that the tests import. */
  readonly everyModule: boolean;
  /** npm modules that an artifact under test leaves to the page. */
  readonly supplied: readonly string[];
  readonly instrumenter?: Instrumenter;
  readonly shipped?: Shipped;
}

function isInstalled(request: string, { npm }: Inputs): boolean {
  return npm.folders.some((folder) => isFolder(path.join(folder, npmNameOf(request))));
}

function isAvailable(id: string, { aliases }: Sharing, inputs: Inputs): boolean {
  return isInstalled(id, inputs) || aliases.has(id) || inputs.stage.files.some(({ source }) => source.id === id);
}

/** Tests can import from every package. What an artifact leaves to the page, they get from us if we have it. */
export function sharingOfTests(inputs: Inputs, supplied: readonly string[] = []): Sharing {
  const { catalog, npm, context } = inputs;
  const everything = shareAmong(catalog.packages, catalog.packages, npm.merged, {
    ...context.settings,
    sourcepathMethod: 'all',
    bundlepathMethod: 'all',
    external: [],
  });
  const external = [
    ...catalog.packages.flatMap(({ project, artifacts }) =>
      [project?.options, ...artifacts].flatMap((one) => one?.external ?? []),
    ),
    ...context.settings.external,
  ];
  const externals = new Map(
    [...externalsFromFlags({ external })].filter(([id]) => !isAvailable(id, everything, inputs)),
  );
  return {
    ...everything,
    externals,
    roots: new Set(catalog.tested.map(({ name }) => name)),
    offered: unique([...everything.offered, ...supplied.filter((id) => isInstalled(id, inputs))]),
  };
}

/** Bundles tests with the modules that they test, by the same steps as an artifact. */
export function compileTests(build: TestBuild, inputs: Inputs): Promise<Compiled> {
  const { stage, context } = inputs;
  const sharing = sharingOfTests(inputs, build.supplied);
  const provide = (id: string): [string, string] => [id, `__wheelpack__.provide(${literal(id)})`];
  const unlessAvailable = ['expect', ...builtinModules].filter(
    (id) => !isAvailable(id, sharing, inputs) && !stage.files.some(({ source }) => source.id === `${id}/index`),
  );
  const provided = Object.fromEntries(
    ['chai', 'sinon', 'mocha', ...unlessAvailable, ...builtinModules.map((id) => `node:${id}`)].map(provide),
  );

  const usesMocks = stage.files.some(({ source, contents }) => source.testOnly && contents.includes(TESTING_MODULE));
  const thunk = (id: string): string => `function () { return require(${literal(id)}); }`;
  const source = [
    '__wheelpack__.bundle = {',
    `  files: Object.fromEntries([\n${build.files.map((id) => `    [${literal(id)}, ${thunk(id)}],\n`).join('')}  ]),`,
    `  setup: [${build.extras.setup.map(thunk).join(', ')}],`,
    ...(build.everyModule || usesMocks ? [`  table: ${thunk('@wheelpack/table')},`] : []),
    '};',
  ].join('\n');
  const extraModules = new Map([
    ...build.extras.files,
    ...(usesMocks ? [[TESTING_MODULE, ownFile('runtime/testing/index.js')] as const] : []),
  ]);
  return compile(
    {
      name: SCRIPTS.bundle,
      format: build.amd ? 'amd' : 'umd',
      sharing,
      mains: [{ name: SCRIPTS.bundle, entry: { source } }],
      target: build.shipped?.target ?? context.settings.target,
      production: build.production,
      withImports: context.memory.warm,
      tests: {
        provided,
        extraModules,
        hasTable: build.everyModule || usesMocks,
        instrumenter: build.instrumenter,
        shipped: build.shipped,
      },
    },
    inputs,
  );
}
