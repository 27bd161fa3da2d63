import fs from 'node:fs';
import path from 'node:path';
import { isFolder, realPath } from '../support/disk/files.js';
import { plainPath } from '../support/disk/plain-path.js';
import { Problems, usageError } from '../support/messages/errors.js';
import { didYouMean } from '../support/messages/suggest.js';
import { flagOf, OPTION_NAMES, specOf, type OptionName, type Options, type Settings } from './options.js';

const FUNCTION_OPTIONS = ['webpack', 'karma'];

/** Mixes that cannot mean anything, each with the reason. */
const REFUSED: readonly [(settings: Settings) => boolean, string][] = [
  [(s) => s.production && s.development, '--production and --development exclude each other.'],
  [(s) => !s.compare && !s.translate, '--no-compare goes with --translate.'],
  [(s) => s.template !== undefined && s.translate, '--template and --translate exclude each other.'],
  [(s) => s.merge && s.overwrite, '--merge and --overwrite exclude each other.'],
  [(s) => s.wheel !== undefined && s.inPlace, '--wheel and --in-place exclude each other.'],
  [
    (s) => s.invenio !== undefined && (s.packages.length > 0 || s.project.length > 0),
    '--invenio builds all that is installed, so it takes no --package or --project.',
  ],
  [
    (s) => s.invenio !== undefined && (s.split || s.exportTarget !== undefined || s.entry.length + s.format.length > 0),
    '--invenio builds the entries of the bundles, so it takes no --split, --export-target, --entry or --format.',
  ],
  [
    (s) => s.invenio === undefined && (s.theme.length > 0 || s.overlay !== undefined || s.given.has('bundleGroup')),
    '--theme, --overlay and --bundle-group go with --invenio INSTANCE.',
  ],
  [(s) => s.split && s.entry.length > 0, '--split offers every module, so it takes no --entry.'],
  [(s) => s.split && s.exportTarget !== undefined, '--split names its own files, so it takes no --export-target.'],
  [
    (s) => s.split && s.disableCalmjsCompat,
    '--split shares modules through __calmjs__, which --disable-calmjs-compat removes.',
  ],
  [(s) => s.split && s.format.some((f) => f === 'esm' || f === 'cjs'), '--split works with --format umd, iife or amd.'],
  [(s) => !Number.isInteger(s.jobs ?? 1) || s.jobs === 0, '--jobs takes a whole number from 1 up.'],
  [(s) => (s.coverThreshold ?? 0) > 100, '--cover-threshold is a percentage, at most 100.'],
  [(s) => !Number.isInteger(s.port ?? 0) || (s.port ?? 0) > 65535, '--port takes a whole number up to 65535.'],
  [
    (s) => s.coverReportFile !== undefined && s.coverReportType.length !== 1,
    '--cover-report-file needs a single --cover-report-type.',
  ],
  [(s) => s.shard !== undefined && !parseShard(s.shard), '--shard takes I/N with I from 1 to N, such as 2/4.'],
  [
    (s) => s.grep !== undefined && !isRegExp(s.grep),
    '--grep takes a regular expression. Put \\ before brackets that are meant as text.',
  ],
];

/** Checks options and fills in their defaults. Later layers win: a gulpfile's options, then the flags. */
export function resolveSettings(...layers: readonly Options[]): Settings {
  const given = new Map<string, unknown>(layers.flatMap(Object.entries).filter(([, value]) => value !== undefined));
  const problems = new Problems();
  const known = [...OPTION_NAMES, ...FUNCTION_OPTIONS];
  for (const name of given.keys()) {
    if (!known.includes(name)) problems.add({ message: `Unknown option "${name}".`, hint: didYouMean(name, known) });
  }

  const workingDir = path.resolve(String(given.get('workingDir') ?? '.'));
  if (!isFolder(workingDir)) problems.add({ message: `--working-dir: there is no folder ${workingDir}.` });
  const values: Record<string, unknown> = {};
  for (const name of OPTION_NAMES) {
    values[name] = problems.attempt(undefined, () => checked(name, given.get(name), workingDir));
  }
  for (const name of FUNCTION_OPTIONS) {
    values[name] = given.get(name);
    if (given.has(name) && typeof values[name] !== 'function') {
      problems.add({ message: `The option "${name}" takes a function that changes the configuration.` });
    }
  }
  problems.throwIfAny('usage');

  const settings = { ...values, workingDir, given: new Set(given.keys()) as Settings['given'] } as Settings;
  for (const [applies, message] of REFUSED) if (applies(settings)) problems.add({ message });
  problems.throwIfAny('usage');
  const { coverage, coverThreshold, coverTest, coverBundle, coverArtifact, invenio } = settings;
  return {
    ...settings,
    out: invenio === undefined || given.has('out') ? settings.out : path.join(invenio, 'static'),
    // Bundlers report files by their real paths, and we must know ours again.
    buildDir: plainPath(realPath(settings.buildDir)),
    debug: settings.debug || Boolean(process.env.WHEELPACK_DEBUG),
    coverage: coverage || coverThreshold !== undefined || coverTest || coverBundle || coverArtifact,
  };
}

function checked(name: OptionName, given: unknown, workingDir: string): unknown {
  const { type, choices, verbatim, default: fallback } = specOf(name);
  const value = given ?? fallback;
  const refuse = (wanted: string, found: unknown = value): never => {
    throw usageError(`${flagOf(name)} takes ${wanted}, not ${JSON.stringify(found)}.`);
  };
  const text = (item: unknown): string => {
    if (typeof item !== 'string' || item === '') return refuse('a value', item);
    if (choices && !choices.includes(item)) return refuse(`one of ${choices.join(', ')}`, item);
    return type === 'path' || type === 'paths' ? path.resolve(workingDir, item) : item;
  };
  // A comma may be part of a file's name, or of a list of extras.
  const split = (item: unknown): unknown[] =>
    typeof item !== 'string' || (type === 'paths' && fs.existsSync(path.resolve(workingDir, item)))
      ? [item]
      : item.split(/,(?![^[]*\])/).map((part) => part.trim());

  if (type === 'boolean') {
    return value === undefined || typeof value === 'boolean' ? Boolean(value) : refuse('true or false');
  }
  if (verbatim) return [value ?? []].flat().map(text);
  if (type === 'list' || type === 'paths') return [...new Set([value ?? []].flat().flatMap(split).map(text))];
  if (value === undefined) return undefined;
  if (type !== 'number') return text(value);
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) && number >= 0 ? number : refuse('a number');
}

export function parseShard(text: string): { index: number; count: number } | undefined {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  return index >= 1 && index <= count ? { index, count } : undefined;
}

function isRegExp(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern));
  } catch {
    return false;
  }
}
