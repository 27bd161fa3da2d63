// `npm test`: ESLint and Prettier on all code, tsc on the source, then the tests. Arguments go to mocha.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';

const run = (script, ...args) =>
  spawnSync(process.execPath, [`node_modules/${script}`, ...args], { stdio: 'inherit' }).status === 0;
const given = process.argv.slice(2);
const totalsFile = '.cache/totals.json';

const checks = [
  ['ESLint', 'eslint/bin/eslint.js', '--max-warnings=0', '.'],
  ['Prettier', 'prettier/bin/prettier.cjs', '--check', '--log-level=warn', '.'],
  ['tsc', 'typescript/bin/tsc', '--noEmit'],
].map(([name, ...command]) => {
  const ok = run(...command);
  console.log(`${name}: ${ok ? 'ok' : 'FAILED'}`);
  return ok;
});

fs.rmSync(totalsFile, { force: true });
const jobs = ['--parallel', `--jobs=${Math.min(4, Math.max(2, os.availableParallelism()))}`];
const files = given.some((arg) => arg.endsWith('.ts')) ? [] : ['test/**/*.test.ts'];
const testsOk = run(
  'mocha/bin/mocha.js',
  '--reporter=./test/support/reporter.cjs',
  `--reporter-option=totals=${totalsFile}`,
  ...jobs,
  ...files,
  ...given,
);
const {
  passes = 0,
  failures = 0,
  pending = 0,
} = fs.existsSync(totalsFile) ? JSON.parse(fs.readFileSync(totalsFile, 'utf8')) : {};

const failed = (testsOk && passes > 0 ? 0 : Math.max(1, failures)) + checks.filter((ok) => !ok).length;
console.log(`${passes} passed, ${failed} failed${pending > 0 ? `, ${pending} skipped` : ''}`);
process.exitCode = failed > 0 ? 1 : 0;
