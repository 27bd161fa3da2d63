// pywebpack's bundles are Python objects. So this alone, of all that a scan does, runs the packages' code.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Distribution } from '../../python/distribution.js';
import type { Environment } from '../../python/environments/environment.js';
import type { EntryPoint } from '../../python/standards/entry-points.js';
import { inBuild, isOurBuildFolder } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import { areUnchanged, type Reads } from '../../support/disk/reads.js';
import { readStored, store } from '../../support/disk/stored.js';
import { replaceFile } from '../../support/disk/write.js';
import { Problems, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { runProgram } from '../../support/processes/programs.js';
import { ownBuild, ownFile } from '../../support/tools.js';
import { fingerprint } from '../../support/values/hash.js';
import { peekJson, type JsonObject } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';

const CONFIGURATION_GROUP = 'invenio_config.module';

export interface Bundle {
  readonly distribution: Distribution;
  /** The Python file that defines it. */
  readonly file: string;
  /** The folder of its sources. */
  readonly path: string;
  readonly entry: Readonly<Record<string, readonly string[]>>;
  readonly aliases: Readonly<Record<string, string>>;
  /** The sections of a package.json. */
  readonly npm: JsonObject;
  readonly copy: readonly { readonly from: string; readonly to: string }[];
}

/** What load_bundles.py writes. A bundle that has none of the themes gives those that it has. */
interface Answer {
  readonly themes: readonly string[];
  readonly bundles: readonly (Omit<Bundle, 'distribution'> & { error?: string; line?: number; themes?: string[] })[];
  readonly read: readonly string[];
}

/** Every installed bundle, whatever requires it. */
export async function loadBundles(environment: Environment, settings: Settings, reads: Reads): Promise<Bundle[]> {
  const { bundleGroup, invenio = '' } = settings;
  const python = environment.interpreter?.executable;
  const offered = environment.entryPoints(bundleGroup);
  if (python === undefined || offered.length === 0) {
    throw new WheelpackError('environment', {
      message: `No package that is installed for ${python ?? 'Python'} has an entry point in ${bundleGroup}.`,
      hint: "Give --python the site's environment. For another pywebpack project, give its group as --bundle-group.",
    });
  }
  const request = JSON.stringify({
    instance: invenio,
    static: settings.out,
    themes: settings.theme,
    bundles: offered.map(({ entry }) => [entry.module, entry.attribute ?? '']),
    configModules: environment.entryPoints(CONFIGURATION_GROUP).map(({ entry }) => entry.module),
  });
  const variables = Object.entries(process.env).filter(([name]) => /^(INVENIO_|PYTHONPATH$)/.test(name));
  const key = fingerprint([ownBuild(), python, request, variables, environment.folders]);
  const cacheFile = inBuild(settings, 'cache', 'bundles.bin');
  const stored = settings.cache
    ? readStored<{ answer: Answer; signatures: [string, string][] }>(cacheFile, key)
    : undefined;
  const cached = stored && areUnchanged(stored.signatures) ? stored.answer : undefined;
  const started = Date.now();
  const answer = cached ?? (await ask(python, request, settings));
  reads.addSince(started, answer.read);

  const problems = new Problems();
  const bundles = offered.flatMap(({ distribution, entry }, index) => {
    const found = answer.bundles[index];
    if (found && !found.error && !found.themes) return { ...found, distribution, file: found.file ?? entry.file };
    problems.add({ package: distribution.name, ...failureOf(found, entry, answer) });
    return [];
  });
  problems.throwIfAny('declaration');
  // A scan does not take the build folder, so it must not be what first fills one.
  if (!cached && isOurBuildFolder(settings)) {
    const signatures = reads.entries().filter(([file]) => answer.read.includes(file));
    replaceFile(inBuild(settings, '.gitignore'), '*\n');
    store(cacheFile, key, { answer, signatures });
  }
  return bundles;
}

function failureOf(found: Answer['bundles'][number] | undefined, entry: EntryPoint, { themes }: Answer): Problem {
  if (found?.themes) {
    return {
      file: found.file,
      message: `Its bundle ${entry.name} has no theme called ${themes.join(' or ')}.`,
      hint: `It has ${found.themes.join(', ')}. Name one with --theme, which takes several in order of preference.`,
    };
  }
  return {
    ...(found?.file ? { file: found.file, line: found.line } : { file: entry.file, line: entry.line }),
    message: `Its bundle ${entry.name} does not load: ${found?.error}`,
    hint: 'Correct that, or uninstall the package.',
  };
}

async function ask(python: string, request: string, { workingDir }: Settings): Promise<Answer> {
  // Not on stdout, where the packages may print.
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-'));
  const file = path.join(folder, 'bundles.json');
  try {
    const args = ['-B', ownFile('catalog/invenio/load_bundles.py'), request, file];
    const { output } = await runProgram(python, args, { cwd: workingDir });
    const answer = peekJson(file) as Answer | undefined;
    if (answer) return answer;
    throw new WheelpackError('environment', {
      file: python,
      message: `Python ended while it loaded the bundles:\n${lastLines(output, 6)}`,
      hint: "Check that this is the site's environment, and that it is whole.",
    });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
