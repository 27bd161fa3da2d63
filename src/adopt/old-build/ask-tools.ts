// Has a configuration loaded for real, with the project's Node and npm packages and the variables of its script.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Toolchain } from '../../own-build/toolchain.js';
import { foldersUpTo } from '../../support/disk/files.js';
import { binOf, findTool, ownFile } from '../../support/tools.js';
import { dig, isObject, listAt, peekJson, textsAt } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';
import type { Question } from './configuration-witness.js';
import { at, Closure, Opaque } from './plain-values.js';

const LIMIT_MS = 120_000;

type Variables = Readonly<Record<string, string>>;
/** `files` are those of the project's that were loaded. */
export type Answer = { value: unknown; files: string[] } | { failure: string };

export class Asker {
  constructor(
    private readonly toolchain: Toolchain,
    private readonly scratch: string,
  ) {}

  /** The list of configurations that the project's own webpack is given, for these flags. */
  webpack(folder: string, args: readonly string[], env: Variables): Answer {
    const webpack = findTool(
      'webpack',
      foldersUpTo(folder).map((one) => path.join(one, 'node_modules')),
    );
    if (webpack === undefined || webpack === findTool('webpack')) return { failure: 'webpack is not installed' };
    const witness = ownFile('adopt/old-build/webpack-witness.cjs');
    return this.run(folder, ['--require', witness, binOf(webpack, 'webpack'), ...args], env, () => new Opaque(''));
  }

  /** What a configuration file of Vite's or Rollup's gives. */
  configuration(folder: string, question: Question, env: Variables): Answer {
    const witness = ownFile('adopt/old-build/configuration-witness.js');
    return this.run(folder, [witness, JSON.stringify(question)], env, (call) => {
      const answer = this.configuration(folder, { ...question, call }, env);
      return 'value' in answer ? answer.value : new Opaque('');
    });
  }

  private run(folder: string, words: readonly string[], env: Variables, answerTo: Caller): Answer {
    const file = path.join(this.scratch, 'testimony.json');
    fs.rmSync(file, { force: true });
    const { stderr } = spawnSync(this.toolchain.node, words, {
      cwd: folder,
      env: { ...this.toolchain.variables, ...env, WHEELPACK_TESTIMONY: file },
      encoding: 'utf8',
      timeout: LIMIT_MS,
    });
    const said = peekJson(file);
    if (said === undefined) return { failure: lastLines(stderr, 5) };
    return { value: revived(dig(said, 'value'), answerTo), files: textsAt(said, 'files') };
  }
}

type Caller = (call: Question['call']) => unknown;

/** In the terms of a configuration that was read and not run. */
function revived(value: unknown, answerTo: Caller): unknown {
  const inner = (item: unknown): unknown => revived(item, answerTo);
  if (Array.isArray(value)) return value.map(inner);
  if (!isObject(value)) return value;
  switch (value.$) {
    case 'undefined':
      return undefined;
    case 'pattern':
      return new RegExp(String(value.source), String(value.flags));
    case 'names':
      return new Closure((data) => at(value.names, String(at(data, 'chunk', 'name'))));
    case 'function':
      return new Closure((...args) => answerTo({ keys: textsAt(value, 'keys'), args }));
    case 'call':
      return new Opaque(String(value.name), listAt(value, 'args').map(inner));
    case 'opaque':
      return new Opaque(String(value.name), [optionsIn(inner(value.members))]);
    default:
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
  }
}

/** Where webpack's plugins keep what they were made with. */
function optionsIn(members: unknown): unknown {
  const patterns = at(members, 'patterns');
  return at(members, 'definitions') ?? (patterns === undefined ? at(members, 'options') : { patterns });
}
