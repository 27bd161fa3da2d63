// PostCSS runs in a process of its own. There a configuration finds plugins that are not beside it, has its own
// working folder and NODE_ENV, and is read anew for each build.
import { fork, type ChildProcess } from 'node:child_process';
import path from 'node:path';
import type { PostcssAnswer, PostcssRequest, PostcssSetup } from './postcss-worker/protocol.js';
import { WheelpackError } from '../../support/errors.js';
import { lastLines } from '../../support/text.js';
import { ownFile } from '../../support/tools.js';

class PostcssProcess {
  readonly child: ChildProcess;
  private readonly ended: Promise<never>;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly setup: PostcssSetup) {
    this.child = fork(ownFile('bundle/styles/postcss-worker/main.js'), {
      cwd: setup.folder,
      env: { ...process.env, NODE_ENV: setup.mode, NODE_PATH: setup.modules.join(path.delimiter) },
      execArgv: ['--no-warnings'],
      silent: true,
    });
    let output = '';
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.on('data', (text) => (output += text));
    this.ended = new Promise((_resolve, reject) => {
      const fail = (): void =>
        reject(
          new WheelpackError('compile', {
            file: setup.configuration,
            message: `PostCSS ended before it was done.\n${lastLines(output, 8)}`.trim(),
            hint: 'Check the configuration and its plugins.',
          }),
        );
      this.child.on('error', fail).on('close', fail);
    });
    this.ended.catch(() => undefined);
  }

  /** One at a time, since plugins keep state between files. */
  ask(request: PostcssRequest): Promise<PostcssAnswer> {
    const answer = this.queue.then(() => {
      const answered = new Promise<PostcssAnswer>((resolve) => this.child.once('message', resolve));
      this.child.send({ setup: this.setup, request });
      return Promise.race([answered, this.ended]);
    });
    this.queue = answer.catch(() => undefined);
    return answer;
  }
}

export class PostcssProcesses {
  private readonly running = new Map<string, PostcssProcess>();

  process(setup: PostcssSetup, request: PostcssRequest): Promise<PostcssAnswer> {
    const key = JSON.stringify(setup);
    const one = this.running.get(key) ?? new PostcssProcess(setup);
    this.running.set(key, one);
    return one.ask(request);
  }

  stop(): void {
    for (const { child } of this.running.values()) child.kill('SIGKILL');
    this.running.clear();
  }
}
