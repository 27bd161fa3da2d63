// A tool that the project configures with code runs in a process of its own. There the configuration finds packages
// that are not beside it, has its own working folder and NODE_ENV, and is read anew for each build.
import { fork, type ChildProcess } from 'node:child_process';
import path from 'node:path';
import { WheelpackError } from '../../support/messages/errors.js';
import { ownFile } from '../../support/tools.js';
import { lastLines } from '../../support/values/text.js';
import type { ProcessSetup, Tools } from '../config-worker/protocol.js';

const PROGRAMS: Record<keyof Tools, string> = { PostCSS: 'postcss.js', Svelte: 'svelte.js' };

class ConfiguredProcess {
  readonly child: ChildProcess;
  private readonly ended: Promise<never>;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    tool: keyof Tools,
    private readonly setup: ProcessSetup,
  ) {
    this.child = fork(ownFile(`bundle/config-worker/${PROGRAMS[tool]}`), {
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
            message: `${tool} ended before it was done.\n${lastLines(output, 8)}`.trim(),
            hint: 'Check the configuration and its plugins.',
          }),
        );
      this.child.on('error', fail).on('close', fail);
    });
    this.ended.catch(() => undefined);
  }

  /** One at a time, since plugins keep state between files. */
  ask(request: object): Promise<unknown> {
    const answer = this.queue.then(() => {
      const answered = new Promise((resolve) => this.child.once('message', resolve));
      this.child.send({ setup: this.setup, request });
      return Promise.race([answered, this.ended]);
    });
    this.queue = answer.catch(() => undefined);
    return answer;
  }
}

export class ConfiguredProcesses {
  private readonly running = new Map<string, ConfiguredProcess>();

  ask<Tool extends keyof Tools>(
    tool: Tool,
    setup: Tools[Tool]['setup'],
    request: Tools[Tool]['request'],
  ): Promise<Tools[Tool]['answer']> {
    const key = JSON.stringify([tool, setup]);
    const one = this.running.get(key) ?? new ConfiguredProcess(tool, setup);
    this.running.set(key, one);
    return one.ask(request) as Promise<Tools[Tool]['answer']>;
  }

  stop(): void {
    for (const { child } of this.running.values()) child.kill('SIGKILL');
    this.running.clear();
  }
}
