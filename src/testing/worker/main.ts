// The one spec that mocha is given. It asks its parent for a plan, loads those tests, and sends back what happens.
import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import net from 'node:net';
import path from 'node:path';
import readline from 'node:readline';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { Worker } from 'node:worker_threads';
import type { Runner } from 'mocha';
import { failureOf } from '../../runtime/testing/failures.js';
import { globals } from '../../runtime/testing/framework.js';
import type { Harness } from '../../runtime/testing/harness.js';
import { JasmineFramework } from '../../runtime/testing/jasmine.js';
import { MochaFramework } from '../../runtime/testing/mocha.js';
import { SCRIPTS, type Emit, type Host, type TestPlan } from '../../runtime/testing/protocol.js';
import { installDom } from './dom.js';
import { loadJsdom } from './jsdom.js';
import { refuseToExit } from './no-exit.js';
import { WITHOUT_NODE } from './node-globals.js';
import { remember } from './restore.js';

export interface Order {
  readonly plan: TestPlan;
  /** Holds the scripts that the plan names. */
  readonly folder: string;
  /** Where jasmine-core is installed. */
  readonly jasmine?: string;
  /** More plans may follow, for the same folder. */
  readonly inTurn: boolean;
}

const require = createRequire(import.meta.url);
const exit = process.exit.bind(process);
const { nextTick } = process;
const address = process.argv.find((arg) => arg.startsWith('--channel='))?.slice('--channel='.length) ?? '';
const socket = net
  .connect(address)
  .on('close', () => exit(0))
  .on('error', () => exit(1));
const emit: Emit = (event) => void socket.write(`${JSON.stringify(event)}\n`);
new Worker(new URL('./watchdog.js', import.meta.url)).unref();
socket.write(`${process.pid}\n`);

const withDom = process.argv.includes('--with-dom');
if (withDom) {
  // From Node 22 on. This process is ended before it could save the cache by itself.
  const cache = Module as { enableCompileCache?(): void; flushCompileCache?(): void };
  cache.enableCompileCache?.();
  loadJsdom();
  cache.flushCompileCache?.();
}
const lines = readline.createInterface({ input: socket });
const nextOrder = async (): Promise<Order> =>
  JSON.parse(await new Promise((resolve) => lines.once('line', resolve))) as Order;
// The first window takes far longer than later ones, so time to spare goes into one.
const rehearsal = setTimeout(() => withDom && new (loadJsdom().JSDOM)('<p>').window.close(), 20);
const first = await nextOrder();
clearTimeout(rehearsal);
const { folder, jasmine, inTurn } = first;
let { plan } = first;
let closeDom: (() => void) | undefined;
const compiled = new Map<string, (...args: unknown[]) => unknown>();

for (const stream of [process.stdout, process.stderr]) {
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    emit({ type: 'output', text: Buffer.from(chunk).toString() });
    const done = rest.at(-1);
    if (typeof done === 'function') nextTick(done);
    return true;
  };
}
process.exit = refuseToExit;

/** Runs a file as a script, with `require` for its chunks alone, so that a UMD artifact sets its global. */
function evaluate(file: string, commonjs: boolean): unknown {
  const module = { exports: {} };
  const load = Object.assign(
    (id: string) =>
      id.startsWith('./') ? evaluate(path.join(path.dirname(file), id), id.endsWith('.cjs')) : (require(id) as unknown),
    { cache: {} },
  );
  const names = commonjs ? ['require', 'module', 'exports'] : ['require'];
  const options = {
    filename: file,
    contextExtensions: path.dirname(file) === folder || commonjs ? [] : [WITHOUT_NODE],
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  };
  const run =
    compiled.get(file) ?? (vm.compileFunction(fs.readFileSync(file, 'utf8'), names, options) as () => unknown);
  compiled.set(file, run);
  run.call(globalThis, load, module, module.exports);
  return module.exports;
}

const host: Host = {
  async script(name) {
    const file = path.join(folder, name);
    if (compiled.has(file)) return void evaluate(file, false);
    const code = fs.readFileSync(file, 'utf8');
    // Our own bundles want `require`. Any other script may need its top-level variables to become globals.
    if (name !== SCRIPTS.harness && code.includes('wheelpack')) evaluate(file, false);
    else vm.runInThisContext(code, { filename: file });
  },
  commonjs: async (name) => evaluate(path.join(folder, name), true),
  module: (name) => import(pathToFileURL(path.join(folder, name)).href),
  builtin: (id) => require(id) as unknown,
  adjustRequireJs() {
    // jsdom fetches no scripts, so RequireJS would wait in vain for one that it does not have.
    type Context = { onError(error: Error): void };
    (globals.requirejs as { load: unknown }).load = (context: Context, id: string): void => {
      setImmediate(() =>
        context.onError(Object.assign(new Error(`Cannot find the module "${id}".`), { requireModules: [id] })),
      );
    };
  },
};

function finish(): void {
  process.nextTick = nextTick;
  emit({ type: 'end', coverage: globals.__coverage__ as object | undefined });
}

function bootJasmine(root: string): void {
  const core = require(root) as { boot?(core: unknown): unknown; installGlobals?(): void };
  if (core.installGlobals) core.installGlobals();
  else core.boot?.(core);
}

/** Loads the plan's tests into the framework whose globals are in place. */
async function loadTests(): Promise<MochaFramework | JasmineFramework> {
  const framework = jasmine ? new JasmineFramework(plan, emit) : new MochaFramework(plan, emit);
  await host.script(SCRIPTS.harness);
  closeDom = installDom(
    (milliseconds) => framework instanceof MochaFramework && framework.excuse(milliseconds),
    () => [folder, ...plan.artifacts.map(({ script }) => path.join(folder, path.dirname(script)))],
  );
  // jasmine cannot give a test back the time that the DOM takes to load.
  if (jasmine) void document;

  if (framework instanceof MochaFramework) {
    process.on('unhandledRejection', (reason, promise) => framework.reportRejection(promise, reason));
  }
  const onError = (error: unknown): void =>
    emit({ type: 'result', result: failureOf('', 'an error was thrown while loading', error) });
  process.on('uncaughtException', onError);
  await (globals.__wheelpack__ as Harness).load(plan, host, framework, emit);
  process.off('uncaughtException', onError);
  return framework;
}

/** Each plan gets a mocha of its own, and the process as it was before. Loading jsdom again would take far longer. */
async function runInTurn(): Promise<void> {
  const Mocha = createRequire(process.argv[1] ?? '')('mocha') as typeof import('mocha');
  const restore = remember();
  for (;;) {
    const mocha = new Mocha({ fullTrace: true });
    mocha.suite.emit('pre-require', globalThis, '', mocha);
    const framework = (await loadTests()) as MochaFramework;
    await new Promise((resolve) => {
      function Reporter(runner: Runner): void {
        void framework.observe(runner).then(resolve);
      }
      mocha.reporter(Reporter as unknown as Mocha.ReporterConstructor).run();
    });
    const coverage = globals.__coverage__ as object | undefined;
    closeDom?.();
    const again = await restore();
    emit({ type: 'end', coverage, again });
    ({ plan } = await nextOrder());
  }
}

if (jasmine) bootJasmine(jasmine);
if (inTurn) await runInTurn();
const framework = await loadTests();
if (framework instanceof JasmineFramework) {
  await framework.run();
  finish();
  // mocha has nothing to run, and would end the process before the parent has heard all.
  await new Promise(() => undefined);
} else {
  (process as NodeJS.EventEmitter).once(
    'wheelpack:runner',
    (runner: Runner) => void framework.observe(runner).then(finish),
  );
}
