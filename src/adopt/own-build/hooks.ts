// What a project's packaging says of its front end: which script it runs for a release, and where.
import path from 'node:path';
import { readLoosely } from '../../python/environments/site.js';
import { hookFilesOf, jupyterHookOf } from '../../python/source-trees/hooks.js';
import { dig, textAt } from '../../support/values/json.js';

export interface Testimony {
  readonly folder?: string;
  readonly scripts: readonly string[];
  /** The text of all its hooks. */
  readonly text: string;
}

/** `npm run build`, in a shell's words or in a list of Python's, and jupyter-packaging's `build_cmd`. */
const RUNS =
  /\b(?:npm|pnpm|yarn|jlpm|bun)\w*["']?[\s,]+(?:["']?run(?:-script)?["']?[\s,]+)?["']?(\w[\w:-]*)|\bbuild_cmd\s*=\s*["']([\w:-]+)/gi;

export function testimonyOf(root: string, pyproject: unknown): Testimony {
  const jupyter = jupyterHookOf(pyproject);
  const old = dig(pyproject, 'tool', 'jupyter-packaging', 'build-args');
  const stated = jupyter ? (dig(jupyter, 'build-kwargs') ?? {}) : old;
  if (stated !== undefined) {
    const folder = path.resolve(root, textAt(stated, 'path') ?? '.');
    return { folder, scripts: [textAt(stated, 'build_cmd') ?? 'build'], text: '' };
  }
  const hooks = JSON.stringify(dig(pyproject, 'tool', 'hatch', 'build') ?? '');
  const text = [hooks, ...hookFilesOf(root, pyproject).map((file) => readLoosely(file) ?? '')].join('\n');
  return { scripts: [...text.matchAll(RUNS)].flatMap(([, run, stated]) => run ?? stated ?? []), text };
}
