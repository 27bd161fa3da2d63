import { formatJson } from '../values/json.js';
import { formatProblem, type Problem } from './errors.js';

const STAGE_WIDTH = 14;
const CLEAR_LINE = '\r\x1b[K';

let writeToStdout: (text: string) => unknown = (text) => process.stdout.write(text);
let reserved = false;

/** Keeps stdout for one document: whatever anyone else prints there, gulp and reporters too, goes to stderr. */
export function reserveStdout(): void {
  if (reserved) return;
  reserved = true;
  writeToStdout = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

export class Log {
  private readonly warned = new Set<string>();

  constructor(private readonly quiet = false) {}

  /** The one line that a stage leaves. */
  stage(name: string, outcome: string): void {
    if (!this.quiet) this.print(`${name.padEnd(STAGE_WIDTH - 1)} ${outcome}`);
  }

  print(text: string): void {
    process.stdout.write(`${this.clearLine()}${text}\n`);
  }

  /** Another program's output, as it comes. */
  relay(text: string): void {
    process.stdout.write(text);
  }

  /** Says each warning once, however many stages come across it. */
  warn(problem: Problem): void {
    const text = formatProblem(problem);
    if (!this.warned.has(text)) process.stderr.write(`${this.clearLine()}warning: ${text}\n`);
    this.warned.add(text);
  }

  error(text: string): void {
    process.stderr.write(`${this.clearLine()}error: ${text}\n`);
  }

  /** Output for programs. */
  document(value: unknown): void {
    writeToStdout(typeof value === 'string' ? `${value}\n` : formatJson(value));
  }

  /** On a terminal, shows what is under way and for how long. */
  async progress<T>(label: string, work: () => Promise<T>): Promise<T> {
    if (!process.stderr.isTTY || this.quiet) return work();
    const started = Date.now();
    const draw = (): void => {
      const seconds = Math.floor((Date.now() - started) / 1000);
      process.stderr.write(`${CLEAR_LINE}${label}…${seconds > 0 ? ` ${seconds} s` : ''}`);
    };
    draw();
    const timer = setInterval(draw, 250).unref();
    try {
      return await work();
    } finally {
      clearInterval(timer);
      process.stderr.write(CLEAR_LINE);
    }
  }

  private clearLine(): string {
    return process.stdout.isTTY && process.stderr.isTTY ? CLEAR_LINE : '';
  }
}
