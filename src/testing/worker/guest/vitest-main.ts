// A program: runs the project's Vitest with its own configuration, our plugins and a reporter of ours.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { failureOf } from '../../../runtime/testing/failures.js';
import type { TestError, TestResult } from '../../../runtime/testing/protocol.js';
import { escapeGlob } from '../../../support/values/escape.js';
import ask from './ask.cjs';
import lookup from './lookup.cjs';
import './npm-fallback.js';
import { wheelpackPlugins } from './vitest-plugins.js';

/** As much of Vitest as we use. */
type Options = Record<string, unknown>;
interface Failure extends TestError {
  readonly stacks?: readonly { method: string; file: string; line: number; column: number }[];
}
interface Group {
  readonly type: 'module' | 'suite';
  readonly name: string;
  readonly parent: Group;
  errors(): readonly Failure[];
}
interface Case extends Pick<Group, 'name' | 'parent'> {
  result(): { state: string; errors?: readonly Failure[] };
  diagnostic(): { duration: number } | undefined;
}
interface TestModule extends Group {
  readonly moduleId: string;
  readonly children: { allTests(): Iterable<Case>; allSuites(): Iterable<Group> };
}
interface Vitest {
  readonly config: { snapshotOptions: { updateSnapshot: string } };
  readonly projects: readonly Pick<Vitest, 'config'>[];
  standalone?(): Promise<void>;
  init(): Promise<void>;
  globTestSpecifications(filters: string[]): Promise<{ moduleId: string }[]>;
  runTestSpecifications(chosen: object[], all: boolean): Promise<{ unhandledErrors: Failure[] }>;
  close(): Promise<void>;
}
interface Api {
  parseCLI(words: string[]): { filter: string[]; options: Options };
  createVitest(mode: 'test', options: Options, vite: Options, more: Options): Promise<Vitest>;
}

const { order } = lookup;
const { root, extra } = order;
const posix = (file: string): string => file.replaceAll(path.sep, '/');

function errorOf({ name, message, stack, stacks, actual, expected }: Failure): TestError {
  const frames = stacks?.map(({ method, file, line, column }) =>
    `    at ${method} (${file}:${line}:${column})`.replace(/at {2}\((.*)\)$/, 'at $1'),
  );
  const isComparison = actual !== expected && typeof actual === 'string' && typeof expected === 'string';
  return {
    name,
    message,
    stack: frames?.length ? frames.join('\n') : stack,
    ...(isComparison && { actual, expected }),
  };
}

function resultsOf(module: TestModule): TestResult[] {
  const file = path.normalize(module.moduleId);
  const namesOf = (group: Group): string[] => (group.type === 'module' ? [] : [...namesOf(group.parent), group.name]);
  const tests = [...module.children.allTests()].map((test): TestResult => {
    const { state, errors: [first] = [] } = test.result();
    const duration = Math.round(test.diagnostic()?.duration ?? 0);
    const outcome = state === 'passed' || state === 'failed' ? state : 'skipped';
    return {
      file,
      suites: namesOf(test.parent),
      title: test.name,
      state: outcome,
      duration,
      error: first && state === 'failed' ? errorOf(first) : undefined,
    };
  });
  const broken = [module, ...module.children.allSuites()].flatMap((group) =>
    group.errors().map((error) => ({
      ...failureOf(file, tests.length === 0 ? 'does not load' : [...namesOf(group), 'runs to the end'].join(' '), ''),
      error: errorOf(error),
    })),
  );
  return [...tests, ...broken];
}

const api = (await import(pathToFileURL(path.join(order.runner, 'dist', 'node.js')).href)) as Api;
const { filter, options: given } = api.parseCLI(['vitest', 'run', ...order.args]);
const setup = path.join(order.scratch, 'setup.mjs');
const ownSetup = new URL('./vitest-setup.js', import.meta.url);
fs.writeFileSync(
  setup,
  `import { afterAll } from 'vitest';\nimport { prepareFile } from ${JSON.stringify(posix(fileURLToPath(ownSetup)))};\nprepareFile(afterAll);\n`,
);

