// What a trial found, in words.
import path from 'node:path';
import { isFile } from '../../support/disk/files.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { listed } from '../../support/values/collections.js';
import type { CarriedOver } from '../carry-over.js';
import type { Needless } from './needless.js';

export interface Cost {
  readonly seconds: number;
  /** From the root. */
  readonly written: readonly string[];
  readonly bytes: number;
  readonly installed: number;
}

export interface Evidence {
  readonly carried: CarriedOver;
  readonly old: Cost;
  readonly ours: Cost;
  /** The scripts and pages that were loaded, and those of them that failed alike. */
  readonly loaded: readonly string[];
  readonly stopped: readonly string[];
  /** Their totals, if any ran. */
  readonly tests: string | undefined;
  readonly needless: Needless | undefined;
  /** What else is not as it was, though pages should not notice. */
  readonly changes: readonly string[];
}

export function declined(problems: readonly Problem[]): WheelpackError {
  return new WheelpackError('declaration', [
    ...problems,
    {
      message: 'The build was not translated, and nothing was changed.',
      hint: 'You can keep your own build: "wheelpack init" declares it. Or add --no-compare, and mend the declaration by hand.',
    },
  ]);
}

export function notCarriedOver(reasons: readonly string[]): WheelpackError {
  return declined([
    {
      message: ['This cannot be carried over:', ...reasons.map((reason) => `  - ${reason}`)].join('\n'),
      hint: 'Take out of the old build what the pages can do without, and run again.',
    },
  ]);
}

export function describeAgreement({ old, ours, loaded, tests }: Evidence): string[] {
  const row = (label: string, cell: (cost: Cost) => string): string =>
    `  ${label.padEnd(14)}${cell(old).padStart(10)}${cell(ours).padStart(10)}`;
  return [
    `The builds agree in their files and CSS rules${loaded.length > 0 ? `, and on loading ${listed(loaded)}` : ''}.`,
    tests === undefined ? 'No tests ran on ours.' : `The tests on ours: ${tests}.`,
    row('', (cost) => (cost === old ? 'old' : 'ours')),
    row('build', ({ seconds }) => `${seconds.toFixed(1)} s`),
    row('output', ({ bytes }) => `${(bytes / 1e3).toFixed(1)} kB`),
    row('npm packages', ({ installed }) => `${(installed / 1e6).toFixed(1)} MB`),
    "Ours is measured without what can go. wheelpack's own tools, which all projects share, are not counted.",
  ];
}

export function describeAftermath(
  { old, ours, needless, stopped, changes, carried }: Evidence,
  root: string,
): string[] {
  const section = (title: string, items: readonly string[]): string[] =>
    items.length > 0 ? [title, ...items.map((item) => `  - ${item}`)] : [];
  const named = (kind: string, names: readonly string[] = []): string[] =>
    names.length > 0 ? [`${kind}: ${names.join(', ')}`] : [];
  const stale = old.written.filter((name) => !ours.written.includes(name) && isFile(path.join(root, name)));
  return [
    ...(needless ? [] : ["Keep the old build's files and npm packages: ours did not give the same without them."]),
    ...section('These can now go. Nothing was deleted:', [
      ...named('files', needless?.files),
      ...named('scripts of package.json', needless?.scripts),
      ...named('npm packages', needless?.packages),
      ...(stale.length > 0 ? [`old outputs, which a wheel might take in: ${listed(stale, 20)}`] : []),
    ]),
    ...section('See to these:', carried.notes),
    ...section('These change:', changes),
    ...section('A comparison cannot see these, so try the pages once:', [
      'what happens after a click, a call from the page or an answer from your server',
      'layout, and what else needs a real browser, such as a Content-Security-Policy: the scripts ran in jsdom',
      'a file that Python finds by a pattern or a computed name',
      ...stopped.map((one) => `most of ${one}: it stops there in both builds, without its real page`),
    ]),
  ];
}
