import assert from 'node:assert';
import fs from 'node:fs';
import { findProgram } from '../src/support/processes/programs.js';
import { CLI, environment } from '../test/support/tools.js';
import { Workspace } from '../test/support/workspace.js';
import { measure, type Target } from './measure.js';
import { calmjsPeer } from './peers.js';

const REGISTRIES = '--source-registry=calmjs.module,nunja.mold,nunja.mold.testing';

/** Both start with their npm packages installed, and with nothing else. */
export async function benchNunja(runs: number): Promise<Target[]> {
  const ws = new Workspace();
  const flags = ['--python', environment('nunja'), '--package', 'nunja', REGISTRIES];
  await ws.ok('npm-manifest', ...flags);
  const cold = (): void => ['modules', 'bundle', 'entries', 'cache'].forEach((name) => ws.remove(`.wheelpack/${name}`));

  // PhantomJS cannot be installed with install scripts off, so calmjs gets a headless Chromium.
  const chromium = process.env.CHROME_BIN ?? findProgram('chromium') ?? findProgram('google-chrome');
  const calmjs = chromium && calmjsPeer();
  const quiet =
    '--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run';
  const old = new Workspace({
    'google-chrome': `#!/bin/sh\nexec '${chromium}' --headless --remote-debugging-port=0 ${quiet} ${process.getuid?.() === 0 ? '--no-sandbox' : ''} "$@"\n`,
  });
  fs.chmodSync(old.path('google-chrome'), 0o755);
  // calmjs passes no CHROME_BIN on to karma.
  old.env.PATH = `${old.root}:${old.environment().PATH}`;
  if (calmjs) fs.symlinkSync(calmjs.nodeModules, old.path('node_modules'));

  const figures = measure(
    "nunja's 25 tests",
    [
      {
        name: 'wheelpack test, cold, in Node',
        ws,
        before: cold,
        command: [process.execPath, CLI, 'test', ...flags],
        check: (stdout) => assert.match(stdout, /^25 passed, 0 failed$/m),
      },
      {
        name: 'calmjs karma -T webpack',
        ws: old,
        command: calmjs && [calmjs.command, 'karma', '-T', '--browser=Chrome', 'webpack', '-w', 'nunja', REGISTRIES],
        check: (stdout) => assert.match(stdout, /25 of 25/),
      },
    ],
    runs,
  );
  return [
    [
      "nunja's tests, to calmjs",
      figures['wheelpack test, cold, in Node']?.seconds,
      figures['calmjs karma -T webpack']?.seconds,
      0.5,
    ],
  ];
}
