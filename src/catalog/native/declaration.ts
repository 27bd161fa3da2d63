// What declarations mean: their paths made absolute, and the checks that a schema cannot state.
import path from 'node:path';
import vm from 'node:vm';
import { specOf, type Options } from '../../run/options.js';
import { isFile, isWithin, statOf, staysInside } from '../../support/disk/files.js';
import type { Reads } from '../../support/disk/reads.js';
import { dig, entriesAt, textAt, textsAt } from '../../support/values/json.js';
import { scriptSpellings } from '../file-types.js';
import type { Copy, Declaration, DeclaredArtifact } from '../model.js';
import { resolveIn } from './bounds.js';
import { isHtml } from '../pages/page.js';
import type { DeclarationFile } from './declaration-file.js';
import { DECLARABLE_OPTIONS } from './schema.js';

type Keys = readonly string[];

const DOTTED_NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$]*(\.[\p{ID_Start}$_][\p{ID_Continue}$]*)*$/u;

export interface Bounds {
  /** The project's folder. */
  readonly root: string;
  /** The folder that paths may not leave: the project's, or the one that has its front end too. */
  readonly top: string;
}

/** A path as the file gives it, made absolute. */
export function pathIn(file: DeclarationFile, keys: Keys, given: string, { root, top }: Bounds, hint?: string): string {
  const absolute = resolveIn(root, file.folder, given);
  if (/^([a-z]:|[\\/])/i.test(given) || given.includes('\0') || !isWithin(absolute, top)) {
    file.report(keys, `"${given}" must be a relative path that stays inside its project.`, hint);
    return file.folder;
  }
  return absolute;
}

/** The flags that a declaration gives, with their paths made absolute. */
export function optionsIn({ value, folder }: DeclarationFile): Options {
  const absolute = (given: unknown): string => path.resolve(folder, String(given));
  return Object.fromEntries(
    DECLARABLE_OPTIONS.filter((name) => value[name] !== undefined).map((name) => {
      const [{ type }, given] = [specOf(name), value[name]];
      const isPath = type === 'path' || (name === 'python' && statOf(absolute(given)));
      return [name, isPath ? absolute(given) : type === 'paths' ? [given].flat().map(absolute) : given];
    }),
  );
}

