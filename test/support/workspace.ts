import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import vm from 'node:vm';
import { expect } from 'chai';
import { filesBelow } from '../../src/support/disk/files.js';
import { CACHE, CLI, PYTHON, ROOT, sh } from './tools.js';

export type Files = Record<string, string | Buffer | object>;

const made: string[] = [];

export function removeWorkspaces() {
  for (const folder of made.splice(0)) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** A user's environment: without what npm, CI and an active virtual environment add to ours. */
function userEnvironment() {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(npm_|CI$|VIRTUAL_ENV|CONDA_PREFIX|PYTHONPATH|NODE_OPTIONS|FORCE_COLOR|MOCHA_)/.test(name),
  );
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => !folder.includes('node_modules'));
  const PATH = [path.dirname(PYTHON), ...folders].join(path.delimiter);
  return {
    ...Object.fromEntries(kept),
    PATH,
    WHEELPACK_CACHE_DIR: path.join(CACHE, 'user'),
    UV_SYSTEM_CERTS: '1',
    UV_PYTHON_DOWNLOADS: 'never',
  };
}

export async function until<T>(check: () => T | Promise<T>, describe: () => string = () => String(check)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(25)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${describe()}`);
}

/** A temporary folder, and the real command run in it. */
export class Workspace {
  readonly root: string;
  env: Record<string, string | undefined> = {};
  /** Added to every command line. `BUNDLER=rspack` runs the suites that name no engine on that one. */
  flags: string[] = process.env.BUNDLER ? ['--bundler', process.env.BUNDLER] : [];

  constructor(files: Files = {}, name = 'work') {
    const parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'wp-test-')));
    made.push(parent);
    this.root = path.join(parent, name);
    fs.mkdirSync(this.root, { recursive: true });
    this.write(files);
  }

  path(...names: string[]) {
    return path.resolve(this.root, ...names);
  }

  write(files: Files) {
    for (const [name, contents] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(
        this.path(name),
        typeof contents === 'string' || Buffer.isBuffer(contents) ? contents : JSON.stringify(contents, null, 2),
      );
    }
    return this;
  }

  read = (name: string) => fs.readFileSync(this.path(name), 'utf8');
  bytes = (name: string) => fs.readFileSync(this.path(name));
  json = (name: string) => JSON.parse(this.read(name));
  has = (name: string) => fs.existsSync(this.path(name));
  list = (folder: string) => filesBelow(this.path(folder)).sort();
  remove = (name: string) => fs.rmSync(this.path(name), { recursive: true, force: true });
  snapshot = (folder: string) =>
    Object.fromEntries(this.list(folder).map((name) => [name, this.bytes(`${folder}/${name}`).toString('latin1')]));

  /** Makes a real virtual environment, and gives its site-packages. */
  venv(name = '.venv', python = PYTHON) {
    if (!this.has(name)) sh(python, ['-m', 'venv', '--without-pip', this.path(name)]);
    return path.join(name, 'lib', fs.readdirSync(this.path(name, 'lib'))[0], 'site-packages');
  }

  /** Puts files where an installer would put those of a wheel. */
  install(...distributions: Files[]) {
    const site = this.venv();
    for (const files of distributions) this.write(within(site, files));
    return this;
  }

  /** Lets a gulpfile here import gulp and wheelpack. */
  linkWheelpack() {
    fs.mkdirSync(this.path('node_modules'), { recursive: true });
    fs.symlinkSync(ROOT, this.path('node_modules/gulp-wheelpack'));
    fs.symlinkSync(path.join(ROOT, 'node_modules/gulp'), this.path('node_modules/gulp'));
    return this;
  }

  environment = () => ({ ...userEnvironment(), ...this.env });

  spawn(command: string, args: string[], cwd = '.') {
    const child = spawn(command, args, { cwd: this.path(cwd), env: this.environment() });
    const state = { child, stdout: '', stderr: '', output: '', status: undefined as number | null | undefined };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text) => {
        state[name] += text;
        state.output += text;
      });
    }
    const ended = new Promise<typeof state>((resolve, reject) => {
      child.on('error', reject).on('close', (status) => resolve(Object.assign(state, { status })));
    });
    return Object.assign(state, { ended });
  }

  /** Runs any program, which must succeed. */
  async exec(command: string, args: string[], cwd?: string) {
    const { status, output, stdout } = await this.spawn(command, args, cwd).ended;
    expect(status, `${command} ${args.join(' ')}\n${output}`).to.equal(0);
    return stdout;
  }

  start(line: string, ...more: string[]) {
    return this.spawn(process.execPath, [CLI, ...line.split(' ').filter(Boolean), ...more, ...this.flags]);
  }

  async ok(line: string, ...more: string[]) {
    const result = await this.start(line, ...more).ended;
    expect(result.status, result.output).to.equal(0);
    return result;
  }

  /** The output of a command that must fail, in our words and with no stack trace of ours. */
  async fails(line: string, status = 1, ...more: string[]) {
    const { status: actual, output } = await this.start(line, ...more).ended;
    expect(actual, output).to.equal(status);
    expect(output).not.to.match(/may be a bug in wheelpack|\n\s+at .*lib\/src\//);
    return output;
  }

  gulp(line: string) {
    return this.spawn(process.execPath, [
      path.join(ROOT, 'node_modules/gulp/bin/gulp.js'),
      ...line.split(' ').filter(Boolean),
    ]).ended;
  }

  async scan(line = '', ...more: string[]) {
    return JSON.parse((await this.ok(`registry-scan --json ${line}`, ...more)).stdout);
  }

  async ids(line = '', ...more: string[]) {
    return (await this.scan(line, ...more)).modules.map(({ id }) => id);
  }

  /** Loads artifacts as a page with no DOM would, and gives the value of an expression. */
  evaluate(artifacts: string | string[], expression: string) {
    const context = vm.createContext({});
    for (const name of [artifacts].flat()) vm.runInContext(this.read(name), context);
    return JSON.parse(vm.runInContext(`JSON.stringify(${expression}) ?? 'null'`, context));
  }
}

export function within(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([name, contents]) => [path.posix.join(folder, name), contents]));
}

/** The ids of the running processes whose command line or working folder holds `text`. */
export function processesWith(text: string) {
  const mentions = (pid: string) => {
    try {
      return `${fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8')} ${fs.readlinkSync(`/proc/${pid}/cwd`)}`.includes(text);
    } catch {
      return false;
    }
  };
  return fs.readdirSync('/proc').filter((pid) => /^\d+$/.test(pid) && mentions(pid));
}
