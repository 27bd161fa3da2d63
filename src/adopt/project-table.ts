// A [project] table for a project that has only setup.py, since that is where an entry point is declared.
import path from 'node:path';
import type { Distribution } from '../python/distribution.js';
import { headersFileOf } from '../python/environments/installed.js';
import { readLoosely } from '../python/environments/site.js';
import { tomlString } from '../python/source-trees/pyproject.js';
import type { EntryPoint } from '../python/standards/entry-points.js';
import { parseHeaders } from '../python/standards/metadata.js';
import { normalizeName } from '../python/standards/names.js';
import { groupBy, unique } from '../support/values/collections.js';

/** setuptools drops what setup.py says unless the table calls it dynamic, and fails if it is called so but not said. */
const DYNAMIC_BY_HEADER = {
  version: ['version'],
  description: ['summary'],
  'requires-python': ['requires-python'],
  license: ['license', 'license-expression'],
  authors: ['author', 'author-email'],
  maintainers: ['maintainer', 'maintainer-email'],
  keywords: ['keywords'],
  classifiers: ['classifier'],
  urls: ['project-url'],
};
const SCRIPT_TABLES = new Map([['console_scripts', 'project.scripts'], ['gui_scripts', 'project.gui-scripts']]); // prettier-ignore
const OF_EXTRA = /(?:\s*;\s*|\s+and\s+)\(?extra\s*==\s*["']([^"']+)["']\)?\s*$/;

export function projectTable(distribution: Distribution, kept: readonly EntryPoint[]): string {
  const text = readLoosely(headersFileOf(distribution.metadataFolder ?? '') ?? path.sep) ?? '';
  const headers = parseHeaders(text);
  const isStated = (header: string): boolean => ![undefined, '', 'UNKNOWN'].includes(headers.get(header)?.[0]?.text);
  const hasReadme = isStated('description') || !['', 'UNKNOWN'].includes(text.split(/\n\n(.*)/s)[1]?.trim() ?? '');
  const dynamic = [
    ...Object.entries(DYNAMIC_BY_HEADER).flatMap(([key, names]) => (names.some(isStated) ? key : [])),
    ...(hasReadme ? ['readme'] : []),
  ];

  const list = (items: readonly string[]): string => `[${items.map(tomlString).join(', ')}]`;
  const byExtra = groupBy(
    distribution.requirements.map((field) => field.text),
    (requirement) => OF_EXTRA.exec(requirement)?.[1],
  );
  const named = [...byExtra.keys()].filter((extra) => extra !== undefined);
  const empty = distribution.extras.filter((extra) => !named.map(normalizeName).includes(extra));
  const extras = unique([...named, ...empty]).map(
    (extra) => `${tomlString(extra)} = ${list((byExtra.get(extra) ?? []).map((one) => one.replace(OF_EXTRA, '')))}`,
  );
  const reference = ({ module, attribute, extras: own }: EntryPoint): string =>
    module + (attribute ? `:${attribute}` : '') + (own.length > 0 ? `[${own.join(',')}]` : '');
  return [
    `[project]\nname = ${tomlString(distribution.name)}\ndynamic = ${list(dynamic)}\ndependencies = ${list(byExtra.get(undefined) ?? [])}`,
    ...(extras.length > 0 ? [['[project.optional-dependencies]', ...extras].join('\n')] : []),
    ...[...groupBy(kept, ({ group }) => group)].map(([group, entries]) =>
      [
        `[${SCRIPT_TABLES.get(group) ?? `project.entry-points.${tomlString(group)}`}]`,
        ...entries.map((entry) => `${tomlString(entry.name)} = ${tomlString(reference(entry))}`),
      ].join('\n'),
    ),
  ].join('\n\n');
}
