// Installs into the cache that all of a user's projects share. Settings may say where packages come from, and no more.
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { isFile, readBytes } from '../../support/disk/files.js';
import type { LentFile } from '../../support/processes/programs.js';
import { decodeLoosely } from '../../support/values/text.js';
import { Installer } from '../managers/installer.js';

const REGISTRY = /^(@[^:]+:)?registry$/;
const ACCESS =
  /^(\/\/.*|_.*|username|email|always-auth|(https?-|no)?proxy|ca(file|\[\])?|cert|key|strict-ssl|local-address|maxsockets|fetch-.*|cache|(prefer-)?o(ff|n)line)$/;
const isAboutSource = (key: string): boolean => REGISTRY.test(key) || ACCESS.test(key);
const keyOf = (line: string): string => line.split('=')[0]?.trim() ?? '';

/** These count before the user's own .npmrc, which could also make a tool that does not run. */
const WHOLE_INSTALL = [
  ...['--include=optional', '--include=peer', '--install-strategy=hoisted', '--global=false', '--location=project'],
  ...[
    '--legacy-peer-deps=false',
    '--dry-run=false',
    '--package-lock-only=false',
    `--os=${process.platform}`,
    `--cpu=${process.arch}`,
  ],
];

function projectLines({ workingDir, project }: Settings): string[] {
  const file = [workingDir, ...project].map((one) => path.join(one, '.npmrc')).find(isFile);
  const bytes = file === undefined ? undefined : readBytes(file);
  return bytes ? decodeLoosely(bytes).split(/\r?\n/) : [];
}

/** The project's own choice of registries for these packages, whose answers other projects must not get. */
export function projectRegistries(settings: Settings, names: readonly string[]): string[] {
  const keys = ['registry', ...names.map((name) => `${name.split('/')[0]}:registry`)];
  return projectLines(settings).filter((line) => keys.includes(keyOf(line)));
}

export class SharedInstaller extends Installer {
  protected override readonly flags = WHOLE_INSTALL;

  /** A scope's registry counts only for `names`, and not for what they depend on. */
  constructor(
    folder: string,
    settings: Settings,
    private readonly names: readonly string[] = [],
  ) {
    super('npm', undefined, folder, '', settings);
  }

  protected override lentSettings(file: string): LentFile[] {
    const access = projectLines(this.settings).filter((line) => ACCESS.test(keyOf(line)));
    const lines = [...projectRegistries(this.settings, this.names), ...access];
    return lines.length > 0 ? [{ file, text: lines.join('\n') }] : [];
  }

  /** `npm run` and `npx` hand the project's settings on as variables. */
  protected override inherited(): NodeJS.ProcessEnv {
    const kept = Object.entries(process.env).filter(([name]) => {
      const key = /^npm_config_(.*)/i
        .exec(name)?.[1]
        ?.toLowerCase()
        .replace(/(?!^)_/g, '-');
      return key === undefined || isAboutSource(key) || /^(user|global)config$|^prefix$/.test(key);
    });
    return Object.fromEntries(kept);
  }
}
