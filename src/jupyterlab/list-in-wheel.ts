// The list of what JupyterLab shares, from its own wheel: npm has none for a version before 4.6.
import path from 'node:path';
import type { Environment } from '../python/environments/environment.js';
import { meetsSpecifier } from '../python/standards/versions.js';
import { inBuild, scratchFolder } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import type { Reads } from '../support/disk/reads.js';
import { readStored, store } from '../support/disk/stored.js';
import { WheelpackError } from '../support/messages/errors.js';
import { findProgram, runProgram } from '../support/processes/programs.js';
import { fingerprint } from '../support/values/hash.js';
import { peekJson, textAt } from '../support/values/json.js';
import { lastLines } from '../support/values/text.js';

const FORMAT = 'jupyterlab list 1';
const LIST = 'jupyterlab/static/package.json';

/** That of the environment's JupyterLab, if it is such a version. Otherwise the wheel is fetched alone, once. */
export async function listInWheel(
  specifiers: readonly string[],
  { environment, reads }: { environment: Environment; reads: Reads },
  { settings, log }: Context,
): Promise<unknown> {
  const installed = environment.folders.map((folder) => path.join(folder, LIST));
  reads.add(...installed);
  const fits = (list: unknown): boolean =>
    specifiers.every((clause) => meetsSpecifier(textAt(list, 'jupyterlab', 'version') ?? '', clause));
  const requirement = `jupyterlab${specifiers.join()}`;
  const kept = inBuild(settings, 'cache', `list-${fingerprint([requirement])}`);
  const known = installed.map(peekJson).find(fits) ?? readStored(kept, FORMAT);
  if (known !== undefined) return known;

  const refusal = (why: string): WheelpackError =>
    new WheelpackError('environment', {
      message: `The project asks for ${requirement}, and only its wheel lists what it shares. ${why}`,
      hint: `Install it in the Python environment: pip install "${requirement}"`,
    });
  const python = environment.interpreter?.executable;
  if (!settings.install) throw refusal('With --no-install it is not fetched.');
  if (python === undefined) throw refusal('There is no Python to fetch it with.');
  const uv = findProgram('uv', [path.dirname(python)]);
  const scratch = scratchFolder(settings);
  const installer = uv ? ['pip', 'install', '--python', python] : ['-m', 'pip', 'install', '--no-compile'];
  log.stage('tools', `fetching the list of what ${requirement} shares`);
  const { ok, output } = await log.progress('fetching', () =>
    runProgram(uv ?? python, [...installer, '--no-deps', '--target', scratch, requirement], { cwd: scratch }),
  );
  const list = peekJson(path.join(scratch, LIST));
  if (!ok || list === undefined) throw refusal(`Fetching it failed:\n${lastLines(output, 6)}`);
  store(kept, FORMAT, list);
  return list;
}
