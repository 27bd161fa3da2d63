import fs from 'node:fs';
import path from 'node:path';
import { namesIn } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { findProgram, runProgram } from '../../support/processes/programs.js';
import { lastLines } from '../../support/values/text.js';
import type { Environment } from '../environments/environment.js';

/** The words that start uv or else `build`, up to the folder to build into. */
export function findBuildFrontend(environment: Environment): string[] | undefined {
  const python = environment.interpreter?.executable;
  const beside = python ? [path.dirname(python)] : [];
  const uv = findProgram('uv', beside);
  const standalone = findProgram('pyproject-build', beside);
  if (uv) return [uv, 'build', ...(python ? ['--python', python] : []), '--out-dir'];
  if (python && environment.find('build')) return [python, '-m', 'build', '--outdir'];
  return standalone === undefined ? undefined : [standalone, '--outdir'];
}

/** setuptools leaves one beside the packages, and takes its old list of files into the next sdist. */
function eggInfosIn(root: string): string[] {
  const inside = (folder: string): string[] => namesIn(folder).map((name) => path.join(folder, name));
  return [root, ...['src', 'lib', 'python'].map((name) => path.join(root, name))]
    .flatMap(inside)
    .filter((one) => one.endsWith('.egg-info'));
}

/** Has a project's own backend build it into an empty folder, through uv or else `build`. Gives the file's path. */
export async function buildDistribution(
  kind: 'sdist' | 'wheel',
  root: string,
  folder: string,
  environment: Environment,
  variables: NodeJS.ProcessEnv,
): Promise<string> {
  const [command, ...args] = findBuildFrontend(environment) ?? [];
  if (command === undefined) {
    throw new WheelpackError('publish', {
      message: 'Building a wheel needs uv or build, and neither was found.',
      hint: 'Install one: pip install build',
    });
  }
  const env = { ...variables, WHEELPACK_SKIP: undefined };
  const eggInfos = eggInfosIn(root);
  // From the empty folder, where no `build` folder of the project can be taken for the module.
  const { ok, output } = await runProgram(command, [...args, folder, `--${kind}`, root], { cwd: folder, env });
  for (const made of eggInfosIn(root).filter((one) => !eggInfos.includes(one))) fs.rmSync(made, { recursive: true });
  const built = namesIn(folder).find((name) => name.endsWith(kind === 'wheel' ? '.whl' : '.tar.gz'));
  if (ok && built) return path.join(folder, built);
  throw new WheelpackError('publish', {
    message: `The project's backend could not build its ${kind}:\n${lastLines(output, 25)}`,
    hint: 'Correct its build configuration, and run again.',
  });
}
