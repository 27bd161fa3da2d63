// A program: reads the project's Jest configuration as its own Jest does, adds ours, and runs that Jest.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { STRAY_ONLY } from '../../../runtime/testing/protocol.js';
import { configureProject, type Configuration } from './jest-project.js';
import lookup from './lookup.cjs';

const { order } = lookup;
const { root, extra, scratch } = order;
const ours = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const from = (...names: string[]): NodeJS.Require =>
  names.reduce(
    (load, name) => createRequire(load.resolve(name)),
    createRequire(path.join(order.runner, 'package.json')),
  );
const ofConfig = from('jest-cli', 'jest-config');

async function readConfiguration(): Promise<Configuration | undefined> {
  if (extra.configuration === undefined) return undefined;
  const { readInitialOptions } = from('jest-cli')('jest-config') as {
    readInitialOptions?(file: string): Promise<{ config: Configuration }>;
  };
  if (readInitialOptions) return (await readInitialOptions(extra.configuration)).config;
  return (ofConfig('./readConfigFileAndSetRootDir') as { default(file: string): Promise<Configuration> }).default(
    extra.configuration,
  );
}

/** Jest has no setting for this. */
const FORBID_ONLY = `function refuse() { throw new Error(${JSON.stringify(STRAY_ONLY.message)}); }
refuse.each = refuse.failing = refuse;
globalThis.fit = globalThis.fdescribe = it.only = describe.only = refuse;
if (it.concurrent) it.concurrent.only = refuse;
`;

const own = await readConfiguration();
const forbidOnly = path.join(scratch, 'forbid-only.cjs');
fs.writeFileSync(forbidOnly, FORBID_ONLY);
const babelJest = ofConfig.resolve('babel-jest');
const parts = { babelJest, afterEnv: order.forbidOnly ? [forbidOnly] : [], ours };
const top = configureProject(own, root, parts);
const rootDir = String(top.configuration.rootDir);
const projects = (own?.projects as (string | Configuration)[] | undefined)?.map((project) =>
  typeof project === 'string'
    ? project
    : configureProject(
        { ...project, rootDir: path.resolve(rootDir, String(project.rootDir ?? '.').replace('<rootDir>', '.')) },
        rootDir,
        parts,
      ).configuration,
);
const sequencer = own?.testSequencer ? top.locate(String(own.testSequencer)) : ofConfig.resolve('@jest/test-sequencer');
process.env.WHEELPACK_JEST = JSON.stringify({ ...top.settings, babelJest, sequencer });

const file = path.join(scratch, 'jest.config.json');
fs.writeFileSync(
  file,
  JSON.stringify({
    ...top.configuration,
    projects,
    testSequencer: ours('jest-sequencer.cjs'),
    reporters: [ours('jest-reporter.cjs')],
    watchPlugins: undefined,
    collectCoverage: order.coverage,
    coverageProvider: 'babel',
    coverageReporters: ['none'],
    coverageDirectory: path.join(scratch, 'coverage'),
    collectCoverageFrom: undefined,
    coverageThreshold: undefined,
    verbose: false,
  }),
);
const flags = {
  config: file,
  // Without it, Jest writes each snapshot that it does not find.
  ci: true,
  watchman: false,
  passWithNoTests: true,
  // Timers that tests left open must not hold up the run.
  forceExit: true,
  testNamePattern: order.grep,
  testTimeout: order.timeout,
  maxWorkers: order.args.some((arg) => /^(-i|--runInBand)$/.test(arg)) ? undefined : order.jobs,
};
const args = Object.entries(flags).flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`));
// The configuration that they name has been read into ours.
const isConfig = (arg = ''): boolean => arg === '--config' || arg === '-c';
const theirs = order.args.filter((arg, index) => !isConfig(arg.split('=')[0]) && !isConfig(order.args[index - 1]));
// Jest 30 looks for a configuration in its project's folder even so, and fails if that has no package.json.
const project = fs.existsSync(path.join(root, 'package.json')) ? undefined : file;
await (from()('jest-cli') as { run(args: string[], project?: string): Promise<void> }).run(
  [...args, ...theirs],
  project,
);
