// Compiles src/ and tasks/ into lib/. Types are checked by `npm test`, since an install from git runs this too.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { JSDOM } from 'jsdom';

process.chdir(fs.realpathSync(new URL('..', import.meta.url)));
fs.rmSync('lib', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck'], {
    stdio: 'inherit',
  });
} catch {
  process.exit(1);
}

// Node loads each ES module on its own, which is slow, so the code that every command starts with is joined into
// fewer files. What runs in other processes or in browsers stays as tsc wrote it.
const APART =
  /^lib\/src\/(runtime\/|testing\/worker\/|bundle\/(config|styles\/less)-worker|support\/(processes\/guard|values\/escape|disk\/rename)|own-build\/(keeper|put-back)|adopt\/(compare\/page\/|old-build\/configuration-witness))/;
const compiled = fs.readdirSync('lib', { recursive: true }).map((name) => `lib/${name}`.replaceAll('\\', '/'));
const joined = compiled.filter((file) => file.endsWith('.js') && !APART.test(file));
const isLoader = (file) => file.includes('/loaders/') && fs.readFileSync(file, 'utf8').includes('export default');
const options = {
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  outdir: 'lib/src',
  write: false,
};

// esbuild makes a chunk for each set of importers. If all else imports what every build needs, that is one chunk.
const CLI = 'lib/src/command/cli.js';
const ALWAYS = ['tasks/index', 'src/command/suite', 'src/run/settings', 'src/command/help'].map(
  (name) => `lib/${name}.js`,
);
const { inputs } = (await build({ ...options, entryPoints: ALWAYS, metafile: true })).metafile;
const core = new Set(ALWAYS);
for (const file of core) {
  for (const { path, kind, external } of inputs[file].imports) {
    if (kind === 'import-statement' && !external) core.add(path);
  }
}
for (const file of joined.filter((name) => !core.has(name) && name !== CLI)) {
  fs.appendFileSync(file, ALWAYS.map((name) => `import ${JSON.stringify(fs.realpathSync(name))};\n`).join(''));
}
const entryPoints = [
  { in: CLI, out: 'cli' },
  ...['lib/src/index.js', ...joined.filter(isLoader)].map((file) => ({
    in: file,
    out: file.slice('lib/src/'.length, -3),
  })),
];
const { outputFiles } = await build({ ...options, entryPoints, splitting: true, chunkNames: 'chunks/[name]-[hash]' });
for (const file of joined) fs.rmSync(file);
fs.mkdirSync('lib/src/chunks');
for (const { path, contents } of outputFiles) fs.writeFileSync(path, contents);

fs.cpSync('src', 'lib/src', {
  recursive: true,
  filter: (file) => !file.includes('__pycache__') && !/\.c?ts$/.test(file),
});
fs.cpSync('starters', 'lib/src/starters', { recursive: true, filter: (file) => !file.includes('__pycache__') });
fs.chmodSync('lib/src/cli.js', 0o755);

// The names on jsdom's window, so that a test process can offer them without loading jsdom.
const { window } = new JSDOM('', { url: 'http://localhost/', pretendToBeVisual: true });
const names = [...Object.getOwnPropertyNames(window), 'addEventListener', 'removeEventListener', 'dispatchEvent'];
fs.writeFileSync(
  'lib/src/testing/worker/dom-globals.json',
  JSON.stringify(names.filter((name) => !name.startsWith('_')).sort()),
);
window.close();
