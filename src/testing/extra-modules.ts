// Modules that only tests have: `--setup` scripts, and the results of `--fixture` functions.
import fs from 'node:fs';
import path from 'node:path';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { inBuild, scratchFolder } from '../run/build-folder.js';
import { isFile, realPath } from '../support/disk/files.js';
import { replaceFile } from '../support/disk/write.js';
import { usageError, WheelpackError } from '../support/messages/errors.js';
import { esbuild } from '../support/processes/esbuild.js';
import { runProgram } from '../support/processes/programs.js';
import { ownFile } from '../support/tools.js';
import { unique } from '../support/values/collections.js';
import { literal } from '../support/values/js-literal.js';
import { lastLines } from '../support/values/text.js';
import { esbuildProblems } from '../transpile/esbuild-problems.js';

export interface ExtraModules {
  /** Paths by id. */
  readonly files: ReadonlyMap<string, string>;
  /** The ids to load before the tests. */
  readonly setup: readonly string[];
}

export async function prepareExtraModules(
  inputs: Inputs,
  setupFiles = inputs.context.settings.setup,
): Promise<ExtraModules> {
  const { settings } = inputs.context;
  const files = new Map<string, string>();
  const add = (id: string, code: string): string => {
    const file = inBuild(settings, 'entries', 'extra', `${files.size}.js`);
    replaceFile(file, code);
    files.set(id, file);
    return id;
  };
  for (const fixture of settings.fixture) {
    const [, id, reference] = /^(.+)=([\w.]+:[\w.]+)$/.exec(fixture) ?? [];
    if (id === undefined || reference === undefined) {
      throw usageError(`--fixture takes ID=module:function, not "${fixture}".`);
    }
    add(id, `module.exports = JSON.parse(${literal(await callFixture(reference, inputs))});\n`);
  }
  const setup: string[] = [];
  for (const file of setupFiles) {
    inputs.catalog.reads.add(file);
    checkSetupFile(file);
    const known = inputs.catalog.files.find(
      (source) => path.basename(source.path) === path.basename(file) && realPath(source.path) === realPath(file),
    );
    setup.push(known?.id ?? add(`(setup)/${setup.length}`, await compileSetup(file, inputs)));
  }
  return { files, setup };
}

export function checkSetupFile(file: string): void {
  if (isFile(file)) return;
  throw new WheelpackError('test', { file, message: 'There is no such --setup file.', hint: 'Check the path.' });
}

/** A script from outside the packages takes its relative imports along. Ids and npm names are left to the bundler. */
async function compileSetup(file: string, { catalog }: Inputs): Promise<string> {
  const { build } = esbuild();
  const compile = (format: 'cjs' | 'esm') =>
    build({
      entryPoints: [file],
      bundle: true,
      packages: 'external',
      format,
      write: false,
      // In a bundle `process.env` is an empty object, but a setup script may mean Node's.
      define: { 'process.env': 'globalThis.process.env', 'process.env.NODE_ENV': 'process.env.NODE_ENV' },
      metafile: true,
      logLevel: 'silent',
    });
  try {
    // Only an ES module may wait at its top level.
    const { outputFiles, metafile } = await compile('cjs').catch(() => compile('esm'));
    catalog.reads.add(...Object.keys(metafile.inputs).map((input) => path.resolve(input)));
    return outputFiles[0]?.text ?? '';
  } catch (error) {
    throw new WheelpackError(
      'compile',
      esbuildProblems(error).map((problem) => ({ ...problem, file: path.resolve(problem.file ?? file) })),
    );
  }
}

/** The one place where code of a Python package runs. */
async function callFixture(reference: string, { catalog, context: { settings } }: Inputs): Promise<string> {
  const python = catalog.environment.interpreter?.executable;
  if (!python) {
    throw new WheelpackError('environment', {
      message: '--fixture needs Python, and none was found.',
      hint: 'Pass --python.',
    });
  }
  const trees = catalog.packages
    .filter(({ node }) => node.distribution.sourceRoot !== undefined)
    .flatMap(({ folders }) => folders);
  const roots = unique(
    trees.map((folder) => path.resolve(folder.path, ...folder.importPath.split('/').map(() => '..'))),
  );
  const result = path.join(scratchFolder(settings), 'fixture.json');
  const { ok, output } = await runProgram(
    python,
    ['-B', ownFile('testing/fixture.py'), reference, result, ...roots, settings.workingDir],
    { cwd: settings.workingDir },
  );
  if (ok && isFile(result)) return fs.readFileSync(result, 'utf8');
  throw new WheelpackError('test', {
    message: `The fixture ${reference} failed:\n${lastLines(output, 12)}`,
    hint: 'It must be a function with no arguments, whose result json.dumps accepts.',
  });
}
