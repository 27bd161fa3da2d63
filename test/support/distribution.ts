// The Python distribution, built from this checkout. Nothing here may look for `wheelpack` in an index.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PYTHON, ROOT, tool } from './tools.js';
import { Workspace } from './workspace.js';

/** Builds the wheel, by way of the sdist, and gives its path. */
export async function buildWheel() {
  const ws = new Workspace();
  await ws.exec(tool('uv'), ['build', '--python', PYTHON, '--out-dir', ws.root, path.join(ROOT, 'python')]);
  return ws.path(ws.list('.').find((name) => name.endsWith('.whl')));
}

export const requirementOn = (wheel: string) => `wheelpack @ ${pathToFileURL(wheel)}`;

/** Makes an environment beside the workspace, and gives its folder of commands. */
export async function makeEnvironment(ws: Workspace, requirements: string[], name = 'env', python = PYTHON) {
  const folder = ws.path('..', name);
  await ws.exec(tool('uv'), ['venv', '--no-project', '--python', python, folder], '..');
  if (requirements.length > 0) await ws.exec(tool('uv'), ['pip', 'install', '--python', folder, ...requirements], '..');
  return path.join(folder, 'bin');
}

/** Gives `package` something to build a wheel with, which the machine may lack. */
export function withUv(ws: Workspace) {
  ws.env.PATH = [path.dirname(tool('uv')), ws.environment().PATH].join(path.delimiter);
  return ws;
}

/** Leaves the workspace a path with the system's commands and Python, but no Node and no npm. */
export function hideNode(ws: Workspace) {
  const bin = ws.path('../no-node');
  fs.mkdirSync(bin);
  fs.symlinkSync(PYTHON, path.join(bin, 'python3'));
  for (const name of fs.readdirSync('/usr/bin').filter((one) => !/^(node|npm|npx|corepack|python)/.test(one))) {
    fs.symlinkSync(path.join('/usr/bin', name), path.join(bin, name));
  }
  ws.env.PATH = bin;
  return ws;
}
