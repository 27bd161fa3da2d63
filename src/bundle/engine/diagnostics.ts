// The bundlers' errors, retold for someone who has never configured one.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { StatsCompilation, StatsError } from 'webpack';
import { extensionOf, isScript } from '../../catalog/file-types.js';
import { isFile, readBytes } from '../../support/disk/files.js';
import type { Problem } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { groupBy, listed } from '../../support/values/collections.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { peekJson, textAt } from '../../support/values/json.js';
import { positionAt } from '../../support/values/text.js';
import { originalPosition } from '../../transpile/source-maps.js';
import { isCompiled } from '../../transpile/unit.js';
import { AS_FILE } from '../resolve/requests.js';
import { AS_OURS } from '../resolve/resolver.js';
import { REPORTED, WARNING, type Session } from './compilation-state.js';
import { missingExportIn, weigh } from './missing-exports.js';
import { notFound } from './missing-modules.js';

const MOST_EXPORTS_NAMED = 10;
/** Warnings that ask for nothing: a missing module inside `try` is meant to fail at run time. */
const EXPECTED_WARNING = /Module not found|Critical dependency|topLevelAwait|async\/await/;

/** The bundler warns of each export that is missing. Some are errors, and some are meant. */
export function sortOut(
  { errors = [], warnings = [] }: Pick<StatsCompilation, 'errors' | 'warnings'>,
  session: Session,
): { errors: StatsError[]; warnings: StatsError[] } {
  const groups = groupBy(warnings, (warning) => {
    const absent = missingExportIn(textOf(warning));
    if (!absent) return 'warning';
    const file = fileOf(warning, session) ?? '';
    const staged = session.resolver.view.at(file);
    return weigh(absent, String(staged?.contents ?? readBytes(file) ?? ''), !staged);
  });
  return { errors: [...errors, ...(groups.get('error') ?? [])], warnings: groups.get('warning') ?? [] };
}

function textOf({ message }: StatsError): string {
  return stripVTControlCharacters(message).replace(/^\s*[×⚠] |^\s*[│╰╭├·].*?▶ |^\s*│ /gm, '');
}

export function explainErrors(errors: readonly StatsError[], session: Session): Problem[] {
  return errors.flatMap((error) => explain(error, session) ?? []);
}

export function explainWarnings(warnings: readonly StatsError[], session: Session): Problem[] {
  return warnings.flatMap((warning) => {
    const ours = new RegExp(`${WARNING}([\\da-f\\s│]+);`).exec(stripVTControlCharacters(warning.message))?.[1];
    if (ours) return JSON.parse(Buffer.from(ours.replace(/[\s│]/g, ''), 'hex').toString()) as Problem;
    return EXPECTED_WARNING.test(warning.message) ? [] : (explain(warning, session) ?? []);
  });
}

function explain(error: StatsError, session: Session): Problem | undefined {
  const text = textOf(error);
  // A loader that is not installed has been reported by name.
  if (text.includes(REPORTED) || /Can't resolve (loader '|'[^']*-loader')/.test(text)) return undefined;
  const file = fileOf(error, session);
  const staged = file === undefined ? undefined : session.resolver.view.at(file);
  const [, line, column] =
    /^(\d+):(\d+)/.exec(error.loc ?? '') ??
    /\((\d+):(\d+)\)/.exec(text) ??
    /╭─\[(\d+):(\d+)\]/.exec(error.message) ??
    [];
  const position =
    line && staged && isCompiled(staged.source)
      ? originalPosition(staged.contents.toString(), Number(line), Number(column) + 1)
      : {};
  const where = file?.startsWith(session.folder) ? {} : session.locate({ file, ...position, message: '' });

  const missing = /Module not found:.*?Can't resolve '(.*)' in '/s.exec(text)?.[1] ?? hiddenByExports(text);
  if (missing !== undefined) {
    const request = missing.replace(AS_OURS, '').replace(AS_FILE, '');
    const inComponent = staged && !isCompiled(staged.source) ? placeOfText(request, staged.contents.toString()) : {};
    return { ...where, ...inComponent, ...notFound(request, file, session, text) };
  }
  const absent = missingExportIn(text);
  if (absent) {
    const { name, request, others } = absent;
    return {
      ...where,
      message: `"${request}" has no export named "${name}".`,
      hint: others && exportsHint(name, others.replace('possible exports: ', '').split(', ')),
    };
  }
  if (/Module parse failed/.test(text) && file && !isScript(file)) {
    const ending = extensionOf(file);
    return {
      ...where,
      message: `No loader is set for .${ending} files.`,
      hint: `Set one under [tool.wheelpack], such as loaders = { ${ending} = "text" }, or in the "wheelpack" key of the package.json.`,
    };
  }
  const lines = text
    .split('\n')
    .filter(
      (one) =>
        one.trim() && !/^\s+at |You may need an|processed with these loaders|^ \* |^\s*[|>╭╰·]|^\s*\d+ [│|]/.test(one),
    );
  const message = lines
    .slice(0, 8)
    .join('\n')
    .replace(
      /^Module (build failed|Error|Warning) \(from .*?node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+).*\):\s*/,
      '$2: ',
    )
    .replace('Module parse failed', 'Syntax error');
  return { ...where, message, hint: 'Correct it and run again.' };
}

/** The bundler's own position is one in what a loader has made of the file. */
function placeOfText(request: string, text: string): Pick<Problem, 'line' | 'column'> {
  const offset = text.search(new RegExp(`(["'])${escapeRegExp(request)}\\1`));
  return offset < 0 ? {} : positionAt(text, offset);
}

function exportsHint(wanted: string, names: readonly string[]): string {
  const isCutShort = names.length > MOST_EXPORTS_NAMED;
  return (isCutShort && didYouMean(wanted, names)) || `It has: ${listed(names, MOST_EXPORTS_NAMED)}.`;
}

/** The request behind an error that names only a package's manifest and a path in it. */
function hiddenByExports(text: string): string | undefined {
  const [, subpath, folder] =
    /["'](\.[^"']*)["'] is not (?:exported|defined by "exports").* in (.*)[\\/]package\.json/s.exec(text) ?? [];
  if (subpath === undefined || folder === undefined) return undefined;
  // webpack tries x.ts for x.js, and reports that one.
  const written = isFile(path.join(folder, subpath)) ? subpath : subpath.replace(/\.([cm]?)ts$/, '.$1js');
  return path.posix.join(textAt(peekJson(path.join(folder, 'package.json')), 'name') ?? '', written);
}

function fileOf({ moduleIdentifier }: StatsError, { inputs }: Session): string | undefined {
  const text = moduleIdentifier?.replace(/\0|\u200b/g, '');
  const start = text?.lastIndexOf(inputs.context.settings.buildDir) ?? -1;
  const resource =
    start >= 0
      ? text?.slice(start)
      : text
          ?.split('!')
          .at(-1)
          ?.replace(/^[\w/]+\|/, '');
  return resource?.replace(/[?|][^/\\]*$/, '');
}
