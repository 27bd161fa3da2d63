// Copy rules. Their paths start in <instance>/assets/build, a folder that we never make.
import path from 'node:path';
import { isFolder, isWithin, relativePosix, statOf } from '../../support/disk/files.js';
import { Problems } from '../../support/messages/errors.js';
import type { Scan } from '../convention.js';
import type { Copy } from '../model.js';
import type { Bundle } from './bundles.js';
import { placeIn } from './entries.js';

/** Those of the bundles, then the site's static folder. `layers` are the folders of sources, the top one last. */
export function copiesOf(bundles: readonly Bundle[], layers: readonly string[], { settings, reads }: Scan): Copy[] {
  const { invenio = '', overlay, out } = settings;
  const assets = path.join(invenio, 'assets');
  const absolute = (file: string): string => path.resolve(assets, 'build', file);
  const problems = new Problems();
  const copies = bundles.flatMap((bundle) =>
    bundle.copy.flatMap((rule): Copy[] => {
      const place: Copy['place'] = () => placeIn(bundle, rule.from);
      const [from, target] = [absolute(rule.from), absolute(rule.to)];
      const top = [out, path.join(invenio, 'static')].find((folder) => isWithin(target, folder));
      if (top === undefined) {
        const message = `It copies to ${rule.to}, which is outside the static folder.`;
        problems.add({ ...place(), message, hint: 'Copy to a path below ../../static.' });
        return [];
      }
      // As for webpack, a target with no ending is a folder.
      const isFileName = path.extname(target) !== '' && !/[\\/]$/.test(rule.to);
      const to = relativePosix(top, target) + (isFileName || target === top ? '' : '/');
      const inAssets = isWithin(from, assets) ? relativePosix(assets, from) : undefined;
      const inLayers = inAssets === undefined ? [] : layers.map((layer) => path.join(layer, inAssets)).filter(statOf);
      const sources = inLayers.length > 0 ? inLayers : [inAssets?.replace(/^node_modules\//, '') ?? from];
      return sources.map((source) => ({ from: source, to, place, layered: true }));
    }),
  );
  problems.throwIfAny('declaration');
  const own = overlay === undefined ? [] : [path.join(overlay, 'static')];
  reads.add(...own);
  return [
    ...copies,
    ...own
      .filter((from) => isFolder(from) && from !== out)
      .map((from) => ({ from, to: '', place: () => ({}), layered: true })),
  ];
}
