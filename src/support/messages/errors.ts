import path from 'node:path';
import { groupBy, listed } from '../values/collections.js';

export type ErrorCode =
  'usage' | 'environment' | 'declaration' | 'npm' | 'compile' | 'lint' | 'test' | 'publish' | 'system';

/** One thing that is wrong: where it is, why, and what to do next. */
export interface Problem {
  readonly message: string;
  readonly hint?: string;
  readonly package?: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

const MOST_PROBLEMS_SHOWN = 50;
const MOST_PLACES_SHOWN = 3;

/** A failure that users are meant to read, with no stack trace. */
export class WheelpackError extends Error {
  override readonly name: string = 'WheelpackError';
  readonly problems: readonly Problem[];
  /** gulp prints `toString()` alone for an error that has this property. */
  readonly showStack = false;
  /** More for the document of `--json`. */
  readonly details?: object;

  constructor(
    readonly code: ErrorCode,
    problems: Problem | readonly Problem[],
    options?: ErrorOptions,
  ) {
    const all = 'message' in problems ? [problems] : problems;
    // Each finding of lint is its own to correct. Elsewhere, the same words in many places have one cause.
    const causes = [...groupBy(all, (one) => (code === 'lint' ? one : `${one.message}\n${one.hint}`)).values()];
    const shown = causes.slice(0, MOST_PROBLEMS_SHOWN).map(formatCause);
    if (causes.length > shown.length) shown.push(`… and ${causes.length - shown.length} more.`);
    super(shown.join('\n\n'), options);
    this.problems = all;
  }

  override toString(): string {
    return this.message;
  }
}

export function usageError(message: string, hint?: string): WheelpackError {
  return new WheelpackError('usage', { message, hint });
}

/** Gathers problems, so that a step reports them all and fails once. */
export class Problems {
  private readonly found = new Map<string, Problem>();

  add(problem: Problem): void {
    this.found.set(formatProblem(problem), problem);
  }

  /** Records what a caught error says about `owner`. An unexpected error is thrown again. */
  absorb(error: unknown, owner?: string): void {
    const known = explainError(error);
    // Wrong usage is no fault of the package that came across it.
    if (!known || (known.code === 'usage' && owner !== undefined)) throw error;
    for (const problem of known.problems) this.add({ ...problem, package: problem.package ?? owner });
  }

  attempt<T>(owner: string | undefined, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.absorb(error, owner);
      return undefined;
    }
  }

  throwIfAny(code: ErrorCode): void {
    if (this.found.size > 0) throw new WheelpackError(code, [...this.found.values()]);
  }
}

/** The shortest form of a path that a terminal can still open. */
export function displayPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.split(path.sep)[0] === '..' || path.isAbsolute(relative) ? file : relative || '.';
}

function headingOf({ package: owner, file, line, column }: Problem): string {
  const shown = file && displayPath(file);
  const place = shown && shown !== '.' && [shown, line, line && column].filter(Boolean).join(':');
  return [owner, place].filter(Boolean).join(': ');
}

function formatCause([first = { message: '' }, ...others]: readonly Problem[]): string {
  const places = others.map(headingOf).filter(Boolean);
  const also = places.length > 0 ? `\n  The same in ${listed(places, MOST_PLACES_SHOWN)}.` : '';
  return formatProblem(first) + also;
}

export function formatProblem(problem: Problem): string {
  const { message, hint } = problem;
  const heading = headingOf(problem);
  const body = hint ? `${message}\n${hint}` : message;
  return heading ? `${heading}\n${body.replace(/^/gm, '  ')}` : body;
}

const NO_ACCESS = 'Check its permissions, or choose another folder with --out or --build-dir.';
const IN_THE_WAY = 'Move it away, or choose another folder with --out or --build-dir.';
const SYSTEM_FAULTS = new Map<string, Problem>([
  ['ENOSPC', { message: 'The disk is full.', hint: 'Free some space and run again.' }],
  ['EDQUOT', { message: 'The disk quota is used up.', hint: 'Free some space and run again.' }],
  ['EFBIG', { message: 'The file is larger than this system allows.', hint: 'Raise the limit and run again.' }],
  ['EROFS', { message: 'The file system is read-only.', hint: NO_ACCESS }],
  ['EACCES', { message: 'Permission denied.', hint: NO_ACCESS }],
  ['EPERM', { message: 'The operation is not permitted.', hint: NO_ACCESS }],
  ['EBUSY', { message: 'Another program has the file open.', hint: 'Close it there and run again.' }],
  ['ENOTDIR', { message: 'A file stands where a folder is needed.', hint: IN_THE_WAY }],
  ['EEXIST', { message: 'A file stands where a folder is needed.', hint: IN_THE_WAY }],
  ['EISDIR', { message: 'A folder stands where a file is needed.', hint: IN_THE_WAY }],
  ['ENOENT', { message: 'No such file or folder.', hint: 'If it was moved during the run, run again.' }],
  ['ENAMETOOLONG', { message: 'The name is too long for this file system.', hint: 'Shorten it.' }],
]);

/** The readable form of an error that has one: ours, and the faults of disks and permissions. */
function explainError(error: unknown): WheelpackError | undefined {
  if (error instanceof WheelpackError) return error;
  const fault = SYSTEM_FAULTS.get(errorCode(error) ?? '');
  if (!fault) return undefined;
  const { path: source, dest } = error as { path?: string; dest?: string };
  return new WheelpackError('system', { ...fault, file: dest ?? source }, { cause: error });
}

/** Any error in a form to show, even one that we did not foresee. */
export function readableError(error: unknown): WheelpackError {
  const hint = 'This may be a bug in wheelpack. --debug shows the stack trace.';
  return explainError(error) ?? new WheelpackError('system', { message: messageOf(error), hint }, { cause: error });
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
