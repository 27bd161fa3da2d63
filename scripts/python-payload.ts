// `python-payload.ts FOLDER` writes there the npm package as the Python distribution carries it: the built code, a
// launcher that needs no npm package, and a lock file for each part of the dependencies.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { lockOfPart, PARTS } from '../src/npm/tools/own-parts.js';
import { filesBelow } from '../src/support/disk/files.js';
import { fingerprint } from '../src/support/values/hash.js';

interface Locked {
  name?: string;
  version: string;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
}

if (process.argv[2] === undefined) {
  console.error('Name the folder to write to: npm run build:python -- FOLDER');
  process.exit(2);
}
const target = path.resolve(process.argv[2]);
process.chdir(path.join(import.meta.dirname, '..'));
const read = (file: string): string => fs.readFileSync(file, 'utf8');
const manifest = JSON.parse(read('package.json'));
const locked: Record<string, Locked> = JSON.parse(read('package-lock.json')).packages;

/** Where Node finds `name` for the package at `place`. */
function placeOf(name: string, place = ''): string {
  const inside = path.posix.join(place, 'node_modules', name);
  if (locked[inside]) return inside;
  if (place === '') throw new Error(`package-lock.json lacks ${name}.`);
  return placeOf(name, place.slice(0, Math.max(0, place.lastIndexOf('/node_modules/'))));
}

const exact = (names: string[]): object => Object.fromEntries(names.map((one) => [one, locked[placeOf(one)].version]));

/** Its path in a registry. Without an address, npm first downloads each package's whole history. */
function tarballOf(place: string): string {
  const { name = place.replace(/^.*node_modules\//, ''), version } = locked[place];
  return `${name}/-/${path.posix.basename(name)}-${version}.tgz`;
}

function lockOf(names: string[]): object {
  const places = new Set(names.map((name) => placeOf(name)));
  for (const place of places) {
    const { dependencies, optionalDependencies, peerDependencies = {}, peerDependenciesMeta } = locked[place];
    const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta?.[name]?.optional);
    for (const name of [...Object.keys({ ...dependencies, ...optionalDependencies }), ...peers]) {
      places.add(placeOf(name, place));
    }
  }
  const entries = [...places].sort().map((place) => [place, { ...locked[place], resolved: tarballOf(place) }]);
  return { lockfileVersion: 3, packages: { '': { dependencies: exact(names) }, ...Object.fromEntries(entries) } };
}

function write(file: string, contents: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, contents);
}

fs.cpSync('lib', path.join(target, 'lib'), { recursive: true, filter: (file) => !/\.d\.c?ts$/.test(file) });
fs.cpSync('lib/src/runtime', path.join(target, 'lib/src/runtime'), { recursive: true });
for (const name of ['schema.json', 'LICENSE']) fs.copyFileSync(name, path.join(target, name));

const names = Object.keys(manifest.dependencies);
const partOf = (name: string): string | undefined => Object.keys(PARTS).find((part) => PARTS[part].holds.test(name));
for (const part of Object.keys(PARTS)) {
  write(lockOfPart(target, part), JSON.stringify(lockOf(names.filter((name) => partOf(name) === part))));
}

// These two run before anything is installed, so they hold what they import.
const STANDALONE = {
  'src/command/launch.ts': 'launch.js',
  'src/support/processes/guard.ts': 'lib/src/support/processes/guard.js',
};
for (const [source, name] of Object.entries(STANDALONE)) {
  const options = { bundle: true, platform: 'node', format: 'esm', write: false, metafile: true } as const;
  const { outputFiles, metafile } = await build({ ...options, entryPoints: [source] });
  const held = new Set(Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []));
  const licences = [...held].flatMap((folder) =>
    fs
      .readdirSync(folder)
      .flatMap((file) => (/^licen[cs]e/i.test(file) ? `/* ${folder}\n${read(`${folder}/${file}`)}*/\n` : [])),
  );
  const prelude = "const require = (await import('node:module')).createRequire(import.meta.url);\n";
  write(path.join(target, name), [held.size > 0 ? prelude : '', outputFiles[0].text, ...licences].join(''));
}

function digestOf(folder: string): string {
  const files = filesBelow(folder).sort();
  return fingerprint(files.flatMap((name) => [name, fs.readFileSync(path.join(folder, name))])).slice(0, 12);
}

const { name, version, license, type, engines, exports } = manifest;
const digests = { packages: digestOf(path.join(target, 'parts')), code: `${version}-${digestOf(target)}` };
const carried = { name, version, license, type, engines, exports, dependencies: exact(names.filter(partOf)), digests };
write(path.join(target, 'package.json'), JSON.stringify(carried, null, 2));
