// Lets `npm start` and `npm test` work in a fresh clone: installs and builds whatever is missing or out of date.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';

const modified = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const npm = (...args) => execFileSync(process.execPath, [process.env.npm_execpath, ...args], { stdio: 'inherit' });

try {
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    npm('ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
  }
  const sources = ['src', 'tasks', 'starters'].flatMap((folder) => [
    folder,
    ...fs.readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
  ]);
  const built = modified('lib/src/testing/worker/dom-globals.json');
  if ([...sources, 'tsconfig.json', 'package-lock.json'].some((file) => modified(file) > built)) {
    npm('run', '--silent', 'build');
  }
} catch {
  process.exit(1);
}
