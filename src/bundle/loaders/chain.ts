import path from 'node:path';
import { isFolder } from '../../support/disk/files.js';
import { ownFile, versionAt } from '../../support/tools.js';

const OWN_LOADERS = ['script', 'external', 'text', 'json', 'css', 'sass', 'vue', 'svelte', 'nunjucks-precompile'];
/** Ours too, but only by their full names: `url` and `worker` are npm's. */
const PREFIXED = ['wheelpack-url', 'wheelpack-worker', 'wheelpack-index', 'wheelpack-wasm'];
/** Other names for ours. */
const SYNONYMS = new Map(
  Object.entries({ raw: 'text', style: 'css', scss: 'sass', file: 'asset', url: 'asset', resource: 'wheelpack-url' }),
);
/** A package that installs one of these gets it, unless its version is from before webpack 3. */
const REPLACEABLE = ['raw', 'file', 'url'];
const GIVE_CSS = ['sass', 'less', 'stylus', 'postcss'];

/** For `resolveLoader.alias`, so that no path of ours is part of a request. */
export const LOADER_ALIASES = Object.fromEntries(
  [...OWN_LOADERS.map((name) => `wheelpack-${name}`), ...PREFIXED].map((name) => [
    name,
    ownFile(`bundle/loaders/${name.slice('wheelpack-'.length)}.js`),
  ]),
);

export interface Chain {
  /** What goes before and after a path to make the request. */
  readonly prefix: string;
  readonly suffix: string;
  /** The npm packages of the loaders that are not ours. */
  readonly foreign: readonly string[];
}

/** Turns a chain as people write it, such as `style!css!less`, into loaders that the bundler can find. */
export function expandChain(chain: string, nodeModules: readonly string[]): Chain {
  const steps = chain
    .split('!')
    .filter((step) => step !== '' && step !== '-')
    .map((step) => {
      const [given = '', query] = step.split(/\?(.*)/s);
      const short = given.replace(/-loader$/, '');
      const version =
        REPLACEABLE.includes(short) &&
        nodeModules.map((folder) => versionAt(path.join(folder, `${short}-loader`))).find(Boolean);
      const name = version && !version.startsWith('0.') ? short : (SYNONYMS.get(short) ?? short);
      return { given, name, query: query ? `?${query}` : '' };
    });
  if (GIVE_CSS.includes(steps[0]?.name ?? '')) steps.unshift({ given: 'css', name: 'css', query: '' });
  const loose = steps.filter(({ name }, index) => name !== 'css' || steps[index + 1]?.name !== 'css');
  const [first, ...rest] = loose.filter(({ name, query }) => name !== 'postcss' || query);
  const [language] = rest;
  // Our CSS loader runs Sass, Less and PostCSS itself, to know which file wrote each url(). Options ask for npm's.
  const isBuiltIn = !language || language.name === 'sass' || (language.name === 'less' && !language.query);
  if (first?.name === 'css' && rest.length <= 1 && isBuiltIn) {
    const options = [first.query.slice(1), language?.name].filter(Boolean).join('&');
    return { prefix: `!!wheelpack-css${options && `?${options}`}!`, suffix: '', foreign: [] };
  }
  const asset = steps[0]?.name === 'asset';
  const foreign: string[] = [];
  const loaders = loose
    .filter(({ name }) => name !== 'asset')
    .map(({ given, name, query }, index) => {
      if (PREFIXED.includes(name)) return name + query;
      // A loader that comes after css-loader expects that loader's own output. Options are for svelte-loader.
      const wantsNpms = name === 'css' ? index > 0 : name === 'svelte' && query !== '';
      if (OWN_LOADERS.includes(name) && !wantsNpms) return `wheelpack-${name}${query}`;
      const installed = (candidate: string): boolean =>
        nodeModules.some((folder) => isFolder(path.join(folder, candidate)));
      const loader =
        installed(`${name}-loader`) || !(installed(given) || given.includes('/')) ? `${name}-loader` : given;
      foreign.push(loader);
      return loader + query;
    });
  // `!!` turns off the rules that go by extension. An asset is made by a rule, so it keeps them.
  return {
    prefix: (asset ? '' : '!!') + loaders.map((loader) => `${loader}!`).join(''),
    suffix: asset ? '?asset' : '',
    foreign,
  };
}
