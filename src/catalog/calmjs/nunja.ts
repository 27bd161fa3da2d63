// nunja's molds: folders of templates and scripts, and the advice that precompiles the templates.
import path from 'node:path';
import type { Distribution } from '../../python/distribution.js';
import type { EntryPoint } from '../../python/standards/entry-points.js';
import { normalizeName } from '../../python/standards/names.js';
import { staysInside } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { groupBy } from '../../support/values/collections.js';
import type { Convention, Scan } from '../convention.js';
import { withoutExtension } from '../file-types.js';
import type { Contribution, SourceFile } from '../model.js';
import { requestedAdvice } from './advice.js';
import { scriptKind } from './modules.js';

export const nunja: Convention = {
  read({ distribution }, scan): Contribution {
    const molds = scan.registries
      .filter(({ kind }) => kind === 'mold')
      .flatMap(({ name, testOnly }) =>
        distribution.entryPoints
          .filter(({ group }) => group === name)
          .map((entry) => readMolds(distribution, entry, testOnly, scan)),
      );
    const isNunja = normalizeName(distribution.name) === 'nunja';
    if (molds.length === 0 && !isNunja) return {};

    const folders = molds.flatMap((mold) => mold.folders ?? []);
    const files = molds.flatMap((mold) => mold.files ?? []);
    const extras = requestedAdvice(scan.graph, scan.settings).get('nunja')?.extras;
    if (!extras) return { folders, files };

    const raw = extras.includes('raw');
    if (raw && !scan.settings.format.includes('amd')) {
      scan.warn({ message: 'nunja[raw] applies to the amd format only. Templates are precompiled for the others.' });
    }
    const templates = files.filter((file) => file.kind === 'resource' && !file.testOnly);
    const precompiled = [...groupBy(templates, moldOf)].flatMap(
      ([mold, group]) => precompiledModule(mold, group, raw) ?? [],
    );
    const slim = extras.includes('slim') && !raw;
    return {
      folders,
      files: [...(slim ? files.filter((file) => !templates.includes(file)) : files), ...precompiled],
      neighbours: slim ? templates.map((file) => ({ ...file, id: file.place, reach: 'imported' })) : [],
      aliases: slim && isNunja ? new Map([['nunjucks', { target: 'nunjucks/browser/nunjucks-slim.js' }]]) : undefined,
    };
  },
};

/** `prefix = py.module:dir` makes dir/m/t.nja `text!prefix/m/t.nja`, and dir/m/x.js `prefix/m/x`. */
function readMolds(distribution: Distribution, entry: EntryPoint, testOnly: boolean, scan: Scan): Contribution {
  const { name: prefix, attribute = '', file, line } = entry;
  if (!staysInside(prefix) || !staysInside(attribute)) {
    throw new WheelpackError('declaration', {
      file,
      line,
      message: `The molds "${prefix}" must be declared as "prefix = python.package:folder".`,
    });
  }
  const folders = scan.walker
    .foldersOf(distribution, entry)
    .map((folder) => ({ path: path.join(folder.path, attribute), importPath: `${folder.importPath}/${attribute}` }));
  const files = folders
    .flatMap((folder) =>
      scan.walker.walk(distribution, folder, { recursive: true, accept: (name) => /\.(nja|js)$/.test(name) }),
    )
    .map(({ path: file, place, relative }): SourceFile => {
      const common = {
        path: file,
        place,
        package: distribution.name,
        reach: testOnly ? 'dynamic' : 'offered',
        testOnly,
        convention: 'nunja',
      } as const;
      return relative.endsWith('.nja')
        ? { ...common, id: `text!${prefix}/${relative}`, kind: 'resource', loader: 'text' }
        : { ...common, id: `${prefix}/${withoutExtension(relative)}`, kind: scriptKind(place, testOnly) };
    });
  return { folders, files };
}

function templateName({ id }: SourceFile): string {
  return id.slice('text!'.length);
}

function moldOf(template: SourceFile): string {
  return templateName(template).split('/', 2).join('/');
}

/** The module that puts a mold's templates where nunjucks looks. nunja's RequireJS loader wants the map as its export. */
function precompiledModule(mold: string, templates: readonly SourceFile[], raw: boolean): SourceFile | undefined {
  const [first] = templates;
  const imports = templates.map((template) => {
    const options = encodeURIComponent(templateName(template)).replaceAll('!', '%21');
    return `require(${JSON.stringify(`nunjucks-precompile?name=${options}!${template.place}`)});\n`;
  });
  const generated = `${imports.join('')}module.exports = typeof requirejs === 'function' ? window.nunjucksPrecompiled : {};\n`;
  const id = `__nunja__/${mold}`;
  return (
    first && {
      ...first,
      id,
      place: `${id}.js`,
      kind: 'module',
      loader: undefined,
      generated,
      omittedFrom: raw ? 'amd' : undefined,
    }
  );
}
