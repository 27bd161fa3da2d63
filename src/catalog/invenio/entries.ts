// The entries and aliases of bundles, whose paths start in the folder that all share.
import path from 'node:path';
import type { Distribution } from '../../python/distribution.js';
import { isFile, staysInside } from '../../support/disk/files.js';
import { displayPath, Problems, type Problem } from '../../support/messages/errors.js';
import { groupBy } from '../../support/values/collections.js';
import { literal } from '../../support/values/js-literal.js';
import { lineOf, readText } from '../../support/values/text.js';
import type { Scan } from '../convention.js';
import { isScript, scriptSpellings, withoutExtension } from '../file-types.js';
import type { Alias, Contribution, DeclaredArtifact, SourceFile } from '../model.js';
import type { Bundle } from './bundles.js';
import { ASSETS, madeUp } from './sources.js';

/** Where the built files go, in the static folder. */
export const DIST = 'dist';
const THEME_CONFIG = '../../theme.config';

export function placeIn({ distribution, file }: Bundle, text: string): Pick<Problem, 'package' | 'file' | 'line'> {
  const source = readText(file) ?? '';
  return { package: distribution.name, file, line: lineOf(source, `"${text}"`) ?? lineOf(source, `'${text}'`) };
}

function inNodeModules(target: string): string | undefined {
  return /^node_modules\/(.*)/.exec(path.posix.normalize(target))?.[1];
}

/** webpack ends an alias with $ to match it only whole. One that looks like a relative path is there for Less. */
export function aliasesOf(bundles: readonly Bundle[]): Pick<Contribution, 'aliases' | 'scssAliases'> {
  const all = bundles.flatMap(({ aliases }) =>
    Object.entries(aliases).map(([id, target]): [string, Alias] => [
      id.replace(/\$$/, ''),
      { target: inNodeModules(target) ?? path.posix.join(ASSETS, target).replace(/\/$/, '') },
    ]),
  );
  return {
    aliases: new Map(all.filter(([id]) => !id.startsWith('.'))),
    scssAliases: new Map(all.filter(([id]) => id.startsWith('.'))),
  };
}

/** An artifact for each entry. `layers` are the folders of sources. */
export function entriesOf(
  bundles: readonly Bundle[],
  layers: readonly string[],
  site: Distribution,
  scan: Scan,
): { artifacts: DeclaredArtifact[]; files: SourceFile[] } {
  refuseRepeated(bundles);
  const files: SourceFile[] = [];
  const idOf = (request: string, name: string, bundle: Bundle): string => {
    const found = request.startsWith('.')
      ? scriptSpellings(request).find((one) => layers.some((layer) => isFile(path.join(layer, one))))
      : undefined;
    const place = path.posix.join(ASSETS, (found ?? request).replaceAll(path.sep, '/'));
    if (request.startsWith('.') && inNodeModules(request) === undefined) {
      return isScript(place) ? withoutExtension(place) : place;
    }
    const source = `import ${literal(request)};\n`;
    const file = madeUp(`entries/${name}-${files.length}`, source, bundle.file, site);
    files.push(file);
    return file.id;
  };
  const problem = missingThemeConfig(bundles, layers, scan);
  const artifacts = bundles.flatMap((bundle) =>
    Object.entries(bundle.entry).map(([name, requests]): DeclaredArtifact => {
      const ids = requests.map((request) => idOf(request, name, bundle));
      return {
        name: `${DIST}/js/${name}.js`,
        stylesheet: `${DIST}/css/${name}.css`,
        key: name,
        format: 'iife',
        entry: ids.at(-1) ?? '',
        before: ids.slice(0, -1),
        placeOfEntry: () => placeIn(bundle, name),
        problem,
      };
    }),
  );
  return { artifacts, files };
}

function refuseRepeated(bundles: readonly Bundle[]): void {
  const problems = new Problems();
  for (const [what, table] of [['entry', 'entry'] as const, ['alias', 'aliases'] as const]) {
    const claims = bundles.flatMap((bundle) => Object.keys(bundle[table]).map((name) => ({ name, bundle })));
    for (const [name, [first, second]] of groupBy(claims, (claim) => claim.name)) {
      if (first && what === 'entry' && !staysInside(name)) {
        const message = `The entry "${name}" would be written outside the static folder.`;
        problems.add({ ...placeIn(first.bundle, name), message, hint: 'Rename it.' });
      }
      if (!first || !second) continue;
      problems.add({
        ...placeIn(second.bundle, name),
        message: `The ${what} "${name}" is also one of ${first.bundle.distribution.name}, in ${displayPath(first.bundle.file)}.`,
        hint: 'Rename one of the two. To replace a file, put yours at the same path in the assets of --overlay.',
      });
    }
  }
  problems.throwIfAny('declaration');
}

/** Only a build needs it, so it is no failure of the scan. */
function missingThemeConfig(bundles: readonly Bundle[], layers: readonly string[], scan: Scan): Problem | undefined {
  const key = `${THEME_CONFIG}$`;
  const bundle = bundles.find(({ aliases }) => key in aliases);
  const target = bundle?.aliases[key] ?? '';
  if (!bundle || layers.some((layer) => isFile(path.join(layer, target)))) return undefined;
  const { overlay } = scan.settings;
  const example = layers.map((layer) => path.join(layer, 'less/invenio_theme/theme.config.example')).find(isFile);
  const where =
    overlay === undefined
      ? `assets/${target} in the site's folder, and give that as --overlay`
      : displayPath(path.join(overlay, 'assets', target));
  return {
    ...placeIn(bundle, key),
    message: `Its theme needs ${target} from the site, and there is none.`,
    hint: `Write ${where}.${example ? ` There is a model in ${displayPath(example)}.` : ''}`,
  };
}
