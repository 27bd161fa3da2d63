// The file that django-webpack-loader reads.
import { filesOf, type Artifact } from '../bundle/artifact.js';
import { withoutExtension } from '../catalog/file-types.js';
import type { Catalog } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { groupBy, sortedObject, unique } from '../support/values/collections.js';
import { integrityOf } from '../support/values/hash.js';
import { formatJson } from '../support/values/json.js';
import { fullLoadOrder } from './manifest.js';

export function statsFile(artifacts: readonly Artifact[], catalog: Catalog, { publicPath }: Settings): string {
  // Where Django serves the package's own static folder, unless told otherwise.
  const prefixOf = (owner: string): string => {
    const named = catalog.named.find(({ label }) => label === owner)?.package;
    const usual = /\/static(\/.*)?$/.exec(named?.outFolder?.importPath ?? '')?.[0] ?? `/static/${named?.name}`;
    return (publicPath ?? catalog.treatment.stats?.publicPath ?? usual).replace(/\/?$/, '/');
  };
  const chunks = [...groupBy(artifacts, ({ name, key }) => key ?? withoutExtension(name))].map(
    ([name, same]) => [name, unique(same.flatMap((one) => fullLoadOrder(one, artifacts)))] as const,
  );
  const assets = [...groupBy(artifacts, ({ owner }) => owner)].flatMap(([owner, own]) =>
    filesOf(own).map(
      ({ name, contents }) =>
        [
          name,
          {
            name,
            publicPath: prefixOf(owner) + name.split('/').map(encodeURIComponent).join('/'),
            integrity: integrityOf(contents),
          },
        ] as const,
    ),
  );
  return formatJson({ status: 'done', chunks: sortedObject(chunks), assets: sortedObject(assets) });
}
