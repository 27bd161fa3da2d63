// esbuild's options, from its command line or from a call of its API: https://esbuild.github.io/api/
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { DEFAULT_LOADERS, withoutExtension } from '../../catalog/file-types.js';
import { FORMATS } from '../../run/options.js';
import { commonFolder, relativePosix } from '../../support/disk/files.js';
import type { OldBuild } from './old-build.js';
import { at, isTable, plainText } from './plain-values.js';

const HANDLED =
  /^(entryPoints|out(file|dir|base|Extension)|entryNames|bundle|format|globalName|minify\w*|external|define|alias|loader|target|splitting|plugins|source[mM]ap|sourcesContent|watch|log\w+|color|metafile|platform|legalComments|charset|treeShaking|jsx|write|allowOverwrite|absWorkingDir|(asset|chunk)Names)$/;
const OUR_LOADERS = new Map(
  Object.entries({ text: 'text', json: 'json', file: 'asset', dataurl: 'asset', copy: 'asset' }),
);

/** A command line, as the options that the API would take. */
export function esbuildOptions(words: readonly string[]): Record<string, unknown> {
  const options: Record<string, unknown> = { entryPoints: [], external: [] };
  for (const word of words) {
    const [, flag, sign, rest = ''] = /^--([\w-]+)([:=]?)(.*)$/s.exec(word) ?? [];
    const name = flag?.replace(/-(.)/g, (_dash, letter: string) => letter.toUpperCase());
    const [key = '', value] = (name === undefined ? word : rest).split(/=(.*)/s);
    if (name === undefined) {
      (options.entryPoints as unknown[]).push(value === undefined ? word : { out: key, in: value });
    } else if (name === 'external') (options.external as string[]).push(rest);
    else if (sign === ':') options[name] = { ...(options[name] as object | undefined), [key]: value };
    else options[name] = sign === '' || (rest !== 'false' && rest);
  }
  return options;
}

export function readEsbuild(options: unknown, build: OldBuild): void {
  const text = (key: string): string | undefined => plainText(at(options, key));
  const folder = text('absWorkingDir') ?? build.folder;
  const given = at(options, 'entryPoints');
  const listed = isTable(given) ? Object.entries(given).map(([out, file]) => ({ out, in: file })) : [given].flat();
  const points = listed
    .flatMap((one) => (typeof one === 'string' && /[*{]/.test(one) ? globSync(one, { cwd: folder }).sort() : [one]))
    .flatMap((one) => {
      const [entry] = build.entriesOf(isTable(one) ? one.in : one, folder, 'entryPoints') ?? [];
      return entry === undefined ? [] : { entry, out: isTable(one) ? plainText(one.out) : undefined };
    });
  const [outfile, outdir] = [text('outfile'), text('outdir')];
  if (outfile === undefined && outdir === undefined) return build.leave('outfile or outdir is computed, or missing');

  const base = path.resolve(folder, text('outbase') ?? commonFolder(points.map(({ entry }) => path.dirname(entry))));
  const external = [at(options, 'external') ?? []].flat().filter((id): id is string => {
    return (
      (typeof id === 'string' && !id.includes('*')) ||
      Boolean(build.leave(`external ${plainText(id) ?? 'is computed'}`))
    );
  });
  const target = [at(options, 'target') ?? []].flat().flatMap((one) => plainText(one)?.split(',') ?? []);
  for (const { entry, out } of points) {
    const relative = out ?? withoutExtension(relativePosix(base, entry));
    const pattern = text('entryNames')?.replaceAll('[dir]', path.posix.dirname(relative));
    const { name, hash } = build.nameFrom(pattern, relative, path.posix.basename(relative), 'entryNames');
    const ending = plainText(at(options, 'outExtension', '.js')) ?? '.js';
    const file =
      outfile === undefined ? path.resolve(folder, outdir ?? '', name + ending) : path.resolve(folder, outfile);
    build.add({
      entries: [entry],
      file,
      stylesheet: `${withoutExtension(file)}.css`,
      format: FORMATS.find((format) => format === text('format')) ?? 'iife',
      global: text('globalName'),
      minify: Boolean(at(options, 'minify')),
      hash,
      chunks: at(options, 'splitting') === true,
      external,
      target: target.filter((one) => one !== 'esnext'),
    });
  }

  build.share ||= at(options, 'splitting') === true && points.length > 1;
  build.addDefines(at(options, 'define'), 'define');
  build.addAliases(at(options, 'alias'), 'alias');
  for (const [dotted, loader] of build.plainEntries(at(options, 'loader'), 'loader')) {
    const [ending, ours] = [dotted.slice(1), OUR_LOADERS.get(String(loader))];
    if (ours !== undefined && ours !== DEFAULT_LOADERS.get(ending)) build.loaders.set(ending, ours);
    if (loader === 'dataurl') build.leave(`a ${dotted} file above 8 KiB becomes a file of its own, and no data URL`);
    if (ours === undefined && !/^([jt]sx?|css)$/.test(String(loader))) {
      build.leave(`the loader ${String(loader)} for ${dotted}`);
    }
  }
  for (const plugin of [at(options, 'plugins')].flat()) build.leavePlugin(plugin);
  build.leaveOthers(options, '', HANDLED);
}
