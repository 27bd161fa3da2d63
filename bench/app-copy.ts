import assert from 'node:assert';
import { pathToFileURL } from 'node:url';
import { CLI, sh } from '../test/support/tools.js';
import { Workspace } from '../test/support/workspace.js';
import { application, modelSource, PEER_FILES, totalOf } from './app-workload.js';
import type { Case } from './measure.js';

export const FEATURES = 60;
export const NODE = process.execPath;
export const VITEST = [NODE, 'node_modules/vitest/vitest.mjs'];
export const OURS = '.wheelpack/bundle/shop.js';

/** A copy of the application with its npm packages installed. Each edit adds one to the weight of a feature. */
export class App {
  readonly ws: Workspace;
  private added = 0;

  constructor(
    isPeer: boolean,
    readonly features = FEATURES,
  ) {
    this.ws = new Workspace({ ...application(features), ...(isPeer && PEER_FILES) });
    this.ws.env.NO_COLOR = '1';
    const options = { cwd: this.ws.root, env: this.ws.environment() };
    if (isPeer) {
      this.ws.remove('shop/package.json');
      sh('npm', ['install', '--no-audit', '--no-fund'], options);
    } else {
      this.ws.venv();
      sh(NODE, [CLI, 'npm-manifest'], options);
    }
  }

  edit = (): void => void this.ws.write({ 'shop/f3/model.ts': modelSource(3, 4 + ++this.added) });
  chill = (): void => ['cache', 'modules', 'bundle', 'entries'].forEach((name) => this.ws.remove(`.wheelpack/${name}`));

  computes = (file: string) => (): void => {
    this.ws.write({ 'check.mjs': this.ws.read(file) });
    const script = `await import(${JSON.stringify(pathToFileURL(this.ws.path('check.mjs')))}); console.log(total)`;
    assert.equal(Number(sh(NODE, ['--input-type=module', '-e', script])), totalOf(this.features) + this.added);
  };

  bundle(name: string, bundler: string, before?: () => void): Case {
    return {
      name,
      ws: this.ws,
      before,
      command: [NODE, CLI, 'bundle', '--bundler', bundler],
      check: this.computes(OURS),
    };
  }

  test(name: string, flags: string, before?: () => void): Case {
    const check = (stdout: string): void =>
      assert.match(stdout, new RegExp(`^${this.features} passed, 0 failed$`, 'm'));
    return { name, ws: this.ws, before, command: [NODE, CLI, 'test', ...flags.split(' ')], check };
  }

  vitest(name: string, ...flags: string[]): Case {
    return {
      name,
      ws: this.ws,
      command: [...VITEST, 'run', ...flags],
      check: (stdout) => assert.match(stdout, /Tests +60 passed/),
    };
  }
}
