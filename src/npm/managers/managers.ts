// How each package manager is told the same thing: a flat node_modules of real folders, where an alias finds a package
// that came in indirectly, with install scripts all off or all on.
import type { ManagerName } from './locked-versions.js';

export interface InstallRequest {
  readonly scripts: boolean;
  /** Install exactly what the lock file says. */
  readonly locked: boolean;
  /** Leave peer dependencies alone, as npm did when calmjs packages were written. */
  readonly legacyPeers: boolean;
  /** Have npm copy local folders, and install their dependencies, where it would only link them. */
  readonly copyFolders: boolean;
}

interface PackageManager {
  readonly command: string;
  readonly lockFile: string;
  /** The npm package that carries it. */
  readonly carrier: string;
  readonly env?: Readonly<Record<string, string>>;
  args(request: InstallRequest): (string | false)[];
}

/** The only settings file that yarn 2 and later is to read, so that the project's plugins and paths stay out. */
export const BERRY_SETTINGS = '.wheelpack-yarnrc.yml';

/** By default npm takes over a minute to give up on a registry that is not there. */
const QUICK_RETRIES = { 'fetch-retry-mintimeout': 1000, 'fetch-retry-maxtimeout': 4000 };
const retryFlags = (prefix: string): string[] =>
  Object.entries(QUICK_RETRIES).map(([name, value]) => `${prefix}${name}=${value}`);

/** On Windows, npm 10 takes a prefix for its global folder, and installs that folder into itself. */
const HERE = process.platform === 'win32' ? [] : ['--prefix=.'];

export const QUIET_NPM = [...HERE, '--no-audit', '--no-fund', '--loglevel=error', ...retryFlags('--')];

export const MANAGERS: Record<ManagerName, PackageManager> = {
  npm: {
    command: 'npm',
    lockFile: 'package-lock.json',
    carrier: 'npm',
    args: ({ scripts, locked, legacyPeers, copyFolders }) => [
      locked ? 'ci' : 'install',
      ...['--include=dev', '--package-lock', '--omit-lockfile-registry-resolved', '--engine-strict=false'],
      ...QUIET_NPM,
      `--install-links=${copyFolders}`,
      `--ignore-scripts=${!scripts}`,
      scripts && '--dangerously-allow-all-scripts',
      legacyPeers && '--legacy-peer-deps',
    ],
  },
  yarn: {
    command: 'yarn',
    lockFile: 'yarn.lock',
    carrier: 'yarn',
    // The build folder lies in the project, whose choice of a yarn and of folders must not reach it.
    env: { YARN_IGNORE_PATH: '1', SKIP_YARN_COREPACK_CHECK: '1', YARN_YARN_OFFLINE_MIRROR: 'false' },
    args: ({ scripts, locked }) => [
      ...['install', '--non-interactive', '--production=false', '--ignore-engines'],
      !scripts && '--ignore-scripts',
      locked && '--frozen-lockfile',
    ],
  },
  berry: {
    command: 'yarn',
    lockFile: 'yarn.lock',
    carrier: '@yarnpkg/cli-dist',
    env: { YARN_IGNORE_PATH: '1', YARN_RC_FILENAME: BERRY_SETTINGS },
    args: ({ scripts }) => ['install', '--no-immutable', !scripts && '--mode=skip-build'],
  },
  pnpm: {
    command: 'pnpm',
    lockFile: 'pnpm-lock.yaml',
    carrier: 'pnpm',
    args: ({ scripts, locked, legacyPeers }) => [
      ...['install', '--config.production=false', '--config.node-linker=hoisted', '--config.engine-strict=false'],
      ...['--config.confirm-modules-purge=false', '--config.strict-peer-dependencies=false'],
      ...['--config.side-effects-cache=false', '--config.optimistic-repeat-install=false'],
      ...retryFlags('--config.'),
      ...(scripts
        ? ['--config.dangerously-allow-all-builds=true', '--config.ignore-scripts=false']
        : ['--ignore-scripts']),
      locked ? '--frozen-lockfile' : '--no-frozen-lockfile',
      legacyPeers && '--config.auto-install-peers=false',
    ],
  },
};
