// `npm test`: the linters and type checkers, then the quick tests. With --full, the tests whose titles say [full].
// Other arguments go to mocha. A file that is named runs whole, and without the checks.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const { environment } = await (await import('tsx/esm/api')).tsImport('../test/support/tools.ts', import.meta.url);
const run = (command, ...args) => spawnSync(command, args, { stdio: 'inherit' }).status === 0;
const node = (script, ...args) => run(process.execPath, `node_modules/${script}`, ...args);
const python = (...args) => run(path.join(environment('checks'), 'bin/python'), '-m', ...args);

const full = process.argv.includes('--full');
const given = process.argv.slice(2).filter((arg) => arg !== '--full');
const named = given.some((arg) => arg.endsWith('.ts'));
const totalsFile = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-')), 'totals.json');

const CHECKS = {
  ESLint: () => node('eslint/bin/eslint.js', '--max-warnings=0', '.'),
  Prettier: () => node('prettier/bin/prettier.cjs', '--check', '--log-level=warn', '.'),
  tsc: () => node('typescript/bin/tsc', '--noEmit'),
  ruff: () => python('ruff', 'check', '--quiet', '.'),
  mypy: () => python('mypy', '--no-error-summary'),
};
const checks = Object.entries(named ? {} : CHECKS).map(([name, check]) => {
  const ok = check();
  console.log(`${name}: ${ok ? 'ok' : 'FAILED'}`);
  return ok;
});

const testsOk = node(
  'mocha/bin/mocha.js',
  '--reporter=./test/support/reporter.cjs',
  `--reporter-option=totals=${totalsFile}`,
  '--parallel',
  `--jobs=${Math.min(4, Math.max(2, os.availableParallelism()))}`,
  ...(named ? [] : ['test/**/*.test.ts', '--fgrep=[full]', ...(full ? [] : ['--invert'])]),
  ...given,
);
const {
  passes = 0,
  failures = 0,
  pending = 0,
} = fs.existsSync(totalsFile) ? JSON.parse(fs.readFileSync(totalsFile, 'utf8')) : {};
fs.rmSync(path.dirname(totalsFile), { recursive: true });

const failed = (testsOk && passes > 0 ? 0 : Math.max(1, failures)) + checks.filter((ok) => !ok).length;
console.log(`${passes} passed, ${failed} failed${pending > 0 ? `, ${pending} skipped` : ''}`);
process.exitCode = failed > 0 ? 1 : 0;
