import fs from 'node:fs';
import path from 'node:path';
import { scratchFolder } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import { foldersUpTo, isFile, readBytes } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { findProgram, runProgram, type LentFile, type Outcome } from '../../support/processes/programs.js';
import { binOf } from '../../support/tools.js';
import { explainFailure } from './failures.js';
import type { ManagerName } from './locked-versions.js';
import { spareHomes } from './manager-homes.js';
import { MANAGERS, QUIET_NPM, type InstallRequest } from './managers.js';

/** The public registry and its public mirrors all have such an address, and no path before a package's name. */
const REGISTRY_ADDRESS = /https?:\/\/(registry\.[\w.-]+)\/(?=(?:@[\w.~-]+(?:\/|%2f))?[\w.~-]+\/(?:-|download)\/)/gi;
/** Corepack's stand-ins would otherwise obey, or edit, the package.json above the build folder. */
const NO_COREPACK = { COREPACK_ENABLE_PROJECT_SPEC: '0', COREPACK_ENABLE_AUTO_PIN: '0', COREPACK_ENABLE_NETWORK: '0' };

/** Runs one package manager in one of our folders. */
export class Installer {
  /** More for the command line of an install. */
  protected readonly flags: readonly string[] = [];
  private knownRegistry?: Promise<string>;
  private command?: Promise<string[]>;

  constructor(
    readonly name: ManagerName,
    /** The major version that it must have, if that matters. */
    private readonly major: number | undefined,
    private readonly folder: string,
    /** The project's .npmrc, which may name a private registry. */
    private readonly npmrc: string,
    protected readonly settings: Settings,
  ) {}

  /** The registry that npm is set to use, with a slash at its end. */
  registry(): Promise<string> {
    return (this.knownRegistry ??= this.npm(['config', 'get', 'registry', '--prefix=.'], this.folder).then(
      // npm keeps an address with a password in it to itself.
      ({ ok, stdout }) => (ok && /^https?:/.test(stdout) ? stdout.trim().replace(/\/?$/, '/') : ''),
    ));
  }

  /** A lock's text with the configured registry in place of a public one, which may be out of reach. */
  async redirect(text: string): Promise<string> {
    const registry = text.search(REGISTRY_ADDRESS) < 0 ? '' : await this.registry();
    if (!registry) return text;
    // A private registry is one that npm's settings name, for a scope or for its token.
    const { stdout: configured } = await this.npm(['config', 'list', '--prefix=.'], this.folder);
    return text.replace(REGISTRY_ADDRESS, (address, host: string) =>
      configured.split('\n').some((line) => !line.startsWith(';') && line.includes(`//${host}`)) ? address : registry,
    );
  }

  async install(request: InstallRequest, lent: readonly LentFile[] = []): Promise<Outcome> {
    const { args, env } = MANAGERS[this.name];
    const [program = '', ...first] = await (this.command ??= this.find());
    const moved = this.name === 'yarn' && foldersUpTo(this.folder).some(movesYarnModules);
    const flags = [...args(request), moved && '--modules-folder=node_modules'].filter((arg) => arg !== false);
    return this.run(program, [...first, ...this.flags, ...flags], this.folder, env, lent);
  }

  /** Puts the packages' archives in the folder, without their dependencies. Its stdout names them, in order. */
  pack(specs: readonly string[]): Promise<Outcome> {
    return this.npm(['pack', ...specs, '--ignore-scripts', '--prefer-offline', ...QUIET_NPM], this.folder);
  }

  /** The .npmrc may hold a token, so it is only lent. */
  protected lentSettings(file: string): LentFile[] {
    return isFile(this.npmrc) ? [{ file, source: this.npmrc }] : [];
  }

  protected inherited(): NodeJS.ProcessEnv {
    return process.env;
  }

  /** The user's own, if it will do, or else one from the registry. */
  private async find(): Promise<string[]> {
    if (this.name === 'npm') return [npmProgram()];
    const { command, carrier, env } = MANAGERS[this.name];
    const installed = findProgram(command, [path.join(this.settings.workingDir, 'node_modules', '.bin')]);
    if (installed) {
      const { ok, stdout } = await this.run(installed, ['--version'], this.folder, env);
      if (ok && (this.major === undefined || parseInt(stdout) === this.major)) return [installed];
    }
    // pnpm 12 is a native program that its install script puts in place, and pnpm 11 needs Node 22.
    const newest = this.name !== 'pnpm' ? Infinity : parseInt(process.versions.node) >= 22 ? 11 : 10;
    const wanted = `${carrier}@${Math.min(this.major ?? 10, newest)}`;
    const scratch = scratchFolder(this.settings);
    const flags = [...QUIET_NPM, '--ignore-scripts', '--prefer-offline', '--engine-strict=false'];
    const { ok, output } = await this.npm(['install', wanted, ...flags], scratch);
    if (ok) return [process.execPath, binOf(path.join(scratch, 'node_modules', carrier), command)];
    const hint = `Put ${wanted} on the path, or make it available in your registry.`;
    throw new WheelpackError('npm', explainFailure(`Fetching ${wanted}`, output, { hint }));
  }

  private npm(args: readonly string[], cwd: string): Promise<Outcome> {
    return this.run(npmProgram(), args, cwd);
  }

  private run(
    program: string,
    args: readonly string[],
    cwd: string,
    env = {},
    more: readonly LentFile[] = [],
  ): Promise<Outcome> {
    const file = path.join(cwd, '.npmrc');
    fs.rmSync(file, { force: true });
    const lent = [...more, ...this.lentSettings(file)];
    const homes = spareHomes(this.settings, this.npmrc);
    return runProgram(program, args, { cwd, lent, env: { ...this.inherited(), ...homes, ...NO_COREPACK, ...env } });
  }
}

function movesYarnModules(folder: string): boolean {
  return readBytes(path.join(folder, '.yarnrc'))?.includes('modules-folder') ?? false;
}

function npmProgram(): string {
  const found = findProgram('npm');
  if (found) return found;
  throw new WheelpackError('npm', {
    message: 'npm is not on the path.',
    hint: 'It comes with Node.js: install that again.',
  });
}
