import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, sh } from '../test/support/tools.js';
import { until, Workspace } from '../test/support/workspace.js';
import { measure, median, type Target } from './measure.js';
import { chainWithTests, moduleSource } from './workload.js';

const PACKAGES = `--package=${Array.from({ length: 10 }, (_unused, pack) => `pkg${pack}`).join(',')}`;
const EDITS = 200;
/** Memory is the median over this many edits, since any one reading depends on when garbage was last collected. */
const WINDOW = 11;

/** Edits a module that only its own test depends on, as a person would: once the last edit has been dealt with. */
export async function benchWatch(runs: number): Promise<Target[]> {
  const ws = new Workspace(chainWithTests());
  ws.venv();
  ws.env.PYTHONPATH = ws.path('site');
  const command = [process.execPath, CLI, 'test', PACKAGES];
  const check = (stdout: string): void => assert.match(stdout, /^200 passed, 0 failed$/m);
  const cold = measure(
    '1,000 modules, 200 test files',
    [{ name: 'test, cold', ws, command, check, before: () => ws.remove('.wheelpack') }],
    runs,
  )['test, cold'];

  const run = ws.start(`watch --reporter dot ${PACKAGES}`);
  const seconds: number[] = [];
  const megabytes: number[] = [];
  try {
    await until(
      () => run.stdout.includes('200 passed, 0 failed'),
      () => run.output,
    );
    await sleep(5000);
    for (let edit = 1; edit <= EDITS; edit++) {
      const seen = run.stdout.length;
      const started = performance.now();
      ws.write({ 'site/pkg9/m99.js': `${moduleSource(9, 99)}exports.edit = ${edit};\n` });
      await until(
        () => /^1 passed, 0 failed$/m.test(run.stdout.slice(seen)),
        () => run.output.slice(-2000),
      );
      seconds.push((performance.now() - started) / 1000);
      await until(() => ws.read('.wheelpack/bundle/pkg9.js').includes(`exports.edit = ${edit};`));
      await sleep(300);
      megabytes.push(Number(sh('ps', ['-o', 'rss=', '-p', String(run.child.pid)])) / 976.5625);
    }
  } finally {
    run.child.kill('SIGINT');
    await run.ended;
  }
  const [early, late] = [20, EDITS].map((edit) => median(megabytes.slice(edit - WINDOW, edit)));
  console.log(
    `| watch, from saving to the result | ${median(seconds).toFixed(2)} | ${early.toFixed(0)} after 20 edits, ${late.toFixed(0)} after ${EDITS} | ${EDITS} |`,
  );
  return [
    ['an edit under `watch`, to a cold `test`', median(seconds), cold?.seconds, 0.1],
    ['memory after 200 edits, to that after 20', late, early, 1.25],
  ];
}
