import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { isFile } from '../disk/files.js';
import { ownFile } from '../tools.js';

export interface Outcome {
  readonly ok: boolean;
  readonly stdout: string;
  /** Both streams, in the order they arrived, with plain line ends. */
  readonly output: string;
}

export interface Program {
  readonly ended: Promise<Outcome>;
  /** Ends the program and all that it started. */
  stop(): Promise<Outcome>;
}

/** A file with a secret in it, which exists only while the program runs: a link to `source`, or else `text`. */
export type LentFile = { readonly file: string } & ({ readonly source: string } | { readonly text: string });

export interface ProgramOptions extends Pick<SpawnOptions, 'cwd' | 'env'> {
  /** A folder to remove once the program has ended. */
  readonly scratch?: string;
  readonly lent?: readonly LentFile[];
  /** It has ended only when the jobs that it left in the background have, too. */
  readonly awaitsJobs?: boolean;
  /** Gets both streams as they arrive. */
  onOutput?(text: string): void;
  /** False for a program that may run for days. */
  readonly keepsOutput?: boolean;
}

/** Starts a program, with no shell, under a guard that ends it when this process ends in any way. */
export function startProgram(command: string, args: readonly string[], options: ProgramOptions = {}): Program {
  const {
    scratch = '',
    lent = [],
    awaitsJobs,
    onOutput,
    keepsOutput = true,
    env = process.env,
    ...spawnOptions
  } = options;
  // These are for the program. They would double the time that the guard takes to start.
  const { NODE_OPTIONS, NODE_EXTRA_CA_CERTS, ...own } = env;
  const guard = spawn(process.execPath, [ownFile('support/processes/guard.js'), scratch, command, ...args], {
    ...spawnOptions,
    // Other users can read a command line, but not an environment.
    env: { ...own, WHEELPACK_GUARD: JSON.stringify({ lent, awaitsJobs, env: { NODE_OPTIONS, NODE_EXTRA_CA_CERTS } }) },
    detached: true,
    windowsHide: true,
  });
  let stdout = '';
  let output = '';
  guard.stdout.setEncoding('utf8').on('data', (text: string) => {
    if (keepsOutput) [stdout, output] = [stdout + text, output + text];
  });
  guard.stderr.setEncoding('utf8').on('data', (text: string) => (output += keepsOutput ? text : ''));
  for (const stream of onOutput ? [guard.stdout, guard.stderr] : []) {
    stream.on('data', (text: string) => onOutput?.(text));
  }
  guard.stdin.on('error', () => undefined); // The guard has ended already, which `ended` reports.
  if (awaitsJobs) {
    // Each job holds one of the streams open.
    void Promise.allSettled([once(guard.stdout, 'end'), once(guard.stderr, 'end')]).then(() => guard.stdin.end());
  }
  const ended = new Promise<Outcome>((resolve) => {
    guard.on('error', (error) => resolve({ ok: false, stdout, output: error.message }));
    guard.on('close', (status) => resolve({ ok: status === 0, stdout, output: output.replaceAll('\r\n', '\n') }));
  });
  return {
    ended,
    stop: () => {
      guard.stdin.end();
      return ended;
    },
  };
}

export function runProgram(command: string, args: readonly string[], options?: ProgramOptions): Promise<Outcome> {
  return startProgram(command, args, options).ended;
}

/** Where a command is, on the path or in `folders` before it. */
export function findProgram(name: string, folders: readonly string[] = []): string | undefined {
  const endings = process.platform === 'win32' ? ['.exe', '.cmd', '.bat', ''] : [''];
  const places = path.isAbsolute(name)
    ? ['']
    : [...folders, ...(process.env.PATH ?? '').split(path.delimiter).filter(Boolean)];
  return places.flatMap((folder) => endings.map((ending) => path.resolve(folder, name + ending))).find(isExecutable);
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return isFile(file);
  } catch {
    return false;
  }
}
