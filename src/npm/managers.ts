import type { Settings } from '../run/options.js';
import { entriesAt, type JsonObject } from '../support/json.js';

export interface InstallRequest {
  readonly scripts: boolean;
  /** Install exactly what the lock file says. */
  readonly locked: boolean;
  /** Leave peer dependencies alone, as npm did when calmjs packages were written. */
  readonly legacyPeers: boolean;
}

interface PackageManager {
  readonly lockFile: string;
  args(request: InstallRequest): (string | false)[];
  /** The keys of package.json that give it npm's `overrides`. */
  overrides(overrides: unknown): JsonObject;
}

/** npm nests overrides; yarn and pnpm join the names with a separator. */
function flatten(overrides: unknown, separator: string, above: readonly string[] = []): [string, unknown][] {
  return entriesAt(overrides).flatMap(([name, value]) => {
    const names = name === '.' ? above : [...above, name];
    return typeof value === 'string'
      ? [[names.join(separator), value] as [string, unknown]]
      : flatten(value, separator, names);
  });
}

/** By default npm takes over a minute to give up on a registry that is not there. */
const QUICK_RETRIES = { 'fetch-retry-mintimeout': 1000, 'fetch-retry-maxtimeout': 4000 };
const retryFlags = (prefix: string): string[] =>
  Object.entries(QUICK_RETRIES).map(([name, value]) => `${prefix}${name}=${value}`);

// Each is told to make a flat node_modules of real folders, where an alias finds a package that came in indirectly.
export const MANAGERS: Record<Settings['packageManager'], PackageManager> = {
  npm: {
    lockFile: 'package-lock.json',
    args: ({ scripts, locked, legacyPeers }) => [
      locked ? 'ci' : 'install',
      ...['--prefix=.', '--include=dev', '--install-links', '--package-lock', '--omit-lockfile-registry-resolved'],
      ...['--no-audit', '--no-fund', '--loglevel=error', ...retryFlags('--')],
      `--ignore-scripts=${!scripts}`,
      legacyPeers && '--legacy-peer-deps',
    ],
    overrides: () => ({}),
  },
  yarn: {
    lockFile: 'yarn.lock',
    args: ({ scripts, locked }) => [
      'install',
      '--non-interactive',
      '--production=false',
      !scripts && '--ignore-scripts',
      locked && '--frozen-lockfile',
    ],
    overrides: (overrides) => ({ resolutions: Object.fromEntries(flatten(overrides, '/**/')) }),
  },
  pnpm: {
    lockFile: 'pnpm-lock.yaml',
    args: ({ scripts, locked, legacyPeers }) => [
      ...[
        'install',
        '--ignore-workspace',
        '--prod=false',
        '--config.node-linker=hoisted',
        '--config.confirm-modules-purge=false',
      ],
      ...retryFlags('--config.'),
      scripts ? '--config.dangerously-allow-all-builds=true' : '--ignore-scripts',
      locked ? '--frozen-lockfile' : '--no-frozen-lockfile',
      legacyPeers && '--config.auto-install-peers=false',
    ],
    overrides: (overrides) => ({ pnpm: { overrides: Object.fromEntries(flatten(overrides, '>')) } }),
  },
};
