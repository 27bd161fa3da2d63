import path from 'node:path';
import type { Context } from '../../run/step-context.js';
import { isFile } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { findProgram, startProgram, type Program } from '../../support/processes/programs.js';

/** The command after `--`, which starts the user's server. */
export class ServerCommand {
  private program: Program | undefined;
  private isStopped = false;

  constructor(
    private readonly words: readonly string[],
    private readonly context: Context,
    private readonly onEnd: (ok: boolean) => void,
  ) {}

  /** Does nothing while it runs. The programs of `python`'s environment come first, as if that were activated. */
  start(python: string | undefined): void {
    const [name, ...args] = this.words;
    if (name === undefined || this.program || this.isStopped) return;
    const { settings, log } = this.context;
    const folders = python === undefined ? [] : [path.dirname(python)];
    const program = /[\\/]/.test(name) ? path.resolve(settings.workingDir, name) : findProgram(name, folders);
    if (program === undefined || !(isFile(program) || findProgram(program))) {
      throw new WheelpackError('usage', {
        message: `Cannot find the program "${name}".`,
        hint: 'After --, write the command that starts your server, without quotes: -- python manage.py runserver',
      });
    }
    const PATH = [...folders, process.env.PATH].join(path.delimiter);
    const env = { PYTHONUNBUFFERED: '1', ...process.env, PATH };
    this.program = startProgram(program, args, {
      cwd: settings.workingDir,
      env,
      onOutput: (text) => log.relay(text),
      keepsOutput: false,
    });
    void this.program.ended.then(({ ok }) => {
      this.program = undefined;
      if (!this.isStopped) this.onEnd(ok);
    });
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.program?.stop();
  }
}
