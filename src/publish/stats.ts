// The file that django-webpack-loader reads.
import path from 'node:path';
import { filesOf, type Artifact } from '../bundle/artifact.js';
import { withoutExtension } from '../catalog/file-types.js';
import type { Catalog } from '../catalog/model.js';
import { projectFilesIn } from '../own-build/tree.js';
import type { Settings } from '../run/options.js';
import { readBytes, relativePosix } from '../support/disk/files.js';
import { once } from '../support/lazy.js';
import { groupBy, sortedObject, unique } from '../support/values/collections.js';
import { formatJson } from '../support/values/json.js';
import { integritiesOf } from './integrity.js';
import { fullLoadOrder } from './manifest.js';
import { viteManifest } from './vite-manifest.js';

const LOADERS_DEFAULT = 'webpack_bundles';
const SETTING = /^[^#\n]*["']BUNDLE_DIR_NAME["']\]?\s*[:=]\s*(?:["']([^"']*)["']\s*(?=[,}#\n]|$))?/gm;

/** The BUNDLE_DIR_NAME of the project's Python files. Undefined if it is computed, or if they have several. */
function bundleFolderIn(root: string): string | undefined {
  const stated = projectFilesIn(root)
    .filter((name) => name.endsWith('.py'))
    .flatMap((name) => [...(readBytes(path.join(root, name))?.toString() ?? '').matchAll(SETTING)])
    .map(([, folder]) => folder);
  return stated.length === 0 ? LOADERS_DEFAULT : unique(stated).length === 1 ? stated[0] : undefined;
}

/** `from` is the folder that the site takes the files from, if that is not each package's own. */
export function statsFile(artifacts: readonly Artifact[], catalog: Catalog, settings: Settings, from?: string): string {
  if (settings.statsFormat === 'vite') return viteManifest(artifacts);
  const prefix = (settings.publicPath ?? catalog.treatment.stats?.publicPath)?.replace(/\/?$/, '/');
  const folderOf = (owner: string): string[] => {
    const named = catalog.named.find(({ label }) => label === owner)?.package;
    const folder = from ?? named?.outFolder?.path;
    if (folder === undefined) return [named?.name ?? owner];
    const top = named?.project?.root ?? settings.workingDir;
    const parts = relativePosix(top, folder).split('/');
    return parts.includes('static') ? parts.slice(parts.indexOf('static') + 1) : [];
  };
  // With no publicPath the loader asks Django's storage, and so STATIC_URL, for BUNDLE_DIR_NAME + name.
  const start = once(() => bundleFolderIn(settings.workingDir) ?? folderOf(artifacts[0]?.owner ?? '').join('/'));
  const located = (owner: string, name: string): object =>
    prefix === undefined
      ? { name: path.posix.relative(`/${start()}`, path.posix.join('/', ...folderOf(owner), name)) }
      : { name, publicPath: prefix + name.split('/').map(encodeURIComponent).join('/') };
  const chunks = [...groupBy(artifacts, ({ name, key }) => key ?? withoutExtension(name))].map(
    ([name, same]) => [name, unique(same.flatMap((one) => fullLoadOrder(one, artifacts)))] as const,
  );
  const assets = [...groupBy(artifacts, ({ owner }) => owner)].flatMap(([owner, own]) =>
    [...integritiesOf(filesOf(own))].map(
      ([name, integrity]) => [name, { ...located(owner, name), integrity }] as const,
    ),
  );
  return formatJson({ status: 'done', chunks: sortedObject(chunks), assets: sortedObject(assets) });
}
