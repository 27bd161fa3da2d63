// Which package manager a folder is for, and how that is told to install there without changing the project's files.
import path from 'node:path';
import { QUIET_NPM } from '../npm/managers/managers.js';
import { lockIn, type ProjectLock } from '../npm/project/project.js';
import { PNPM_WORKSPACE, readYaml, YARN_SETTINGS } from '../npm/project/workspaces.js';
import { cachedPackages } from '../npm/tools/tool-cache.js';
import type { Context } from '../run/step-context.js';
import { isFile, isFolder } from '../support/disk/files.js';
import { binOf } from '../support/tools.js';
import { readJsonFile, textAt } from '../support/values/json.js';

export type Dialect = 'npm' | 'pnpm' | 'yarn' | 'berry' | 'bun';

export interface Manager {
  readonly dialect: Dialect;
  /** What users type. */
  readonly command: string;
  /** A range of its versions. Any npm will do. */
  readonly version: string;
  readonly folder: string;
  readonly lockFile: string | undefined;
  readonly lock: ProjectLock | undefined;
}

interface Rules {
  /** The file in node_modules that it writes anew with each install. */
  readonly record: string;
  /** `exact` refuses a lock file that is out of step. Without it, the lock's versions hold as far as they fit. */
  install(request: { exact: boolean; scripts: boolean }): (string | false)[];
}

export const RULES: Readonly<Record<Dialect, Rules>> = {
  npm: {
    record: '.package-lock.json',
    install: ({ exact, scripts }) => [
      ...(exact ? ['ci'] : ['install', '--no-save']),
      ...[...QUIET_NPM, '--include=dev', '--engine-strict=false', '--prefer-offline', `--ignore-scripts=${!scripts}`],
      scripts && '--dangerously-allow-all-scripts',
    ],
  },
  pnpm: {
    record: '.modules.yaml',
    install: ({ exact, scripts }) => [
      ...['install', '--config.production=false', '--config.engine-strict=false'],
      ...['--config.confirm-modules-purge=false', '--config.optimistic-repeat-install=false'],
      exact ? '--frozen-lockfile' : '--no-frozen-lockfile',
      scripts ? '--config.dangerously-allow-all-builds=true' : '--ignore-scripts',
    ],
  },
  yarn: {
    record: '.yarn-integrity',
    install: ({ exact, scripts }) => [
      ...['install', '--non-interactive', '--production=false', '--ignore-engines', '--check-files'],
      exact ? '--frozen-lockfile' : '--pure-lockfile',
      !scripts && '--ignore-scripts',
    ],
  },
  berry: {
    record: '.yarn-state.yml',
    install: ({ exact, scripts }) => ['install', `--${exact ? '' : 'no-'}immutable`, !scripts && '--mode=skip-build'],
  },
  bun: {
    record: '.bin',
    install: ({ exact, scripts }) => [
      'install',
      exact ? '--frozen-lockfile' : '--no-save',
      !scripts && '--ignore-scripts',
    ],
  },
};

/** For a manager that scripts call though it does not install. */
export const USUAL_VERSIONS: Readonly<Record<Dialect, string>> = {
  npm: '',
  pnpm: '10',
  yarn: '1',
  berry: '4',
  bun: '1',
};
/** JupyterLab 4's jlpm is this yarn, and a lock file's built-in patches differ from one release to the next. */
const JLPM = '3.5.0';
/** Later ones are native programs, which an install script puts in place. */
const NEWEST_PNPM = 11;

