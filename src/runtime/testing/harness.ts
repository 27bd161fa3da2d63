// Loads the tests and what they need, in the same way in Node and in a browser. Bundled, it is SCRIPTS.harness.
import type { AmdRequire, Internals } from '../artifact/internals.js';
import { Artifacts, supplierOf } from './artifacts.js';
import { describeError, failureOf } from './failures.js';
import { globals, type Framework } from './framework.js';
import { makeRequireJsLegacy } from './legacy.js';
import { installLibraries } from './libraries.js';
import { SCRIPTS, STRAY_ONLY, type Emit, type Host, type TestBundle, type TestPlan } from './protocol.js';

/** The libraries that the packages pin, which the harness was bundled with. */
declare const PINNED_LIBRARIES: string[];

const RUNS_EVERY_MODULE =
  'An artifact with no entry runs every module as it loads, here on an empty page. If a module needs its own page, ' +
  'give the artifact an entry: --entry, or entry under [tool.wheelpack].';

/** The global `__wheelpack__`, through which the test bundle and `gulp-wheelpack/testing` reach the harness. */
export class Harness {
  readonly artifacts = new Artifacts();
  /** Run after each test. */
  readonly cleanups: (() => void)[] = [];
  bundle: TestBundle | undefined;
  provide: (id: string) => unknown = () => undefined;
  currentFile: () => string | undefined = () => undefined;

  async load(plan: TestPlan, host: Host, framework: Framework, emit: Emit): Promise<void> {
    const attempt = async (file: string, title: string, work: () => unknown): Promise<boolean> => {
      this.currentFile = () => file;
      try {
        await work();
        return true;
      } catch (error) {
        emit({ type: 'result', result: failureOf(file, title, error) });
        return false;
      }
    };
    const provide = installLibraries(plan, PINNED_LIBRARIES);
    this.provide = (id) => provide(id, host);
    globals.afterEach(() =>
      this.cleanups
        .splice(0)
        .reverse()
        .forEach((cleanup) => cleanup()),
    );

    const loaded = await attempt('', 'the modules under test do not load', () => this.loadModules(plan, host));
    if (plan.artifacts.length > 0) {
      emit({ type: 'supplied', ids: this.artifacts.holders.flatMap(({ ids }) => [...ids]) });
    }
    if (!loaded) return;
    for (const file of plan.files) {
      await attempt(file, 'does not load', () => this.bundle?.files[file]?.());
      if (framework.claim(file) && plan.forbidOnly) {
        emit({ type: 'result', result: failureOf(file, STRAY_ONLY.title, STRAY_ONLY.message) });
      }
    }
    this.currentFile = () => framework.currentFile();
  }

  private async loadModules(plan: TestPlan, host: Host): Promise<void> {
    if (plan.amd) {
      await host.script(SCRIPTS.requirejs);
      host.adjustRequireJs?.();
      if (plan.legacy) makeRequireJsLegacy(globals.requirejs);
      globals.DEBUG = true;
    }
    if (plan.artifacts.length > 0) globals.__calmjs__ = this.artifacts.asRegistry();
    if (plan.shipped) await host.script(SCRIPTS.shipped);
    await host.script(SCRIPTS.bundle);
    const open = (): Internals | undefined => {
      const table = this.bundle?.table?.();
      if (table && plan.artifacts.length > 0) this.artifacts.takeOver(table.internals, plan.strict);
      if (table && !plan.amd) globals.__calmjs__ = supplierOf(table.internals, table.require);
      return table?.internals;
    };

    // RequireJS keeps the first definition of an id, so there the artifacts must come before the test bundle's.
    const early = plan.amd ? undefined : open();
    for (const setup of this.bundle?.setup ?? []) await setup();
    for (const artifact of plan.artifacts) {
      await this.artifacts.load(artifact, host).catch((error: unknown) => {
        const { name, message, stack } = describeError(error);
        throw Object.assign(new Error(`${message}\n${RUNS_EVERY_MODULE}`), { name: name ?? 'Error', stack });
      });
    }
    const internals = early ?? open();
    if (!internals) return;

    const preloaded = internals.rows.filter(
      ([id, , offered]) => offered !== 2 && (plan.strict && offered ? this.artifacts.holding(id) : offered || plan.amd),
    );
    if (plan.amd) {
      // So that a synchronous require of any id works, as it did under calmjs.
      await new Promise((resolve, reject) =>
        (globals.requirejs as AmdRequire)(
          preloaded.map(([id]) => id),
          resolve,
          reject,
        ),
      );
    } else if (plan.legacy) {
      for (const [, key] of preloaded) internals.load(key);
    }
  }
}

globals.__wheelpack__ = new Harness();
