// `npm test`: the linters and type checkers, then the quick tests, Python's too. With --full, the tests whose
// titles say [full], and with --wide, those that say [wide].
// Other arguments go to mocha. A file that is named runs whole, and without the checks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const { environment } = await (await import('tsx/esm/api')).tsImport('../test/support/tools.ts', import.meta.url);
const run = async (command, ...args) => (await once(spawn(command, args, { stdio: 'inherit' }), 'close'))[0] === 0;
const node = (script, ...args) => run(process.execPath, `node_modules/${script}`, ...args);
const pythonOf = (name) => path.join(environment(name), 'bin/python');
const python = (...args) => run(pythonOf('checks'), '-m', ...args);

const SELECTIONS = { '--wide': ['--fgrep=[wide]'], '--full': [String.raw`--grep=^(?!.*\[wide]).*\[full]`] };
const selection = Object.entries(SELECTIONS).find(([flag]) => process.argv.includes(flag))?.[1];
const full = selection !== undefined;
const given = process.argv.slice(2).filter((arg) => !Object.hasOwn(SELECTIONS, arg));
const named = given.some((arg) => arg.endsWith('.ts'));
const totalsFile = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-')), 'totals.json');

const CHECKS = {
  ESLint: () => node('eslint/bin/eslint.js', '--max-warnings=0', '.'),
  Prettier: () => node('prettier/bin/prettier.cjs', '--check', '--log-level=warn', '.'),
  tsc: () => node('typescript/bin/tsc', '--noEmit'),
  ruff: () => python('ruff', 'check', '--quiet', '.'),
  mypy: () => python('mypy', '--no-error-summary', '--python-executable', pythonOf('distribution')),
};
// These run beside the tests, which start by waiting for installs.
const checking = Promise.all(
  Object.entries(named ? {} : CHECKS).map(async ([name, check]) => {
    const ok = await check();
    console.log(`${name}: ${ok ? 'ok' : 'FAILED'}`);
    return ok;
  }),
);

/** The tests in python/tests. */
async function runPytest() {
  const report = path.join(path.dirname(totalsFile), 'pytest.xml');
  const ok = await run(
    pythonOf('distribution'),
    '-B',
    '-m',
    'pytest',
    '--quiet',
    `--junitxml=${report}`,
    'python/tests',
  );
  const text = fs.existsSync(report) ? fs.readFileSync(report, 'utf8') : '';
  const total = (name) => Number(new RegExp(`<testsuite [^>]*\\b${name}="(\\d+)"`).exec(text)?.[1] ?? 0);
  const [broken, skipped] = [total('failures') + total('errors'), total('skipped')];
  return { passed: total('tests') - broken - skipped, failed: ok ? 0 : Math.max(1, broken), skipped };
}
const inPython = full || given.length > 0 ? { passed: 0, failed: 0, skipped: 0 } : await runPytest();

const testsOk = await node(
  'mocha/bin/mocha.js',
  '--reporter=./test/support/reporter.cjs',
  `--reporter-option=totals=${totalsFile}`,
  '--parallel',
  // The full suites often wait for a registry.
  `--jobs=${Math.min(4, Math.max(2, os.availableParallelism())) + Number(full)}`,
  ...(named ? [] : ['test/**/*.test.ts', ...(selection ?? [String.raw`--grep=\[(full|wide)]`, '--invert'])]),
  ...given,
);
const {
  passes = 0,
  failures = 0,
  pending = 0,
} = fs.existsSync(totalsFile) ? JSON.parse(fs.readFileSync(totalsFile, 'utf8')) : {};
fs.rmSync(path.dirname(totalsFile), { recursive: true });

const checks = await checking;
const failed =
  (testsOk && passes > 0 ? 0 : Math.max(1, failures)) + inPython.failed + checks.filter((ok) => !ok).length;
const skipped = pending + inPython.skipped;
console.log(`${passes + inPython.passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed > 0 ? 1 : 0;
