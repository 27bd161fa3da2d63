// The commands that lead from a new starter to seeing it, on this machine as it is.
import path from 'node:path';
import { findBuildFrontend } from '../../python/archives/build-frontend.js';
import type { Environment } from '../../python/environments/environment.js';
import { isFolder } from '../../support/disk/files.js';
import { findProgram } from '../../support/processes/programs.js';
import type { Starter } from './starter.js';

const quoted = (word: string): string => (/[^\w./\\:-]/.test(word) ? `"${word}"` : word);

export function commandsToShow(
  { show, isExtension }: Starter,
  requirements: readonly string[],
  root: string,
  environment: Environment,
): string[] {
  const isWindows = process.platform === 'win32';
  const isActive = Boolean(process.env.VIRTUAL_ENV || process.env.CONDA_PREFIX);
  const isNew = !isActive && !isFolder(path.join(root, '.venv'));
  const hasUv = findProgram('uv') !== undefined;
  // uv makes environments without pip.
  const usesUv = hasUv && (isNew || !environment.find('pip'));
  const builder = hasUv || (!isNew && findBuildFrontend(environment)) ? [] : ['build'];
  const folder = path.relative(process.cwd(), root);
  return [
    ...(folder === '' ? [] : [`cd ${quoted(folder)}`]),
    ...(isNew ? [usesUv ? 'uv venv' : `${isWindows ? 'py' : 'python3'} -m venv .venv`] : []),
    ...(isActive ? [] : [isWindows ? '.venv\\Scripts\\activate' : '. .venv/bin/activate']),
    // The install takes the extension as data, and fails if there is none yet.
    ...(isExtension ? ['wheelpack bundle'] : []),
    [usesUv ? 'uv pip' : 'pip', 'install -e .', ...[...requirements, ...builder].map(quoted)].join(' '),
    'wheelpack package --in-place',
    show,
  ];
}
