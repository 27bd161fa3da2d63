// An extension's `webpackConfig`. Plain settings are honoured. Loaders and plugins are the old tools' code, and are not.
import crypto from 'node:crypto';
import path from 'node:path';
import vm from 'node:vm';
import type { Configuration, RuleSetRule } from 'webpack';
import type { Reads } from '../support/disk/reads.js';
import { messageOf, WheelpackError } from '../support/messages/errors.js';
import { entriesAt, isObject, textAt } from '../support/values/json.js';
import { readText } from '../support/values/text.js';
import { OWN_BUILD_HINT, type Extension } from './extension.js';

const HONOURED =
  /^(resolve\.(alias|fallback|extensions|mainFields|conditionNames)|experiments\.(asyncWebAssembly|syncWebAssembly|topLevelAwait)|module\.(rules|noParse)|externals)$/;
/** These change what the old build says, or what it writes for debuggers. */
const WITHOUT_EFFECT =
  /^(devtool|ignoreWarnings|stats|cache|(performance|watchOptions|snapshot)(\..*)?|output\.hashFunction|optimization\.realContentHash)$/;

export type Custom = Pick<Configuration, 'resolve' | 'experiments' | 'externals'> & {
  readonly module?: { readonly rules?: RuleSetRule[]; readonly noParse?: RegExp };
};

export function customConfiguration(extension: Extension, reads?: Reads): Custom {
  const { folder, manifest } = extension;
  const key = ['rspackConfig', 'webpackConfig'].find((one) => textAt(manifest.value, 'jupyterlab', one));
  if (key === undefined) return {};
  const given = textAt(manifest.value, 'jupyterlab', key) ?? '';
  const file = path.resolve(folder, given);
  const refusal = (why: string): WheelpackError =>
    new WheelpackError('declaration', {
      ...extension.placeOf('jupyterlab', key),
      message: `The ${key} ${given} cannot be honoured: ${why}.`,
      hint: OWN_BUILD_HINT,
    });

  reads?.add(file);
  // JupyterLab's builder passes over one that is not there.
  const text = readText(file);
  if (text === undefined) return {};
  const module = { exports: {} as unknown };
  const needs = (request: string): never => {
    throw new Error(`it needs ${request}`);
  };
  // Many replace crypto's createHash, to keep old loaders from MD4. They get a copy to do that to.
  const builtIn = new Map<string, object>(Object.entries({ path, crypto: { ...crypto } }));
  const require = Object.assign((request: string) => builtIn.get(request.replace(/^node:/, '')) ?? needs(request), {
    resolve: needs,
  });
  try {
    const names = { module, exports: module.exports, require, __dirname: path.dirname(file), __filename: file };
    vm.compileFunction(text, Object.keys(names), { filename: file })(...Object.values(names));
  } catch (error) {
    throw refusal(messageOf(error));
  }
  if (!isObject(module.exports)) throw refusal('it exports no table of settings');
  // A variable is not among the things that the cache knows of.
  if (text.includes('process.env')) throw refusal('it reads process.env');

  const settings = entriesAt(module.exports).flatMap(([name, value]) => {
    if (Array.isArray(value) && value.length === 0) return [];
    const isWhole = !isObject(value) || HONOURED.test(name) || WITHOUT_EFFECT.test(name);
    return isWhole ? name : Object.keys(value).map((inner) => `${name}.${inner}`);
  });
  const unknown = settings.filter((name) => !HONOURED.test(name) && !WITHOUT_EFFECT.test(name));
  if (unknown.length > 0) throw refusal(`it sets ${unknown.join(', ')}`);

  const custom = module.exports as Custom;
  const rules = (custom.module?.rules ?? []).filter((rule) => loadersOf(rule).join() !== 'source-map-loader');
  const loaders = rules.flatMap(loadersOf);
  if (loaders.length > 0) throw refusal(`it uses ${loaders.join(', ')}`);
  return { ...custom, module: { ...custom.module, rules } };
}

function loadersOf({ use, loader, oneOf = [], rules = [] }: RuleSetRule): string[] {
  const own = [use ?? [], loader ?? []]
    .flat()
    .map((one) => textAt(one) ?? textAt(one, 'loader') ?? 'a computed loader');
  return [...own, ...[...oneOf, ...rules].flatMap((rule) => (rule ? loadersOf(rule) : []))];
}
