// Real package managers in the versions that users have, and projects locked with them.
import fs from 'node:fs';
import path from 'node:path';
import { CACHE, ROOT, sh } from './tools.js';
import type { Workspace } from './workspace.js';

const DOWNLOADED = {
  'npm 10': ['npm@10.9.11'],
  'npm 12': ['node@24.9.0', 'npm@12.2.3'],
  'pnpm 8': ['pnpm@8.15.9'],
  'pnpm 11': ['node@24.9.0', 'pnpm@11.29.1'],
  'pnpm 12': ['node@24.9.0', 'pnpm@12.29.0'],
  'yarn 4': ['@yarnpkg/cli-dist@4.18.1'],
};
export type Manager = keyof typeof DOWNLOADED | 'npm' | 'pnpm 10' | 'yarn 1';

function binOf(manager: Manager) {
  const packages = DOWNLOADED[manager];
  if (!packages) return path.join(ROOT, 'node_modules/.bin');
  const folder = path.join(CACHE, 'managers', packages.join('+').replaceAll('/', '-'));
  if (!fs.existsSync(folder)) {
    fs.mkdirSync(path.dirname(folder), { recursive: true });
    const partial = fs.mkdtempSync(`${folder}.`);
    sh('npm', [
      'install',
      '--prefix',
      partial,
      '--engine-strict=false',
      '--dangerously-allow-all-scripts',
      ...packages,
    ]);
    try {
      fs.renameSync(partial, folder);
    } catch {
      fs.rmSync(partial, { recursive: true }); // The other worker was quicker.
    }
  }
  return path.join(folder, 'node_modules/.bin');
}

/** Puts a manager on the workspace's path, and gives its command. */
export function use(ws: Workspace, manager: Manager) {
  if (manager !== 'npm') ws.env.PATH = [binOf(manager), ws.environment().PATH].join(path.delimiter);
  return manager.split(' ')[0];
}

/** Installs as a developer would, with a manager that is gone from the path afterwards. */
export async function lockWith(ws: Workspace, manager: Manager, folder: string, ...flags: string[]) {
  const before = { ...ws.env };
  const command = use(ws, manager);
  if (manager === 'yarn 4') {
    ws.write({ [`${folder}/yarn.lock`]: '' });
    ws.env.YARN_NPM_REGISTRY_SERVER = sh('npm', ['config', 'get', 'registry']).trim();
  }
  await ws.exec(
    command,
    ['install', manager === 'yarn 4' ? '--mode=update-lockfile' : '--ignore-scripts', ...flags],
    folder,
  );
  ws.env = before;
}

/** Builds the package `shop`, and gives what its module `a` exports. */
export async function built(ws: Workspace, flags = '') {
  await ws.ok(`artifact --no-lint ${flags}`);
  return ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a')");
}

/** Makes NAME.tgz of a package whose index.js exports `value`. */
export function pack(ws: Workspace, name: string, value: string, manifest = {}) {
  ws.write({
    'packed/package/package.json': { name, version: '1.0.0', ...manifest },
    'packed/package/index.js': `module.exports = '${value}';`,
  });
  sh('tar', ['czf', ws.path(`${name}.tgz`), '-C', ws.path('packed'), 'package']);
}
