// Dependency specifiers: https://packaging.python.org/en/latest/specifications/dependency-specifiers/
import { parseMarker, type Marker } from './marker.js';
import { isValidName, NAME, normalizeName } from './names.js';
import { isSpecifier } from './versions.js';

export interface Requirement {
  readonly name: string;
  /** Normalized. */
  readonly extras: readonly string[];
  readonly specifiers: readonly string[];
  readonly url?: string;
  readonly marker?: Marker;
}

const HEAD = new RegExp(String.raw`^\s*(${NAME.source})[ \t]*(?:\[([^\]]*)\])?[ \t]*(.*)$`, 's');

/**
 * Throws a SyntaxError that says what is wrong. With `lenient`, a version specifier from before the standard,
 * such as `>=1.0.*`, is dropped: installers accepted those, so they are found in working environments.
 */
export function parseRequirement(text: string, { lenient = false } = {}): Requirement {
  const [, name, extrasText = '', rest = ''] = HEAD.exec(text) ?? [];
  if (name === undefined) throw new SyntaxError('expected a distribution name');
  const extras = extrasText.trim() === '' ? [] : extrasText.split(',').map((extra) => extra.trim());
  if (!extras.every(isValidName)) throw new SyntaxError('expected names of extras between [ and ]');

  // A URL may hold a semicolon, so its marker is set off by a space.
  const parts = rest.startsWith('@')
    ? /^@[ \t]*(?<url>\S+)(?:\s+;(?<marker>.*)|\s*)$/s
    : /^(?<versions>[^;]*)(?:;(?<marker>.*))?$/s;
  const groups = parts.exec(rest)?.groups;
  if (!groups) throw new SyntaxError('expected a URL after @, and then nothing or a marker');
  return {
    name,
    extras: [...new Set(extras.map(normalizeName))],
    specifiers: parseSpecifiers(groups.versions ?? '', lenient),
    url: groups.url,
    marker: groups.marker === undefined ? undefined : parseMarker(groups.marker.trim()),
  };
}

function parseSpecifiers(text: string, lenient: boolean): string[] {
  const list = text
    .trim()
    .replace(/^\((.*)\)$/s, '$1')
    .trim();
  const clauses = list === '' ? [] : list.replace(/,$/, '').split(',');
  const wrong = clauses.find((clause) => !isSpecifier(clause));
  if (wrong !== undefined && !(lenient && /^[<>=!~\d]/.test(list))) {
    throw new SyntaxError(`"${wrong.trim()}" is not a version specifier`);
  }
  return clauses.filter(isSpecifier).map((clause) => clause.replace(/\s/g, ''));
}

/** Where the marker starts. A URL may hold a semicolon, so its marker is set off by a space. */
function endOfNeed(requirement: string): number {
  return requirement.search(/^[^;]*@/.test(requirement) ? /\s;|$/ : /;|$/);
}

/** The text of a requirement's marker, which is empty if it has none. */
export function markerOf(requirement: string): string {
  return requirement.slice(endOfNeed(requirement)).replace(';', '').trim();
}

/** The text of a requirement that applies only under further conditions. */
export function withConditions(requirement: string, conditions: readonly string[]): string {
  const all = [markerOf(requirement) || [], conditions].flat().map((condition) => `(${condition.trim()})`);
  return conditions.length === 0
    ? requirement
    : `${requirement.slice(0, endOfNeed(requirement))} ; ${all.join(' and ')}`;
}
