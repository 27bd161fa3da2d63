// Runs a plan in a page. Bundled, it gives the page the global `__wheelpack_run__`.
import type { Runner } from 'mocha';
import { failureOf } from './failures.js';
import { globals } from './framework.js';
import type { Harness } from './harness.js';
import { JasmineFramework } from './jasmine.js';
import { MochaFramework } from './mocha.js';
import { SCRIPTS, type Emit, type Host, type TestPlan } from './protocol.js';

export type RunPlan = (plan: TestPlan, base: string, emit: Emit) => Promise<void>;

function hostAt(base: string): Host {
  const urlOf = (name: string): string => base + name.split('/').map(encodeURIComponent).join('/');
  const script = (name: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const onError = (event: ErrorEvent): void => {
        event.stopImmediatePropagation();
        reject(event.error ?? new Error(event.message));
      };
      const element = Object.assign(document.createElement('script'), { src: urlOf(name), charset: 'utf-8' });
      element.onload = () => (removeEventListener('error', onError, true), resolve());
      element.onerror = () => reject(new Error(`Cannot load ${name}.`));
      addEventListener('error', onError, true);
      document.head.append(element);
    });
  // A browser has no CommonJS, so a file is fetched and wrapped, on its first line to keep the others' numbers.
  const commonjs = (url: string): unknown => {
    const request = new XMLHttpRequest();
    request.open('GET', url, false);
    request.send();
    const module = { exports: {} };
    const wrapped = (0, eval)(
      `(function (module, exports, require) {${request.responseText}\n})\n//# sourceURL=${url}`,
    ) as (...args: unknown[]) => void;
    wrapped(module, module.exports, (id: string) => commonjs(new URL(id, url).href));
    return module.exports;
  };
  return {
    script,
    commonjs: async (name) => commonjs(new URL(urlOf(name), document.baseURI).href),
    module: (name) => import(urlOf(name)),
  };
}

const run: RunPlan = async (plan, base, emit) => {
  const host = hostAt(base);
  for (const level of ['log', 'info', 'warn', 'error'] as const) {
    const original = console[level].bind(console);
    console[level] = (...args: unknown[]): void => {
      emit({
        type: 'output',
        text: `${args.map((arg) => (typeof arg === 'string' ? arg : (globals.chai as typeof import('chai')).util.inspect(arg))).join(' ')}\n`,
      });
      original(...args);
    };
  }
  try {
    await host.script(SCRIPTS.framework);
    const mocha = globals.mocha as { setup(options: object): void; reporter(reporter: unknown): void; run(): void };
    if (plan.framework === 'mocha') mocha.setup({ ui: 'bdd', fullTrace: true });
    else bootJasmine();
    const framework = plan.framework === 'mocha' ? new MochaFramework(plan, emit) : new JasmineFramework(plan, emit);
    if (framework instanceof MochaFramework) {
      addEventListener('unhandledrejection', ({ promise, reason }) => framework.reportRejection(promise, reason));
    }
    await host.script(SCRIPTS.harness);
    const onError = (event: ErrorEvent): void =>
      emit({
        type: 'result',
        result: failureOf('', 'an error was thrown while loading', event.error ?? event.message),
      });
    addEventListener('error', onError);
    await (globals.__wheelpack__ as Harness).load(plan, host, framework, emit);
    removeEventListener('error', onError);
    if (framework instanceof JasmineFramework) await framework.run();
    else await runMocha(framework, mocha);
  } catch (error) {
    emit({ type: 'result', result: failureOf('', 'the tests do not start', error) });
  }
  emit({ type: 'end', coverage: globals.__coverage__ as object | undefined });
};

function runMocha(framework: MochaFramework, mocha: { reporter(reporter: unknown): void; run(): void }): Promise<void> {
  return new Promise((resolve) => {
    mocha.reporter(function (runner: Runner) {
      resolve(framework.observe(runner));
    });
    mocha.run();
  });
}

/** jasmine-core 7 sets its globals itself. Earlier versions leave that to a boot script. */
function bootJasmine(): void {
  const loader = globals.jasmineRequire as
    { core(loader: unknown): { getEnv(): unknown }; interface(jasmine: unknown, env: unknown): object } | undefined;
  if (!loader || globals.jasmine) return;
  const jasmine = loader.core(loader);
  Object.assign(globals, loader.interface(jasmine, jasmine.getEnv()));
}

globals.__wheelpack_run__ = run;
