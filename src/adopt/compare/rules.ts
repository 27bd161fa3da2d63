// CSS as a list of declarations, in a form that does not depend on who minified it.
import { transformSync } from 'esbuild';
import { cachedTool, PINNED_TOOLS } from '../../npm/tools/tool-cache.js';
import type { Context } from '../../run/step-context.js';
import type { Problem } from '../../support/messages/errors.js';
import { importFrom } from '../../support/tools.js';
import { groupBy, sortedBy, unique } from '../../support/values/collections.js';
import type { Mount, Sight } from './page/protocol.js';
import { Site } from './page/site.js';
import { differenceOf, textOf, type Sides } from './sides.js';

const STRING = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`;
const URLS = new RegExp(String.raw`url\((${STRING}|(?:\\.|[^)\\])*)\)`, 'g');
const TOKEN = new RegExp(String.raw`${STRING}|url\((?:\\.|[^)"'\\])*\)|\\.|[^"'\\{};,()[\]u]+|.`, 'gs');
const SPACES = new RegExp(String.raw`(${STRING})|\s*([*/,:])\s*|\s+`, 'g');
const NO_COLOUR = new RegExp(String.raw`(${STRING})|rgba\(0,0,0,0\)|#0000(0000)?\b`, 'g');
/** A gradient starts at 0% and ends at 100% anyway. */
const FIRST_STOP = /(gradient\((?:(?:to |top|bottom|left|right|[\d.-]+deg)[a-z ]*,)?#\w+) 0%?(?=,)/g;
const LAST_STOP = /(gradient\([^()]*,#\w+) 100%(?=\))/g;
const COLOUR = /(?<=\{ [^{]*)#([\da-f]{6})\b/g;
/** Names that CSS modules, Vue and Svelte make up. */
const NAME = /(?<=\.)-?[a-z_][\w-]*|(?<=\[)data-v-\w+|(?<=@keyframes )[\w-]+|(?<=var\()--v?[\da-f]{6,8}\b[\w-]*/gi;
/** Newer syntax that one tool lowers and another leaves. */
const LOWERED = Object.fromEntries(
  ['nesting', 'media-range', 'hex-rgba', 'modern-rgb-hsl', 'inset-property'].map((name) => [name, false]),
);

const HINT =
  'Look for what only one build applies: a PostCSS configuration, a target, or names for CSS modules. ' +
  'Our stylesheet also has the CSS of each import(), so import that CSS in the entry.';
const PREFIX_HINT = 'The old build adds vendor prefixes. Ours does so if a postcss.config.js lists autoprefixer.';

interface Declaration {
  /** The at-rules around it, and one selector. */
  readonly place: string;
  readonly property: string;
  readonly value: string;
}

type Sheets = Sight['sheets'];
type StyleSides = Pick<Sides, 'old' | 'ours' | 'emptied' | 'sources' | 'respell'>;

interface Lightning {
  transform(options: { filename: string; code: Buffer; minify: boolean; errorRecovery: boolean }): { code: Uint8Array };
}

/** Lightning CSS knows the values of each property: that `center` is `50%`, say. */
export async function provideRespelling(context: Context): Promise<Sides['respell']> {
  const folder = await cachedTool('lightningcss', PINNED_TOOLS.lightningcss, 'Comparing CSS', context);
  const { transform } = await importFrom<Lightning>(folder, 'lightningcss');
  return (css) =>
    Buffer.from(
      transform({ filename: 'a.css', code: Buffer.from(css), minify: true, errorRecovery: true }).code,
    ).toString();
}

export function readSheets(mount: Mount, names: readonly string[]): Sheets {
  return names.map((one) => ({ css: textOf(mount, one), url: new Site(mount).urlOf(one) }));
}

/** Minifiers leave conditions, custom properties and values that have a var() as they were. */
function tightened(text: string): string {
  return text
    .trim()
    .replace(SPACES, (_all, string?: string, sign?: string) => string ?? sign ?? ' ')
    .replace(NO_COLOUR, (_all, string?: string) => string ?? 'transparent')
    .replace(FIRST_STOP, '$1')
    .replace(LAST_STOP, '$1');
}

/** Splits esbuild's output, which has no comments and no faults. */
function declarationsIn(css: string): Declaration[] {
  const found: Declaration[] = [];
  const blocks: string[][] = [];
  let [parts, depth, faces] = [[''], 0, 0];
  for (const token of css.match(TOKEN) ?? []) {
    depth += Number(token === '(' || token === '[') - Number(token === ')' || token === ']');
    if (depth > 0 || !/^[{};,]$/.test(token)) parts[parts.length - 1] += token;
    else if (token === ',') parts.push('');
    else {
      const text = parts.join().trim();
      if (token === '{') {
        blocks.push(
          text === '@font-face'
            ? [`${text} ${++faces}`]
            : text.startsWith('@')
              ? [tightened(text)]
              : parts.map((one) => one.trim()).sort(),
        );
      } else if (text !== '') {
        const [property = '', value = ''] = text.startsWith('@') ? text.split(/\b(?<=\w)(.*)/s) : text.split(/:(.*)/s);
        const places = blocks.reduce(
          (outer, block) => outer.flatMap((one) => block.map((inner) => `${one}${inner} `)),
          [''],
        );
        found.push(...places.map((place) => ({ place, property, value: tightened(value) })));
      }
      if (token === '}') blocks.pop();
      parts = [''];
    }
  }
  return found;
}

function lowered(css: string): string {
  return transformSync(css, {
    loader: 'css',
    minify: true,
    legalComments: 'none',
    supported: LOWERED,
    logLevel: 'silent',
  }).code;
}

function unquoted(given: string): string {
  return given
    .replace(/^["']|["']$/g, '')
    .replace(/\\([\da-f]{1,6}) ?|\\(.)/gis, (_escape, code?: string, sign = '') =>
      code ? String.fromCodePoint(parseInt(code, 16)) : String(sign),
    );
}

function normalised(sheets: Sheets, mount: Mount, { emptied, respell }: StyleSides): string {
  const site = new Site(mount);
  const meaningOf = (url: string, from: string): string => {
    const kind = /^data:\w+\/(?:x-font-|font-)?(\w+)|\.(\w+)([?#].*)?$/.exec(url)?.slice(1, 3).join('');
    if (url === '' || emptied.has(kind ?? '')) return '';
    return (
      site.identify(url, from) ?? (url.startsWith('#') || !URL.canParse(url, from) ? url : new URL(url, from).href)
    );
  };
  const texts = sheets.map(({ css, url: from }) =>
    lowered(css.replace(/^\uFEFF/, '')).replace(
      URLS,
      (_all, given: string) => `url(${JSON.stringify(meaningOf(unquoted(given), from))})`,
    ),
  );
  // A rule that a later sheet overrides is dropped only if they are read as one, which an @import does not allow.
  const wholes = texts.slice(1).some((text) => text.includes('@import')) ? texts : [texts.join('')];
  return wholes.map((text) => lowered(respell(text)).replace(/^@charset "[^"]*";/, '')).join('');
}

function familyOf({ property }: Declaration): string {
  return property.startsWith('--') ? property : (/^(?:-\w+-)?([^-]*)/.exec(property)?.[1] ?? '');
}

const lineOf = ({ place, property, value }: Declaration): string => `${place}{ ${property}: ${value} }`;

/** A declaration of each, where the order of these sheets of the old build may decide between the two. */
export function rivalsIn(first: Sheets, second: Sheets, sides: StyleSides): [string, string] | undefined {
  const read = (sheets: Sheets): Declaration[] =>
    declarationsIn(normalised(sheets, sides.old, sides)).filter(({ place }) => !/@(font-face|keyframes)/.test(place));
  const families = groupBy(read(first), familyOf);
  const pairs = read(second).flatMap((one): [Declaration, Declaration][] => {
    const rivals = families.get(familyOf(one))?.filter(({ value }) => value !== one.value) ?? [];
    const rival = rivals.find(({ place }) => place === one.place) ?? rivals[0];
    return rival ? [[rival, one]] : [];
  });
  const pair = pairs.find(([rival, one]) => rival.place === one.place) ?? pairs[0];
  return pair && [lineOf(pair[0]), lineOf(pair[1])];
}

/** Order counts only among the declarations of one family, such as `margin` and `margin-top`, that differ. */
function linesOf(css: string): string[] {
  const all = declarationsIn(css).map((one) => ({ ...one, line: lineOf(one) }));
  const last = new Map(all.map((one) => [one.line, one]));
  const runs: (typeof all)[] = [];
  for (const one of sortedBy(
    all.filter((item) => last.get(item.line) === item),
    familyOf,
  )) {
    const [previous] = runs.at(-1) ?? [];
    if (previous && familyOf(previous) === familyOf(one) && previous.value === one.value) runs.at(-1)?.push(one);
    else runs.push([one]);
  }
  return runs.flatMap((run) => run.map(({ line }) => line).sort());
}

/** Tools round a colour that Sass computed each in their own way. Gives our lines with the old build's rounding. */
function roundedAs(old: readonly string[], ours: readonly string[]): string[] {
  const known = new Set(old);
  const alike = groupBy(old, (line) => line.replace(COLOUR, '#'));
  const channelsOf = (line: string): number[] =>
    [...line.matchAll(COLOUR)].flatMap(([, hex = '']) => [...Buffer.from(hex, 'hex')]);
  return ours.map((line) => {
    if (known.has(line)) return line;
    const own = channelsOf(line);
    const isNear = (other: string): boolean =>
      channelsOf(other).every((channel, index) => Math.abs(channel - (own[index] ?? NaN)) <= 1);
    return alike.get(line.replace(COLOUR, '#'))?.find(isNear) ?? line;
  });
}

export interface StyleComparison {
  readonly difference: Problem | undefined;
  /** Gives a text of ours the names that the old build made up. */
  rename(text: string): string;
}

/** `late` are the stylesheets that the old build may load later, with a chunk. Ours has them from the start. */
export function compareStyles(
  what: string,
  old: Sheets,
  ours: Sheets,
  sides: StyleSides,
  late: Sheets = [],
): StyleComparison {
  const after = normalised(ours, sides.ours, sides);
  const asLoaded = compareRules(what, normalised(old, sides.old, sides), after, sides);
  if (!asLoaded.difference || late.length === 0) return asLoaded;
  // It does no harm for a rule to come early, if only its own component can match it.
  const isScoped = ({ place }: Declaration): boolean =>
    (place.match(NAME) ?? []).some(
      (name) => /^(data-v|svelte)-/.test(name) || (!after.includes(name) && !sides.sources.includes(name)),
    );
  const scoped = late.filter((sheet) => declarationsIn(normalised([sheet], sides.old, sides)).every(isScoped));
  const others = old.filter((sheet) => !scoped.some(({ css }) => css === sheet.css));
  return compareRules(what, normalised([...others, ...scoped], sides.old, sides), after, sides);
}

function compareRules(what: string, before: string, after: string, sides: StyleSides): StyleComparison {
  // A name that stands in none of the project's files is one that nothing can rely on.
  const madeUp = (css: string, other: string): string[] => {
    const others = new Set(other.match(NAME));
    return unique(css.match(NAME) ?? []).filter((name) => !others.has(name) && !sides.sources.includes(name));
  };
  const [theirs, own] = [madeUp(before, after), madeUp(after, before)];
  const names = new Map(theirs.length === own.length ? own.map((name, index) => [name, theirs[index]]) : []);
  const rename = (text: string): string =>
    names.size === 0 ? text : text.replace(/[\w-]+/g, (word) => names.get(word) ?? word);
  const lines = linesOf(before);
  const isPrefixed = (line: string): boolean =>
    /-(webkit|moz|ms|o)-/.test(line) && !after.includes(/-\w+-[\w-]+/.exec(line)?.[0] ?? '');
  const hint = lines.some(isPrefixed) ? PREFIX_HINT : HINT;
  return { rename, difference: differenceOf(what, lines, roundedAs(lines, linesOf(rename(after))), hint) };
}
