// Compiles src/ and tasks/ into lib/, which is also the type check of the source.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { JSDOM } from 'jsdom';

process.chdir(fs.realpathSync(new URL('..', import.meta.url)));
fs.rmSync('lib', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
fs.cpSync('src', 'lib/src', {
  recursive: true,
  filter: (file) => !file.includes('__pycache__') && !/\.c?ts$/.test(file),
});
fs.chmodSync('lib/src/cli.js', 0o755);

// The names on jsdom's window, so that a test process can offer them without loading jsdom.
const { window } = new JSDOM('', { url: 'http://localhost/', pretendToBeVisual: true });
const names = [...Object.getOwnPropertyNames(window), 'addEventListener', 'removeEventListener', 'dispatchEvent'];
fs.writeFileSync(
  'lib/src/testing/worker/dom-globals.json',
  JSON.stringify(names.filter((name) => !name.startsWith('_')).sort()),
);
window.close();
