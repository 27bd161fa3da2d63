// The `test` script of a project that builds with its own tools, for a runner that we do not know. It is one test.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { FrontEnd } from '../../own-build/front-end.js';
import { allTools, npmTools } from '../../own-build/provide.js';
import { flagOf } from '../../run/options.js';
import { usageError } from '../../support/messages/errors.js';
import { lastLines } from '../../support/values/text.js';
import { unlistedFile } from '../host/modules.js';
import { selection } from '../selection.js';
import type { Runner } from './runner.js';
import type { SuiteWork } from './suite-work.js';

const IMPOSSIBLE = ['grep', 'coverage', 'setup', 'fixture'] as const;

export const runOwnScript: Runner<SuiteWork> = async ({ suite, inputs, choose, onStart }, listener, context) => {
  const { settings } = context;
  const { root, owner } = suite;
  const flag = IMPOSSIBLE.find((name) => [settings[name] || []].flat().length > 0);
  if (flag) {
    const message = `${flagOf(flag)} does not work with the test script of ${owner.name}, whose runner wheelpack only starts.`;
    throw usageError(message, "Leave it out, and put the runner's own flags after --.");
  }
  const manifest = path.join(root, 'package.json');
  const id = path.relative(settings.workingDir, manifest);
  const [build] = owner.ownBuilds;
  if (!build || choose([{ ...unlistedFile(manifest), id, package: owner.name, kind: 'test' }]).length === 0) return;

  await onStart();
  const frontEnd = new FrontEnd({ ...build, folder: root, scripts: ['test'], command: undefined });
  const lists = selection()?.mode === 'list';
  const toolchain = await (lists
    ? npmTools(frontEnd, context)
    : allTools(frontEnd, inputs.catalog.environment, context));
  const { command } = toolchain.manager;
  const [lane, test] = [{ id: root }, { file: id, suites: [], title: `${command} run test` }];
  if (lists) return listener({ type: 'result', result: { ...test, state: 'skipped', duration: 0 } }, lane);
  const args =
    settings.runnerArgs.length > 0 && command === 'npm' ? ['--', ...settings.runnerArgs] : settings.runnerArgs;
  const started = Date.now();
  const { ok, output } = await toolchain.run([command, 'run', 'test', ...args], root, {
    // Without it, some runners go on to watch.
    env: { CI: process.env.CI ?? 'true' },
    onOutput: (text) => listener({ type: 'output', text }, lane),
  });
  const outcome = ok
    ? { state: 'passed' as const }
    : { state: 'failed' as const, error: { message: lastLines(stripVTControlCharacters(output), 30) } };
  listener({ type: 'result', result: { ...test, duration: Date.now() - started, ...outcome } }, lane);
};