/** Vite merges this into the project's configuration. A project of a workspace gets it too. */
const settings = {
  name: 'wheelpack:settings',
  enforce: 'pre',
  config: {
    order: 'pre',
    handler(configuration: { test?: Options; server?: Options; cacheDir?: string; root?: string }): void {
      const test = (configuration.test ??= {});
      const top = path.resolve(root, String(test.dir ?? test.root ?? configuration.root ?? '.'));
      const asGlob = (file: string): string => escapeGlob(posix(path.relative(top, file)));
      const browser = test.browser as Options | undefined;
      const leavesBrowser = Boolean(browser?.enabled) && given.browser === undefined;
      if (leavesBrowser) {
        delete test.browser;
        ask('note', "the configuration's browser mode is left off, so these run with jsdom");
      }
      if (extra.configuration === undefined) test.globals = true;
      if (extra.configuration === undefined || leavesBrowser) test.environment ??= 'jsdom';
      if (!test.include && !test.dir) test.include = ['**/*.{test,spec}.?(c|m)[jt]s?(x)', ...order.files.map(asGlob)];
      test.exclude = [
        ...((test.exclude as string[] | undefined) ?? ['**/node_modules/**', '**/.git/**']),
        ...order.ignored.map((folder) => `${asGlob(folder)}/**`),
      ];
      test.setupFiles = [setup, test.setupFiles ?? [], order.setup].flat();
      const server = (test.server ??= {}) as { deps?: { external?: unknown[] } };
      (server.deps ??= {}).external = [...(server.deps.external ?? []), /[\\/]worker[\\/]guest[\\/]vitest-setup\.js$/];
      configuration.server = { ...configuration.server, fs: { strict: false } };
      configuration.cacheDir = order.cache;
      if (Array.isArray(test.projects)) {
        const plugins = (project: Options): unknown[] => [project.plugins ?? [], settings, wheelpackPlugins()];
        test.projects = (test.projects as (string | Options)[]).map((project) =>
          typeof project === 'object' ? { ...project, plugins: plugins(project) } : project,
        );
      }
    },
  },
};
const reporter = {
  onTestModuleEnd: (module: TestModule) => ask('results', resultsOf(module)),
  onUserConsoleLog: ({ content }: { content: string }) => void process.stdout.write(content),
};
const options = {
  config: extra.configuration ?? false,
  watch: false,
  allowOnly: !order.forbidOnly,
  coverage: { enabled: false },
  ...(extra.environment && { environment: extra.environment }),
  ...(order.grep !== undefined && { testNamePattern: order.grep }),
  ...(order.timeout !== undefined && { testTimeout: order.timeout }),
  ...(order.jobs !== undefined && { maxWorkers: order.jobs }),
  ...(order.bail && { bail: 1 }),
  ...given,
  reporters: [reporter],
};
// What it would offer to install is in our folders, where it does not look.
const packageInstaller = { isPackageExists: () => true, ensureInstalled: () => Promise.resolve(true) };
// The bundler of the configuration does not see our npm folders. Node does, and fails on what is really missing.
const { warn } = console;
console.warn = (...words: unknown[]): void =>
  String(words[0]).includes('UNRESOLVED_IMPORT') ? undefined : warn(...words);
const vitest = await api.createVitest(
  'test',
  options,
  { plugins: [settings, wheelpackPlugins()] },
  { packageInstaller },
);
console.warn = warn;
for (const { config } of order.updatesSnapshots ? [] : [vitest, ...vitest.projects]) {
  config.snapshotOptions.updateSnapshot = 'none';
}
await (vitest.standalone ? vitest.standalone() : vitest.init());
const found = await vitest.globTestSpecifications(filter);
const chosen = ask(
  'select',
  found.map(({ moduleId }) => path.normalize(moduleId)),
);
const specifications = found.filter(({ moduleId }) => chosen.includes(path.normalize(moduleId)));
if (specifications.length > 0) {
  const { unhandledErrors } = await vitest.runTestSpecifications(specifications, true);
  ask(
    'results',
    unhandledErrors.map((error) => ({ ...failureOf('', 'leaves no error unhandled', ''), error: errorOf(error) })),
  );
}
await vitest.close();
ask('done');
process.exit();
