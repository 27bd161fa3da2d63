import path from 'node:path';
import { placeInCheckout } from '../../catalog/native/places.js';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { SOURCE_PREFIX } from '../../support/disk/own-output.js';
import { ownFile } from '../../support/tools.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Session } from '../engine/compilation-state.js';

/** What follows the folder in the name of a computed import. Its pattern has slashes of both kinds. */
const COMPUTED_IMPORT = /\|(sync|eager|lazy|lazy-once|weak|async-weak)\|.*/s;

/** What a source map calls a file, which is the same on every machine. */
export function portableName(source: string, session: Session): string {
  return SOURCE_PREFIX + nameOfSource(source, session);
}

export function portable(map: SourceMap | undefined, session: Session): SourceMap | undefined {
  if (!map) return undefined;
  const sources = map.sources.map((source) => portableName(source ?? '', session));
  // What a loader makes of a resource may name files by their absolute paths.
  const { buildDir } = session.inputs.context.settings;
  return {
    version: 3,
    sources,
    sourcesContent: map.sourcesContent?.map((text) => (text?.includes(buildDir) ? null : text)),
    names: map.names,
    mappings: map.mappings,
  };
}

function nameOfSource(source: string, { resolver, folder }: Session): string {
  const whole = source.replace(/\0|\u200b/g, '').replace(/^webpack:\/\/[^/]*\/|\*+$/g, '');
  const given = whole.replace(COMPUTED_IMPORT, '').replace(/[?|][^/\\]*$/, '');
  // On Windows, rspack writes C:/folder/file.
  const file = path.isAbsolute(given) ? path.normalize(given) : given;
  const staged = resolver.view.at(file);
  if (staged) return placeInCheckout(staged.source.place);
  if (isWithin(file, ownFile('runtime'))) return `(wheelpack)/${relativePosix(ownFile('runtime'), file)}`;
  const inNpm = /^.*[\\/](node_modules[\\/].*)$/.exec(file)?.[1];
  if (inNpm) return inNpm.replaceAll('\\', '/');
  if (file.startsWith(folder) || path.isAbsolute(file)) return `(wheelpack)/${path.basename(file).split(' ')[0]}`;
  return `(wheelpack)/${/^(webpack|rspack)\/[\w/ -]*$/.test(file) ? file : 'generated'}`;
}
