// The file that django-webpack-loader reads.
import { filesOf, type Artifact } from '../bundle/artifact.js';
import { withoutExtension } from '../catalog/file-types.js';
import type { Catalog } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { relativePosix } from '../support/disk/files.js';
import { groupBy, sortedObject, unique } from '../support/values/collections.js';
import { formatJson } from '../support/values/json.js';
import { integritiesOf } from './integrity.js';
import { fullLoadOrder } from './manifest.js';

/** `from` is the folder that the site takes the files from, if that is not each package's own. */
export function statsFile(artifacts: readonly Artifact[], catalog: Catalog, settings: Settings, from?: string): string {
  const prefix = (settings.publicPath ?? catalog.treatment.stats?.publicPath)?.replace(/\/?$/, '/');
  const folderOf = (owner: string): string[] => {
    const named = catalog.named.find(({ label }) => label === owner)?.package;
    const folder = from ?? named?.outFolder?.path;
    if (folder === undefined) return [named?.name ?? owner];
    const top = named?.project?.root ?? settings.workingDir;
    const parts = relativePosix(top, folder).split('/');
    return parts.includes('static') ? parts.slice(parts.indexOf('static') + 1) : [];
  };
  // With no publicPath the loader asks Django's storage, and so STATIC_URL, for BUNDLE_DIR_NAME + name. A name that
  // climbs out of that folder holds for any of the same depth: the loader's default, and another package's.
  const up = folderOf(artifacts[0]?.owner ?? '').map(() => '..');
  const located = (owner: string, name: string): object =>
    prefix === undefined
      ? { name: [...up, ...folderOf(owner), name].join('/') }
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
