// The names that Vite gives an entry's script and stylesheet, which differ between its versions.
import path from 'node:path';
import { withoutExtension } from '../../catalog/file-types.js';
import { versionAt } from '../../support/tools.js';
import { peekJson, textAt } from '../../support/values/json.js';
import type { OldBuild } from './old-build.js';
import { at, Closure, Opaque, plainText } from './plain-values.js';
import { entryPattern } from './rollup.js';

export function majorOf({ folder }: OldBuild): number {
  const manifest = peekJson(path.join(folder, 'package.json'));
  const installed = versionAt(path.join(folder, 'node_modules', 'vite'));
  const version = installed ?? textAt(manifest, 'devDependencies', 'vite') ?? textAt(manifest, 'dependencies', 'vite');
  return Number(/\d+/.exec(version ?? '')?.[0]);
}

type Name = ReturnType<OldBuild['nameFrom']>;

/** `options` is the configuration's `build`. */
export function namesOf(
  name: string,
  entry: string,
  { options, output }: { readonly options: unknown; readonly output: unknown },
  build: OldBuild,
): { script: Name; stylesheet: Name } {
  const [library, format] = [at(options, 'lib'), plainText(at(output, 'format')) ?? 'es'];
  const manifest = peekJson(path.join(build.folder, 'package.json'));
  const assets = plainText(at(options, 'assetsDir')) ?? 'assets';
  const fileName = at(library, 'fileName');
  const ofPackage = textAt(manifest, 'name')?.replace(/.*\//, '') ?? name;
  const stem = plainText(fileName) ?? (typeof at(library, 'entry') === 'string' ? ofPackage : name);
  const isModule = textAt(manifest, 'type') === 'module';
  const endings = isModule ? { es: 'js', cjs: 'cjs', umd: 'umd.cjs' } : { es: 'mjs', cjs: 'js', umd: 'umd.js' };
  const ending = plainText(at(endings, format)) ?? `${format}.js`;
  const pattern =
    entryPattern(output, name, entry) ??
    (fileName instanceof Closure ? fileName.read(format, name) : fileName instanceof Opaque ? fileName : undefined);
  const usual = library ? `${stem}.${ending}` : pattern ? '[name].js' : path.posix.join(assets, '[name]-[hash].js');

  // Before version 6, a library's stylesheet had one name. Before 5, an entry's had that of its source.
  const sheet = library
    ? (plainText(at(library, 'cssFileName')) ?? (majorOf(build) < 6 ? 'style' : (plainText(fileName) ?? ofPackage)))
    : at(options, 'cssCodeSplit') === false
      ? 'style'
      : majorOf(build) < 5
        ? withoutExtension(path.basename(entry))
        : name;
  const ofAssets = at(output, 'assetFileNames');
  const asset = { type: 'asset', name: `${sheet}.css`, names: [`${sheet}.css`], originalFileNames: [], source: '' };
  const styles = ofAssets instanceof Closure ? ofAssets.read(asset) : ofAssets;
  return {
    script: build.nameFrom(pattern, usual, name, 'entryFileNames'),
    stylesheet: build.nameFrom(
      plainText(styles)?.replaceAll('[ext]', 'css').replaceAll('[extname]', '.css') ?? styles,
      library ? '[name].css' : path.posix.join(assets, '[name].css'),
      sheet,
      'assetFileNames',
    ),
  };
}
