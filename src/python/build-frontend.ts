import path from 'node:path';
import { WheelpackError } from '../support/errors.js';
import { namesIn } from '../support/files.js';
import { findProgram, runProgram } from '../support/programs.js';
import { lastLines } from '../support/text.js';
import type { Environment } from './environment.js';

/** Has a project's own backend build it into an empty folder, through uv or else `build`. Gives the file's path. */
export async function buildDistribution(
  kind: 'sdist' | 'wheel',
  root: string,
  folder: string,
  environment: Environment,
  plan?: string,
): Promise<string> {
  const python = environment.interpreter?.executable;
  const beside = python ? [path.dirname(python)] : [];
  const uv = findProgram('uv', beside);
  const standalone = findProgram('pyproject-build', beside);
  const [command, ...args] = uv
    ? [uv, 'build', '--out-dir', folder, ...(python ? ['--python', python] : [])]
    : python && environment.find('build')
      ? [python, '-m', 'build', '--outdir', folder]
      : [standalone, '--outdir', folder];
  if (command === undefined) {
    throw new WheelpackError('publish', {
      message: 'Building a wheel needs uv or build, and neither was found.',
      hint: 'Install one: pip install build',
    });
  }
  // hatch-jupyter-builder would run the project's old build over ours.
  const env = { ...process.env, SKIP_JUPYTER_BUILDER: '1', WHEELPACK_PLAN: plan, WHEELPACK_SKIP: undefined };
  // From the empty folder, where no `build` folder of the project can be taken for the module.
  const { ok, output } = await runProgram(command, [...args, `--${kind}`, root], { cwd: folder, env });
  const built = namesIn(folder).find((name) => name.endsWith(kind === 'wheel' ? '.whl' : '.tar.gz'));
  if (ok && built) return path.join(folder, built);
  throw new WheelpackError('publish', {
    message: `The project's backend could not build its ${kind}:\n${lastLines(output, 25)}`,
    hint: 'Correct its build configuration, and run again.',
  });
}
