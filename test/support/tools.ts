// The real tools that tests use. They are installed once, in .cache/.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { realPath } from '../../src/support/disk/files.js';
import { findProgram } from '../../src/support/processes/programs.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/[\\/]$/, '');
export const CLI = path.join(ROOT, 'lib/src/cli.js');
export const CACHE = realPath(path.join(ROOT, '.cache'));

export function sh(command: string, args: string[], options = {}) {
  return execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e9, ...options });
}

export const PYTHON = sh('python3', ['-c', 'import sys; print(sys.executable)']).trim();

/** Every Python from 3.8 on that pyenv or the path has, by its minor version. */
export function pythons() {
  const pyenv = path.join(process.env.PYENV_ROOT ?? path.join(os.homedir(), '.pyenv'), 'versions');
  const found = new Map<string, string>();
  for (let minor = 8; minor < 20; minor++) {
    const installed = fs.existsSync(pyenv) && fs.readdirSync(pyenv).find((name) => name.startsWith(`3.${minor}.`));
    const python = installed ? path.join(pyenv, installed, 'bin/python') : findProgram(`python3.${minor}`);
    if (python && (installed || !python.includes('shims'))) found.set(`3.${minor}`, python);
  }
  return found;
}

const ENVIRONMENTS = {
  checks: ['ruff', 'mypy'],
  distribution: ['pytest', 'hatchling', 'tomli'],
  tools: [
    'pip',
    'uv',
    'packaging>=26',
    'build',
    'installer',
    'twine',
    'flask',
    'django',
    'django-webpack-loader',
    'poetry',
  ],
  nunja: ['nunja==0.1.0', 'setuptools<81'],
  calmjs: ['setuptools<81', 'wheel', 'calmjs', 'calmjs.dev', 'calmjs.webpack', 'calmjs.rjs', 'nunja==0.1.0'],
};

/** The folder of a virtual environment with those packages. calmjs.webpack imports only on an older Python. */
export function environment(name: keyof typeof ENVIRONMENTS) {
  const python = name === 'calmjs' ? pythons().get('3.9') : PYTHON;
  if (!python) return undefined;
  const folder = path.join(CACHE, name);
  const stamp = path.join(folder, 'installed.txt');
  const wanted = [folder, python, ...ENVIRONMENTS[name]].join('\n');
  if (!fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== wanted) {
    sh(python, ['-m', 'venv', '--clear', folder]);
    sh(path.join(folder, 'bin/python'), [
      '-m',
      'pip',
      'install',
      '--quiet',
      '--upgrade',
      '--no-compile',
      ...ENVIRONMENTS[name],
    ]);
    fs.writeFileSync(stamp, wanted);
  }
  return folder;
}

export const tool = (name: string) => path.join(CACHE, 'tools/bin', name);

/** Skips a test that cannot run here, and says so where it cannot be missed. */
export function need<T>(test: Mocha.Context, thing: T | undefined, what: string): T {
  if (thing) return thing;
  console.warn(`\n!!! SKIPPED "${test.test?.fullTitle()}": it needs ${what}.\n`);
  test.skip();
}

/**
 * Node 20 parses NODE_EXTRA_CA_CERTS at each start, and containers often name the system's whole bundle. This gives a
 * file of those that Node lacks.
 */
export function withoutKnownCertificates(bundle: string) {
  const bare = (pem: string) => pem.replace(/\s/g, '');
  const known = new Set(tls.rootCertificates.map(bare));
  const all = fs.readFileSync(bundle, 'utf8').match(/-----BEGIN [^]*?-----END [^\n]*/g) ?? [];
  const file = path.join(CACHE, 'certificates.pem');
  const text = all.filter((pem) => !known.has(bare(pem))).join('\n');
  // Another run may be reading it.
  if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8') !== text) fs.writeFileSync(file, text);
  return file;
}
