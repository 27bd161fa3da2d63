import type { Inputs, Shipped } from '../bundle/engine/bundler-job.js';
import type { Compiled } from '../bundle/engine/compile.js';
import { isForCalmjs, type SourceFile } from '../catalog/model.js';
import { parseShard } from '../run/settings.js';
import { SCRIPTS, type TestPlan } from '../runtime/testing/protocol.js';
import { readBytes } from '../support/disk/files.js';
import { sortedBy } from '../support/values/collections.js';
import type { Coverage } from './coverage.js';
import { prepareExtraModules, type ExtraModules } from './extra-modules.js';
import { isUnderCi, type Scripts } from './runners/runner.js';
import { cachedScripts, type TestScripts } from './script-cache.js';
import { supportScripts } from './scripts.js';
import { isSelected, selection, titlePattern } from './selection.js';
import type { Subject } from './subjects.js';
import { findSuites, type Suite } from './suites.js';
import { compileTests } from './test-bundle.js';
import { hideNodeFromModule } from './worker/node-globals.js';

const DEFAULT_TIMEOUT_MS = 2000;

export interface Request {
  readonly files: readonly SourceFile[];
  /** Artifacts to take the modules from, in load order. None: the sources. */
  readonly subjects: readonly Subject[];
  readonly inBrowser: boolean;
  readonly coverage?: Coverage;
  readonly shipped?: Shipped;
}

/** All that a runner needs. `plan` names every file. */
export interface Prepared {
  readonly plan: TestPlan;
  readonly scripts: Scripts;
  /** A watcher always has it. */
  readonly compiled?: Compiled;
}

/** The files that go into a test bundle, and the suites of other runners. */
export function testsOf(
  { stage, catalog, context }: Inputs,
  packages = catalog.tested,
): { bundled: SourceFile[]; suites: Suite[] } {
  const { suites } = findSuites(packages, catalog, context.settings);
  const apart = new Set(suites.flatMap(({ files }) => files.map(({ id }) => id)));
  const others = catalog.tested.filter((one) => !packages.includes(one)).map(({ name }) => name);
  const tests = stage.files
    .filter(({ source, standing }) => source.kind === 'test' && standing === 'listed')
    .map(({ source }) => source)
    .filter((source) => !others.includes(source.package) && !apart.has(source.id));
  // A file that two registries name is one test file.
  return { bundled: sortedBy(new Map(tests.map((source) => [source.place, source])).values(), ({ id }) => id), suites };
}

/** Picks this machine's part of the test files, from one list after another. */
export function sharder(shard: string | undefined): {
  pick(files: readonly SourceFile[]): SourceFile[];
  seen(): number;
} {
  const { index, count } = parseShard(shard ?? '') ?? { index: 1, count: 1 };
  let position = 0;
  return {
    pick: (files) => files.filter(() => position++ % count === index - 1).filter(isSelected),
    seen: () => position,
  };
}

const extrasByRun = new WeakMap<Inputs['stage'], Promise<ExtraModules>>();

export async function prepareTests(
  { files, subjects, inBrowser, coverage, shipped }: Request,
  inputs: Inputs,
): Promise<Prepared> {
  const { settings, log } = inputs.context;
  const amd =
    subjects.length > 0
      ? subjects.some(({ format }) => format === 'amd') ||
        (settings.artifact.length > 0 && settings.format[0] === 'amd')
      : settings.format[0] === 'amd';
  const legacy = inputs.stage.files.some(({ source }) => source.kind === 'test' && isForCalmjs(source));
  const extras = extrasByRun.get(inputs.stage) ?? prepareExtraModules(inputs);
  extrasByRun.set(inputs.stage, extras);

  const build = {
    files: files.map(({ id }) => id),
    extras: await extras,
    amd,
    // A library's development and production builds do not mix.
    production: subjects.some(({ minified }) => minified),
    everyModule: amd || legacy || subjects.length > 0,
    supplied: subjects.flatMap(({ externals }) => externals),
    instrumenter: coverage,
    shipped,
  };
  let compiled: Compiled | undefined;
  const make = async (): Promise<TestScripts> => {
    const [bundle, support] = await Promise.all([compileTests(build, inputs), supportScripts(inputs, inBrowser, amd)]);
    const { files: parts, warnings, cacheable } = (compiled = bundle);
    return {
      scripts: new Map([...support, ...parts.map(({ name, contents }) => [name, contents] as const)]),
      warnings,
      cacheable,
    };
  };
  const extraFiles = [...build.extras.files.values()].map((file) => readBytes(file));
  const particulars = [{ ...build, instrumenter: Boolean(coverage) }, inBrowser, settings.framework, ...extraFiles];
  // Apart, so that `artifact` does not cost the next `test` its cache.
  const slot = shipped ? 'tests-shipped' : 'tests';
  const made = await log.progress('bundling the tests', () => cachedScripts(slot, particulars, inputs, make));
  made.warnings.forEach((warning) => log.warn(warning));

  const scripts = new Map(made.scripts);
  const artifacts = subjects.map(({ main, format, files: parts, path }, index) => {
    const script = `artifact-${index}/${main}`;
    for (const { name, contents } of parts) {
      const isModule = format === 'esm' && !inBrowser && /^(?!assets\/).*\.m?js$/.test(name);
      scripts.set(
        `artifact-${index}/${name}`,
        isModule ? Buffer.from(hideNodeFromModule(contents.toString())) : contents,
      );
    }
    if (coverage && settings.coverArtifact && path !== undefined) {
      scripts.set(script, Buffer.from(coverage.apply(scripts.get(script)?.toString() ?? '', undefined, path).code));
      scripts.delete(`${script}.map`);
    }
    return { script, format, global: main.replace(/^.*\/|(\.[\da-f]{12})?\.js$/g, '') };
  });
  const plan: TestPlan = {
    framework: settings.framework === 'jasmine' ? 'jasmine' : 'mocha',
    files: build.files,
    grep: titlePattern(settings),
    mode: selection()?.mode,
    bail: settings.bail,
    timeout: settings.timeout ?? DEFAULT_TIMEOUT_MS,
    forbidOnly: isUnderCi(),
    amd,
    legacy,
    artifacts,
    shipped: scripts.has(SCRIPTS.shipped),
    strict:
      subjects.length > 0 &&
      subjects.every(({ path }) => path !== undefined) &&
      settings.sourcepathMethod !== 'explicit',
  };
  return { plan, scripts, compiled };
}
