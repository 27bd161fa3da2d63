// What Invenio's own build set-up adds to the bundles, in terms of our general features.
import path from 'node:path';
import type { Distribution } from '../../python/distribution.js';
import { namesIn } from '../../support/disk/files.js';
import { LISTING } from '../../support/disk/reads.js';
import { dig, entriesAt, readJsonFile } from '../../support/values/json.js';
import type { Scan } from '../convention.js';
import type { Alias, Contribution, Project, SourceFile } from '../model.js';
import type { Bundle } from './bundles.js';
import { madeUp } from './sources.js';

/** The distribution that holds that set-up. */
export const TOOLING = 'invenio-assets';
/** Of its tools, only the versions of these shape the result. */
const COMPILERS = ['less', 'sass'];

/** Node's modules as a page gets them. The packages come with the theme's own dependencies. */
export const POLYFILLS: ReadonlyMap<string, Alias> = new Map(
  Object.entries({
    zlib: 'browserify-zlib',
    stream: 'stream-browserify',
    http: 'stream-http',
    https: 'https-browserify',
  }).map(([id, target]) => [id, { target }]),
);

export function toolsOf(distribution: Distribution, { reads }: Scan): Pick<Contribution, 'npm' | 'patches'> {
  const [folder] = distribution.locate('invenio_assets').map((home) => path.join(home.path, 'assets'));
  if (folder === undefined) return {};
  const [file, patches] = [path.join(folder, 'package.json'), path.join(folder, 'patches')];
  reads.add(file, patches + LISTING);
  const manifest = readJsonFile(file);
  const compilers = entriesAt(manifest?.value, 'devDependencies').filter(([name]) => COMPILERS.includes(name));
  return {
    npm: manifest && [{ ...manifest, value: { dependencies: Object.fromEntries(compilers) }, legacy: false }],
    patches: namesIn(patches).flatMap((name) => (name.endsWith('.patch') ? path.join(patches, name) : [])),
  };
}

/** jQuery answers to its free names in all code, and templates find it as a global once any script has loaded it. */
export function jquery(
  bundles: readonly Bundle[],
  site: Distribution,
): { files: SourceFile[]; aliases: [string, Alias][]; provide: Project['provide'] } {
  const asker = bundles.find(({ npm }) => dig(npm, 'dependencies', 'jquery'));
  if (!asker) return { files: [], aliases: [], provide: new Map() };
  const source = [
    "var library = require('./node_modules/jquery/dist/jquery.js');",
    "['$', 'jQuery'].forEach(function (name) { if (globalThis[name] === undefined) globalThis[name] = library; });",
    'module.exports = library;',
  ].join('\n');
  const file = madeUp('jquery', source, asker.file, site);
  return {
    files: [file],
    aliases: ['jquery', 'jquery/dist/jquery', 'jquery/dist/jquery.js'].map((id) => [id, { target: file.id }]),
    provide: new Map(['$', 'jQuery', 'jquery', 'window.jQuery'].map((name) => [name, ['jquery']])),
  };
}