export function managerOf(folder: string): Manager {
  const manifest = readJsonFile(path.join(folder, 'package.json'));
  const has = (name: string): boolean => isFile(path.join(folder, name));
  const [, named, exact = ''] = /^(\w+)@(\d+\.\d+\.\d+)/.exec(textAt(manifest?.value, 'packageManager') ?? '') ?? [];
  const bunLock = ['bun.lock', 'bun.lockb'].find(has);
  const lock = manifest && !(bunLock && named === 'bun') ? lockIn(folder, manifest) : undefined;
  const isJupyter = /\bjlpm\b/.test(manifest?.text ?? '');
  const isBerry = has(YARN_SETTINGS) || (named === 'yarn' && parseInt(exact) > 1);
  const unlocked =
    named === 'pnpm' || has(PNPM_WORKSPACE) ? 'pnpm' : isBerry ? 'berry' : named === 'yarn' ? named : 'npm';
  const dialect = lock?.manager ?? (bunLock ? 'bun' : unlocked);
  const command = dialect === 'berry' ? 'yarn' : dialect;

  const fits = named === command && (dialect === 'berry') === (named === 'yarn' && parseInt(exact) > 1);
  const major = lock?.major ?? (dialect === 'berry' && isJupyter ? 3 : parseInt(USUAL_VERSIONS[dialect]));
  const usual = dialect === 'berry' && major === 3 && isJupyter ? JLPM : String(major);
  const wanted = fits && (dialect !== 'berry' || parseInt(exact) > 2) ? exact : usual;
  const version = dialect === 'pnpm' && parseInt(wanted) > NEWEST_PNPM ? String(NEWEST_PNPM) : wanted;
  return { dialect, command, version, folder, lock, lockFile: lock?.file ?? (bunLock && path.join(folder, bunLock)) };
}

/** The words that start a manager other than npm, which comes from the registry. */
export async function provideManager(
  { dialect, version, folder }: Pick<Manager, 'dialect' | 'version' | 'folder'>,
  node: string,
  context: Context,
): Promise<string[]> {
  const checkedIn = dialect === 'berry' ? textAt(readYaml(path.join(folder, YARN_SETTINGS)), 'yarnPath') : undefined;
  if (checkedIn !== undefined && isFile(path.resolve(folder, checkedIn))) {
    return [node, path.resolve(folder, checkedIn)];
  }
  const system = `${process.platform.replace('win32', 'windows')}-${process.arch.replace('arm64', 'aarch64')}`;
  const name = dialect === 'berry' ? '@yarnpkg/cli-dist' : dialect === 'bun' ? `@oven/bun-${system}` : dialect;
  const home = path.join(await cachedPackages({ [name]: version }, "The project's build", context), name);
  if (dialect === 'bun') return [path.join(home, 'bin', process.platform === 'win32' ? 'bun.exe' : 'bun')];
  return [node, binOf(home, dialect === 'berry' ? 'yarn' : dialect)];
}

/** We have chosen the manager and its version, so it must not fetch another, or install again before a script. */
export function variablesFor({ dialect, folder }: Manager): Record<string, string> {
  const has = (name: string): boolean => isFile(path.join(folder, name));
  const forPnpm = {
    manage_package_manager_versions: 'false',
    package_manager_strict: 'false',
    verify_deps_before_run: 'false',
  };
  return {
    ...{ YARN_IGNORE_PATH: '1', SKIP_YARN_COREPACK_CHECK: '1', COREPACK_ENABLE_AUTO_PIN: '0' },
    ...(dialect === 'yarn' && { YARN_IGNORE_ENGINES: 'true' }),
    ...(dialect === 'pnpm' &&
      Object.fromEntries(
        Object.entries(forPnpm).flatMap(([name, value]) =>
          ['npm', 'pnpm'].map((one) => [`${one}_config_${name}`, value]),
        ),
      )),
    ...(dialect === 'berry' && {
      YARN_ENABLE_TELEMETRY: '0',
      YARN_INSTALL_STATE_PATH: path.join(folder, 'node_modules', '.install-state.gz'),
      ...(!isFolder(path.join(folder, '.yarn', 'cache')) && { YARN_ENABLE_GLOBAL_CACHE: '1' }),
      ...(!has('.pnp.cjs') && { YARN_NODE_LINKER: 'node-modules' }),
    }),
  };
}
