// Runs a suite with its own runner, in a program that asks us for whatever that runner lacks.
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Inputs } from '../../bundle/engine/bundler-job.js';
import type { SourceFile } from '../../catalog/model.js';
import { inBuild } from '../../run/build-folder.js';
import { flagOf, type Settings } from '../../run/options.js';
import { failureOf } from '../../runtime/testing/failures.js';
import { fullTitle, type TestResult } from '../../runtime/testing/protocol.js';
import { isFile, isWithin, namesIn, realPath } from '../../support/disk/files.js';
import { usageError } from '../../support/messages/errors.js';
import { startProgram, type Program } from '../../support/processes/programs.js';
import { unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { lastLines } from '../../support/values/text.js';
import { splitInlineMap, withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import { checkSetupFile, prepareExtraModules } from '../extra-modules.js';
import { Modules, unlistedFile } from '../host/modules.js';
import { serving, type Answers } from '../host/serve.js';
import { provideTestPackages } from '../host/test-packages.js';
import { selection, suitePattern } from '../selection.js';
import { RUNNER_NAMES, type OtherRunner, type Suite } from '../suites.js';
import type { Order } from '../worker/guest/protocol.js';
import { launchJest } from './jest.js';
import { pathsIn, type Launcher } from './launch.js';
import { launchNodeTest } from './node-test.js';
import { isUnderCi, type Runner } from './runner.js';
import type { SuiteWork } from './suite-work.js';
import { launchVitest } from './vitest.js';

const LAUNCHERS: Record<OtherRunner, Launcher> = { jest: launchJest, vitest: launchVitest, node: launchNodeTest };
const IMPOSSIBLE = [
  'artifact',
  'browser',
  'webdriver',
  'extraFrameworks',
  'coverTest',
  'coverBundle',
  'coverArtifact',
] as const;
const UPDATES = /^(-u|--update(-?snapshot)?|--test-update-snapshots)(=|$)/i;

export function refuseImpossible({ runner, owner, isInstalled }: Suite, settings: Settings): void {
  const flag = IMPOSSIBLE.find((name) => [settings[name] || []].flat().length > 0);
  if (flag) {
    const message = `${flagOf(flag)} does not work with ${RUNNER_NAMES[runner]}, which the tests of ${owner.name} are for.`;
    throw usageError(message, 'Leave it out. It works with --framework mocha and jasmine.');
  }
  if (isInstalled && settings.runnerArgs.some((arg) => UPDATES.test(arg))) {
    throw usageError(
      `The snapshots of ${owner.name} are in a Python environment, where wheelpack writes nothing.`,
      'Update them in its source tree.',
    );
  }
}

export const runSuite: Runner<SuiteWork> = async (work, listener, { settings }) => {
  const { suite, inputs, coverage, shipped, choose, note, onStart, signal } = work;
  if (suite.runner === 'script') return (await import('./own-script.js')).runOwnScript(work, listener, inputs.context);
  const launch = await LAUNCHERS[suite.runner](suite, inputs);
  settings.setup.forEach(checkSetupFile);
  const modules = new Modules(inputs, await prepareExtraModules(inputs, []), shipped);
  const name = RUNNER_NAMES[suite.runner];
  const lane = { id: suite.root };
  const sourceOf = (file: string): SourceFile =>
    modules.sourceAt(file) ?? {
      ...unlistedFile(file),
      id: path.relative(settings.workingDir, file),
      package: suite.owner.name,
      kind: 'test',
    };
  const waiting = new Map<string, string>();
  const limits = pathsIn(suite);
  const select = (all: readonly string[]): string[] => {
    for (const file of all) coverage?.noteTest(file);
    const files = all.filter((file) => limits.length === 0 || limits.some((limit) => isWithin(file, limit)));
    const found = new Map(
      unique(files)
        .toSorted()
        .map((file) => [sourceOf(file), file]),
    );
    for (const source of choose([...found.keys()])) waiting.set(source.id, found.get(source) ?? '');
    return [...waiting.values()];
  };
  const files = (launch.files ?? suite.files.map((file) => file.path)).map(realPath);
  const toolModules = [...(await provideTestPackages(suite, inputs)), ...launch.toolModules];
  const order = orderOf(suite, inputs, modules, { ...launch, toolModules, files }, coverage !== undefined);

  let program: Program | undefined;
  const stop = (): void => void program?.stop();
  const state = { done: false, failed: false, bailed: false };
  const grep = settings.grep === undefined ? undefined : new RegExp(settings.grep);
  const report = (given: TestResult): void => {
    const file = given.file && sourceOf(given.file).id;
    const isTest = given.file !== '' && given.suites[0] !== given.file;
    const result = { ...given, file, suites: given.suites.map((one) => (one === given.file ? file : one)) };
    if (state.bailed || (isTest && grep && !grep.test(fullTitle(result)))) return;
    listener({ type: 'result', result }, lane);
    state.failed ||= result.state === 'failed';
    state.bailed = state.failed && settings.bail;
    if (state.bailed) stop();
  };
  const instrument = (
    file: string,
    code: string,
    map: SourceMap | undefined,
  ): { code: string; map?: SourceMap } | null => {
    const original = modules.sourceAt(file)?.path ?? file;
    return coverage?.covers(original) ? coverage.apply(code, map, original) : null;
  };
  const answers: Answers = {
    order: () => order,
    resolve: (...args) => modules.resolve(...args),
    async compile(file, code, dialect) {
      const compiled = await modules.compile(file, code, dialect);
      // Jest counts by itself, and Vite asks once its own plugins are done.
      if (!compiled || (dialect !== 'module' && dialect !== 'commonjs')) return compiled;
      if (shipped) return { code: (await modules.finish(file, compiled.code)) ?? compiled.code };
      const plain = splitInlineMap(compiled.code);
      const counting = instrument(file, plain.code, plain.map);
      return counting ? { code: counting.map ? withInlineMap(counting.code, counting.map) : counting.code } : compiled;
    },
    instrument: (file, code, map) => instrument(file, code, (map ?? undefined) as SourceMap | undefined),
    finish: (file, code, map) => modules.finish(file, code, (map ?? undefined) as SourceMap | undefined),
    select,
    results: async (results) => (await onStart(), results.forEach(report)),
    counted(counts) {
      const own = Object.entries(counts).flatMap(([file, data]) => {
        const original = modules.sourceAt(file)?.path ?? file;
        return coverage?.covers(original) ? [[original, { ...(data as object), path: original }] as const] : [];
      });
      listener({ type: 'end', coverage: Object.fromEntries(own) }, lane);
    },
    note,
    done: () => void (state.done = true),
  };

  const chosen = launch.files ? select(files) : [];
  if (launch.files && chosen.length === 0) return;
  signal?.addEventListener('abort', stop);
  const { ok, output } = await serving(answers, async (address) => {
    const paths = [...order.nodeModules, ...order.toolModules, process.env.NODE_PATH ?? []].flat();
    program = startProgram(process.execPath, launch.nodeArgs(chosen), {
      cwd: suite.root,
      env: {
        ...process.env,
        NODE_TEST_CONTEXT: undefined,
        ...launch.env,
        NODE_PATH: paths.join(path.delimiter),
        WHEELPACK_HOST: address,
      },
      scratch: order.scratch,
      onOutput: (text) => listener({ type: 'output', text: text.replace(/^Force exiting Jest.*\n?/m, '') }, lane),
    });
    await onStart().catch(async (error: unknown) => {
      await program?.stop();
      throw error;
    });
    return program.ended;
  }).finally(() => (signal?.removeEventListener('abort', stop), modules.close()));
  // With --grep, the runner's status may be for a test that was not asked for. Listing stops each of node:test's.
  if (!state.bailed && (!state.done || (!ok && !state.failed && !grep && !order.lists))) {
    const why = lastLines(stripVTControlCharacters(output), 12) || 'It said nothing.';
    report(
      failureOf(
        '',
        'the test process runs to the end',
        `${name} ${state.done ? 'failed' : 'ended before the tests did'}:\n${why}`,
      ),
    );
  }
};

function orderOf(
  { root, owner }: Suite,
  { catalog, npm, context: { settings } }: Inputs,
  modules: Modules,
  own: Pick<Order, 'runner' | 'toolModules' | 'extra' | 'files'>,
  coverage: boolean,
): Order {
  const top = realPath(root);
  const others = catalog.packages
    .filter((one) => one !== owner)
    .flatMap(({ folders }) => folders.map((folder) => realPath(folder.path)));
  const environments = namesIn(root)
    .map((name) => path.join(top, name))
    .filter((folder) => isFile(path.join(folder, 'pyvenv.cfg')));
  const unwanted = [
    ...environments,
    ...others,
    settings.buildDir,
    settings.out,
    settings.coverReportDir,
    path.join(top, 'build', 'lib'),
  ];
  // Jest names its caches after the path of its configuration, so that must be the same each time.
  const scratch = inBuild(settings, 'tmp', `suite-${fingerprint([top])}`);
  fs.mkdirSync(scratch, { recursive: true });
  return {
    ...own,
    root: top,
    args: settings.runnerArgs,
    nodeModules: npm.folders,
    aliases: modules.aliases,
    shipped: modules.shippedKey,
    foreign: [modules.folder, ...others.filter((folder) => !isWithin(top, folder))],
    ignored: unwanted.filter((folder) => folder !== top && isWithin(folder, top)),
    globals: modules.writeGlobals(),
    setup: settings.setup,
    scratch,
    cache: settings.cache ? inBuild(settings, 'cache', 'runners') : path.join(scratch, 'cache'),
    grep: suitePattern(settings),
    lists: selection()?.mode === 'list',
    bail: settings.bail,
    timeout: settings.timeout,
    jobs: settings.jobs,
    forbidOnly: isUnderCi(),
    coverage,
    updatesSnapshots: settings.runnerArgs.some((arg) => UPDATES.test(arg)),
  };
}
