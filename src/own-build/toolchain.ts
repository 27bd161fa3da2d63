// The programs that a project's script expects: Node, its package manager, Python, and the build requirements'.
import path from 'node:path';
import type { Environment } from '../python/environments/environment.js';
import { readLoosely } from '../python/environments/site.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { writeCommands } from '../support/processes/commands.js';
import { findProgram, runProgram, type Outcome, type ProgramOptions } from '../support/processes/programs.js';
import { unique } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import { peekJson } from '../support/values/json.js';
import type { FrontEnd } from './front-end.js';
import { managerOf, provideManager, USUAL_VERSIONS, variablesFor, type Manager } from './manager.js';
import { provideNode } from './node.js';
import { Scripts } from './scripts.js';

/** Runs a program in a folder, where these programs come first on the path. */
export class Toolchain {
  constructor(
    readonly manager: Manager,
    readonly node: string,
    private readonly folders: readonly string[],
  ) {}

  /** With `folders` of programs after ours, and before the user's. */
  with(...folders: readonly string[]): Toolchain {
    return new Toolchain(this.manager, this.node, [...this.folders, ...folders]);
  }

  get variables(): NodeJS.ProcessEnv {
    // Windows spells it Path, and takes either.
    const others = Object.entries(process.env).filter(([name]) => name.toUpperCase() !== 'PATH');
    const PATH = [...this.folders, process.env.PATH, path.dirname(this.node)].filter(Boolean).join(path.delimiter);
    return { ...Object.fromEntries(others), ...variablesFor(this.manager), PATH };
  }

  run(
    [program = '', ...args]: readonly string[],
    cwd: string,
    { env = {}, ...options }: Pick<ProgramOptions, 'env' | 'onOutput' | 'awaitsJobs'> = {},
  ): Promise<Outcome> {
    const found = /[\\/]/.test(program) ? path.resolve(cwd, program) : findProgram(program, this.folders);
    return runProgram(found ?? program, args, { ...options, cwd, env: { ...this.variables, ...env } });
  }
}

/** For the package.json in `folder`, which is one of the front end's installs, or its own folder. */
export async function provideToolchain(frontEnd: FrontEnd, folder: string, context: Context): Promise<Toolchain> {
  const { build, installs } = frontEnd;
  const node = await provideNode(unique([build.folder, ...installs, build.root]), context);
  const manager = managerOf(folder);
  const others = installs.map((one) => [...new Scripts(peekJson(path.join(one, 'package.json'))).lines.values()]);
  const programs = (build.command ?? []).filter((word) => /\.(py|sh|[cm]?js)$/.test(word));
  const said = [
    frontEnd.text,
    ...programs.map((word) => readLoosely(path.resolve(build.folder, word))),
    frontEnd.scripts.textOf(['test', ...frontEnd.afterInstall]),
  ];
  const text = [...said, ...(installs.length > 1 || folder !== build.folder ? others.flat() : [])].join('\n');

  const commands: Record<string, string[]> = {};
  if (manager.dialect !== 'npm') commands[manager.command] = await provideManager(manager, node, context);
  const called = { pnpm: /\bpnp[mx]\b/, yarn: /\b(yarn|jlpm)\b/, bun: /\bbunx?\s/ } as const;
  for (const dialect of ['pnpm', 'yarn', 'bun'] as const) {
    if (commands[dialect] || !called[dialect].test(text)) continue;
    const entered = installs.map(managerOf).find(({ command }) => command === dialect);
    commands[dialect] = await provideManager(
      entered ?? { dialect, version: USUAL_VERSIONS[dialect], folder },
      node,
      context,
    );
  }
  if (commands.yarn) commands.jlpm = commands.yarn;
  if (commands.pnpm) commands.pnpx = [...commands.pnpm, 'dlx'];
  if (commands.bun) commands.bunx = [...commands.bun, 'x'];
  const newer = node === process.execPath ? [] : [path.dirname(node)];
  return new Toolchain(manager, node, [folderOf(commands, context), ...newer]);
}

/** The folders that make `python` the environment's, and bring its programs. */
export function pythonFolders({ interpreter }: Environment, context: Context): string[] {
  if (!interpreter) return [];
  const { executable } = interpreter;
  const home = path.dirname(executable);
  // Beside a system's Python lie all of the system's programs, which must not come before the user's choice of Node.
  const isShared =
    findProgram(path.join(home, 'node')) !== undefined || findProgram(path.join(home, 'python')) === undefined;
  const own = isShared
    ? [folderOf({ python: [executable], python3: [executable], node: [process.execPath] }, context)]
    : [];
  return [...own, home, ...(process.platform === 'win32' ? [path.join(home, 'Scripts')] : [])];
}

function folderOf(commands: Readonly<Record<string, readonly string[]>>, { settings }: Context): string {
  const folder = inBuild(settings, 'own-build', `bin-${fingerprint([commands]).slice(0, 8)}`);
  writeCommands(folder, commands);
  return folder;
}
