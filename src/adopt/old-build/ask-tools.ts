// Has the project's own webpack load its configuration, with the flags and variables of its script.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Toolchain } from '../../own-build/toolchain.js';
import { foldersUpTo } from '../../support/disk/files.js';
import { binOf, findTool, ownFile } from '../../support/tools.js';
import { isObject, listAt, peekJson, textsAt } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';
import { at, Closure, Opaque } from './plain-values.js';

const LIMIT_MS = 120_000;

export type AskWebpack = (
  folder: string,
  args: readonly string[],
  env: Readonly<Record<string, string>>,
) => { configurations: unknown[]; files: string[] } | { failure: string };

export function webpackAsker(toolchain: Toolchain, scratch: string): AskWebpack {
  return (folder, args, env) => {
    const webpack = findTool(
      'webpack',
      foldersUpTo(folder).map((one) => path.join(one, 'node_modules')),
    );
    if (webpack === undefined || webpack === findTool('webpack')) return { failure: 'webpack is not installed' };
    const file = path.join(scratch, 'webpack.json');
    fs.rmSync(file, { force: true });
    const witness = ownFile('adopt/old-build/webpack-witness.cjs');
    const { stderr } = spawnSync(toolchain.node, ['--require', witness, binOf(webpack, 'webpack'), ...args], {
      cwd: folder,
      env: { ...toolchain.variables, ...env, WHEELPACK_TESTIMONY: file },
      encoding: 'utf8',
      timeout: LIMIT_MS,
    });
    const said = peekJson(file);
    if (said === undefined) return { failure: lastLines(stderr, 5) };
    return { configurations: listAt(said, 'configurations').map(revived), files: textsAt(said, 'files') };
  };
}

/** In the terms of a configuration that was read and not run. */
function revived(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(revived);
  if (!isObject(value)) return value;
  switch (value.$) {
    case 'undefined':
      return undefined;
    case 'pattern':
      return new RegExp(String(value.source), String(value.flags));
    case 'names':
      return new Closure((data) => at(value.names, String(at(data, 'chunk', 'name'))));
    case 'opaque':
      return new Opaque(String(value.name), [optionsIn(revived(value.members))]);
    default:
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revived(item)]));
  }
}

/** Where plugins keep what they were made with. */
function optionsIn(members: unknown): unknown {
  const patterns = at(members, 'patterns');
  return at(members, 'definitions') ?? (patterns === undefined ? at(members, 'options') : { patterns });
}
