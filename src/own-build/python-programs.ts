// The programs of a project's build requirements, such as jupyter-labextension and pybabel, for its script to call.
import fs from 'node:fs';
import path from 'node:path';
import type { Environment } from '../python/environments/environment.js';
import { hatchHooksOf } from '../python/source-trees/hooks.js';
import { peekPyproject } from '../python/source-trees/pyproject.js';
import { NAME, normalizeName } from '../python/standards/names.js';
import { parseRequirement } from '../python/standards/requirement.js';
import { meetsSpecifier } from '../python/standards/versions.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { holds } from '../support/disk/write.js';
import { findProgram, runProgram } from '../support/processes/programs.js';
import { fingerprint } from '../support/values/hash.js';
import { textsAt } from '../support/values/json.js';
import { lastLines } from '../support/values/text.js';

/** Backends and their plugins, which no script calls. An environment for these alone would only cost time. */
const ONLY_FOR_THE_BACKEND =
  /^(setuptools|hatch|flit|poetry|pdm|uv|scikit-build|meson)(ling|-.*)?$|^(wheel|wheelpack|pip|packaging|tomli?|versioneer|versioningit|pbr|maturin|cython|numpy|cffi|cmake|ninja|pybind11|nanobind|jupyter-packaging|sphinx-theme-builder)$/;

const PROGRAMS = process.platform === 'win32' ? 'Scripts' : 'bin';
/** Lets the new environment import from the site folders that are its arguments, after its own. */
const OVER_THE_USERS = `import pathlib, sys, sysconfig
lines = [f"import site; site.addsitedir({folder!a})\\n" for folder in sys.argv[1:]]
pathlib.Path(sysconfig.get_path("purelib"), "user-environment.pth").write_text("".join(lines))`;

function requirementsOf(root: string): string[] {
  const pyproject = peekPyproject(root);
  return [
    ...textsAt(pyproject, 'build-system', 'requires'),
    ...hatchHooksOf(pyproject).flatMap(({ settings }) => textsAt(settings, 'dependencies')),
  ].filter((text) => !ONLY_FOR_THE_BACKEND.test(normalizeName(NAME.exec(text)?.[0] ?? '')));
}

function isInstalled(text: string, environment: Environment): boolean {
  try {
    const { name, specifiers } = parseRequirement(text, { lenient: true });
    const version = environment.find(name)?.version;
    return version !== undefined && specifiers.every((clause) => meetsSpecifier(version, clause));
  } catch {
    return false;
  }
}

/** The folder of programs of an environment that has them, over the user's. None where the user's has them all. */
export async function provideBuildRequirements(
  root: string,
  environment: Environment,
  { settings, log }: Context,
): Promise<string[]> {
  const { interpreter } = environment;
  const wanted = requirementsOf(root);
  if (!interpreter || wanted.every((text) => isInstalled(text, environment))) return [];
  const folder = inBuild(settings, 'own-build', `python-${fingerprint([root]).slice(0, 8)}`);
  const [stamp, key] = [path.join(folder, 'installed'), fingerprint([folder, interpreter, wanted])];
  const programs = path.join(folder, PROGRAMS);
  if (holds(stamp, key)) return [programs];
  if (!settings.install) return [];

  const { executable, sites } = interpreter;
  const python = path.join(programs, 'python');
  const uv = findProgram('uv', [path.dirname(executable)]);
  const steps = [
    uv ? [uv, 'venv', '--no-project', '--python', executable, folder] : [executable, '-m', 'venv', folder],
    [...(uv ? [uv, 'pip', 'install', '--python', python] : [python, '-m', 'pip', 'install']), '--', ...wanted],
    [python, '-c', OVER_THE_USERS, ...sites],
  ];
  log.stage('tools', `installing the build requirements ${wanted.join(', ')}`);
  fs.rmSync(folder, { recursive: true, force: true });
  for (const [command = '', ...args] of steps) {
    const env = { ...process.env, PYTHONPATH: undefined };
    const { ok, output } = await log.progress('installing', () => runProgram(command, args, { cwd: root, env }));
    if (ok) continue;
    const message = `The build requirements could not be installed, so the script runs without them:\n${lastLines(output, 8)}`;
    log.warn({ file: path.join(root, 'pyproject.toml'), message });
    return [];
  }
  fs.writeFileSync(stamp, key);
  return [programs];
}
