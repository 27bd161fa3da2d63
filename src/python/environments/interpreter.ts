import { spawn } from 'node:child_process';
import path from 'node:path';
import { isFile, isFolder } from '../../support/disk/files.js';
import { lazyLibrary } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { findProgram } from '../../support/processes/programs.js';
import { ownFile } from '../../support/tools.js';
import { lastLines } from '../../support/values/text.js';
import { uvWorkspaceOf } from '../source-trees/uv-workspace.js';

const crossSpawn = lazyLibrary<typeof spawn>('cross-spawn');

export type MarkerValues = Readonly<Record<string, string>>;

export interface Interpreter {
  readonly executable: string;
  /** User and system site folders, in the order they reach `sys.path`. */
  readonly sites: readonly string[];
  readonly markers: MarkerValues;
}

const IN_ENVIRONMENT = ['bin/python', 'bin/python3', 'Scripts/python.exe', 'python.exe'];
const PROBE_TIMEOUT_MS = 60_000;
const PYTHON_HINT = "Give --python an interpreter or an environment's folder, such as .venv.";

/** The interpreter asked for, else the active environment's, the project's .venv, the launcher's, or those on the path. */
export function interpreterCandidates(given: string | undefined, workingDir: string): string[] {
  const inEnvironment = (folder: string): string | undefined =>
    IN_ENVIRONMENT.map((name) => path.resolve(workingDir, folder, name)).find(isFile);
  const missing = (source: string, value: string): never => {
    throw new WheelpackError('environment', {
      message: `${source}: there is no Python at ${value}.`,
      hint: PYTHON_HINT,
    });
  };

  if (given !== undefined) {
    const file = path.resolve(workingDir, given);
    const found = isFolder(file) ? inEnvironment(file) : isFile(file) ? file : findProgram(given);
    return [found ?? missing('--python', given)];
  }
  for (const variable of ['VIRTUAL_ENV', 'CONDA_PREFIX']) {
    const folder = process.env[variable];
    if (folder) return [inEnvironment(folder) ?? missing(`$${variable}`, folder)];
  }
  const own = inEnvironment('.venv') ?? inEnvironment(path.join(uvWorkspaceOf(workingDir) ?? '.', '.venv'));
  if (own) return [own];
  const launcher = process.env.WHEELPACK_LAUNCHER_PYTHON;
  if (launcher && isFile(launcher) && !isOfToolEnvironment(path.dirname(launcher))) return [launcher];
  // uvx puts its environment first on the path.
  const folders = launcher ? process.env.PATH?.split(path.delimiter) : [];
  const preferred = folders?.filter((folder) => folder !== '' && !isOfToolEnvironment(folder));
  return ['python3', 'python', 'py'].flatMap((name) => findProgram(name, preferred) ?? []);
}

/** Whether a folder of commands is that of an environment which uv or pipx made to hold one tool alone. */
function isOfToolEnvironment(bin: string): boolean {
  const isInstalled = ['uv-receipt.toml', 'pipx_metadata.json'].some((name) => isFile(path.join(bin, '..', name)));
  return isInstalled || /[\\/](archive|environments)-v\d+[\\/]/.test(bin);
}

/** Where Python is not installed, Windows has a program of that name that only points to its Store. */
export function isStoreStub(executable: string): boolean {
  return /[\\/]Microsoft[\\/]WindowsApps[\\/][^\\/]+$/i.test(executable);
}

export function probeInterpreter(executable: string, workingDir: string): Promise<Interpreter> {
  // We add PYTHONPATH ourselves: on the probe's own path, its packages could stand in for the standard library.
  const options = { cwd: workingDir, env: { ...process.env, PYTHONPATH: undefined }, timeout: PROBE_TIMEOUT_MS };
  // Node refuses to start a batch file, which is what pyenv's shims are on Windows.
  const start = /\.(bat|cmd)$/i.test(executable) ? crossSpawn() : spawn;
  return new Promise((resolve, reject) => {
    const child = start(executable, ['-S', '-B', ownFile('python/environments/probe.py')], options);
    let [stdout, stderr] = ['', ''];
    child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
    child.on('error', ({ message }) => (stderr += message));
    child.on('close', (status) => {
      // Whatever a wrapper script printed comes before the first field.
      const pairs = [...stdout.matchAll(/\0([^\0]+)\0([^\0]*)(?=\0)/g)].map(
        ([, key = '', value = '']) => [key, value] as const,
      );
      const sites = pairs.filter(([key]) => key === 'site').map(([, folder]) => folder);
      const markers = Object.fromEntries(pairs.filter(([key]) => key !== 'site'));
      if (status === 0 && markers.python_version) return resolve({ executable, sites, markers });
      const message = `This does not run as Python 3.8 or later:\n${lastLines(stderr || 'It gave no answer.', 3)}`;
      reject(new WheelpackError('environment', { file: executable, message, hint: PYTHON_HINT }));
    });
  });
}

/** Stands in for an interpreter when source trees are built on a machine with no Python. */
export function assumedMarkers(): MarkerValues {
  const system = new Map([['win32', 'Windows'], ['darwin', 'Darwin']]).get(process.platform) ?? 'Linux'; // prettier-ignore
  return {
    implementation_name: 'cpython',
    implementation_version: '3.13.0',
    os_name: process.platform === 'win32' ? 'nt' : 'posix',
    platform_python_implementation: 'CPython',
    platform_system: system,
    python_full_version: '3.13.0',
    python_version: '3.13',
    sys_platform: process.platform,
  };
}