export function readDeclaration(file: DeclarationFile, bounds: Bounds, reads: Reads): Declaration {
  const { value, folder } = file;
  const list = (...keys: Keys): string[] => [textAt(value, ...keys) ?? textsAt(value, ...keys)].flat();
  const table = <T>(keys: Keys, read: (name: string, item: unknown, at: Keys) => T): T[] =>
    entriesAt(value, ...keys).map(([name, item]) => read(name, item, [...keys, name]));
  const inside = (at: Keys, given: string): string => {
    const name = given.replace(/^\.\/|\/$/g, '');
    if (!staysInside(name)) file.report(at, `"${name}" must be a relative path that stays inside its folder.`);
    return name;
  };
  const request = (at: Keys, given: string): string => {
    if (/^\.\.?(\/|$)/.test(given)) return pathIn(file, at, given, bounds);
    // To a bundler, ! would name a loader, which is code to run.
    if (given.includes('!') && !/^(text|json)![^!]+$/.test(given)) {
      file.report(at, `"${given}" must be a path that stays inside its folder, with no loader.`);
    }
    return inside(at, given);
  };
  const entry = (at: Keys, given: string): string => {
    const plain = given.replaceAll('\\', '/');
    const named = /^\.\.?\//.test(plain) ? pathIn(file, at, plain, bounds) : path.join(folder, plain);
    const candidates = /^\.\.?\//.test(plain) ? scriptSpellings(named) : [named];
    reads.add(...candidates);
    return (
      candidates.find((one) => isWithin(one, bounds.top) && isFile(one)) ??
      (path.isAbsolute(given) ? inside(at, given) : given)
    );
  };
  const aliases = (...keys: Keys): Map<string, string | null> =>
    new Map(
      table(keys, (id, target, at) => {
        if (target === true) file.report(at, `"${id}" must be a path or an id, or false to remove an alias.`);
        return [id, typeof target === 'string' ? request(at, target) : null];
      }),
    );
  const freeName = (at: Keys, name: string): string => {
    if (!DOTTED_NAME.test(name)) {
      file.report(at, `"${name}" must be a JavaScript name, such as DEBUG or process.env.API.`);
    }
    return name;
  };

  const artifact = (name: string, keys: unknown, at: Keys): DeclaredArtifact => {
    const entries = list(...at, 'entry').map((given) => entry([...at, 'entry'], given));
    const stylesheet = textAt(keys, 'extractCss');
    const global = textAt(keys, 'global');
    if (stylesheet?.endsWith('.css') === false) file.report([...at, 'extractCss'], `"${stylesheet}" must end in .css.`);
    if (global === undefined && textAt(keys, 'globalExport') !== undefined) {
      file.report([...at, 'globalExport'], 'There is no global to get this export.', 'Name one with "global".');
    }
    const own = keys as Pick<DeclaredArtifact, 'format' | 'minify' | 'keepNames' | 'hash' | 'chunks'>;
    const pageRoot = textAt(keys, 'root');
    if (isHtml(name) || entries.some(isHtml)) checkPage(file, at, name, entries);
    else if (pageRoot !== undefined) file.report([...at, 'root'], 'Only a page has a "root".', 'Delete this line.');
    return {
      name: inside(at, name),
      root: pageRoot && pathIn(file, [...at, 'root'], pageRoot, bounds),
      format: name.endsWith('.css') ? 'css' : own.format,
      entry: entries.at(-1),
      before: entries.slice(0, -1),
      global: global && freeName([...at, 'global'], global),
      globalExport: textAt(keys, 'globalExport'),
      key: textAt(keys, 'statsName'),
      minify: own.minify,
      keepNames: own.keepNames,
      hash: own.hash,
      chunks: own.chunks,
      extractCss: stylesheet === undefined ? (dig(keys, 'extractCss') as boolean | undefined) : true,
      stylesheet: stylesheet && inside([...at, 'extractCss'], stylesheet),
      external: dig(keys, 'external') === undefined ? undefined : list(...at, 'external'),
      target: dig(keys, 'target') === undefined ? undefined : list(...at, 'target'),
      placeOfEntry: () => file.placeOf([...at, 'entry']),
    };
  };
  const copy = (from: string, to: unknown, at: Keys): Copy => {
    const own = pathIn(file, at, from, bounds);
    const inNpm = /(?:^|\/)node_modules\/(.*)/.exec(from)?.[1];
    reads.add(own);
    const target = String(to).replace(/^\.\/?$/, '');
    return {
      from: inNpm ?? (statOf(own) || from.startsWith('.') ? own : from),
      to: target && inside(at, target) + (target.endsWith('/') ? '/' : ''),
      place: () => file.placeOf(at),
    };
  };

  const outDir = textAt(value, 'outDir');
  const defaultEntry = list('entry').map((given) => entry(['entry'], given));
  return {
    tests: list('tests').map((given) => {
      const tests = pathIn(file, ['tests'], given, bounds);
      reads.add(tests);
      // An sdist may come without its tests, which `test` then reports.
      if (isFile(tests)) file.report(['tests'], `"${given}" must be a folder.`);
      return tests;
    }),
    outDir: outDir && pathIn(file, ['outDir'], outDir, { ...bounds, top: bounds.root }),
    artifacts: table(['artifacts'], artifact),
    shipSources: value.shipSources as boolean | undefined,
    share: value.share as boolean | undefined,
    define: new Map(table(['define'], (name, code, at) => [freeName(at, name), expression(file, at, String(code))])),
    provide: new Map(
      table(['provide'], (name, _target, at) => {
        const [module = '', ...members] = list(...at);
        return [freeName(at, name), [request(at, module), ...members]];
      }),
    ),
    copy: table(['copy'], copy),
    aliases: aliases('aliases'),
    loaders: new Map(
      table(['loaders'], (ending, chain) => [ending.replace(/^\*?\./, '').toLowerCase(), String(chain)]),
    ),
    exclude: { folder, patterns: list('exclude') },
    ids: new Map(table(['ids'], (name, id, at) => [pathIn(file, at, name, bounds), inside(at, String(id))])),
    calmjs: value.calmjs
      ? { tests: { folder, patterns: list('calmjs', 'tests') }, scssAliases: aliases('calmjs', 'scssAliases') }
      : undefined,
    options: { ...optionsIn(file), ...(defaultEntry.length > 0 && { entry: defaultEntry }) },
  };
}

function checkPage(file: DeclarationFile, at: Keys, name: string, entries: readonly string[]): void {
  const [entry = ''] = entries;
  if (!isHtml(name)) {
    file.report(at, `The entry of "${name}" is a page, so its name must end in .html.`, 'Rename the artifact.');
  } else if (entries.length !== 1 || !isHtml(entry)) {
    const hint = 'Name the scripts in that file: <script type="module" src="./main.js"></script>.';
    file.report(at, `"${name}" is a page, so its entry must be one HTML file.`, hint);
  }
  for (const key of ['global', 'extractCss'].filter(
    (one) => ![undefined, true].includes(dig(file.value, ...at, one) as true),
  )) {
    file.report([...at, key], `A page takes no "${file.spell(key)}".`, 'Delete this line.');
  }
}

/** It is only parsed, never run. */
function expression(file: DeclarationFile, at: Keys, code: string): string {
  try {
    for (const whole of [`(${code}\n)`, `[${code}\n]`]) new vm.Script(whole.replaceAll('import.meta', 'meta'));
  } catch {
    file.report(
      at,
      `The value of "${at.at(-1)}" is not a JavaScript expression.`,
      `A text needs quotes of its own: "'${code}'"`,
    );
  }
  return code;
}
