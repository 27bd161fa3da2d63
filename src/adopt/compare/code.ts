// What the bundles' text shows, even of code that loading does not run.
import { parse, type ecmaVersion, type Program } from 'acorn';
import { analyze } from 'eslint-scope';
import globals from 'globals';
import { oncePer } from '../../support/lazy.js';
import type { Problem } from '../../support/messages/errors.js';
import { listed, unique } from '../../support/values/collections.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { dig } from '../../support/values/json.js';
import type { Mount } from './page/protocol.js';
import { fileFor, scriptsOf, textOf, type Sides } from './sides.js';

const YEARS = [5, 2015, 2016, 2017, 2018, 2019, 2020, 2021, 2022] as const;
/** Names that only a bundler or Node gives a value. rspack leaves its own in a function that nothing calls. */
const NOT_OF_A_PAGE = /^(?!__webpack_modules__$)(process|Buffer|global|__\w+__|[A-Z][A-Z\d]*_[A-Z\d_]+)$/;
const SETS_PROCESS = /\b(window|self|globalThis)\.process\s*(\|\||\?\?)?=(?!=)|\bprocess\s*=\s*\{/;

function parsed(code: string, version: ecmaVersion): Program | undefined {
  // Lowering leaves these two as they are.
  const plain = version === 'latest' ? code : code.replace(/\bimport(?=\(|\.meta)/g, 'i');
  for (const sourceType of ['script', 'module'] as const) {
    try {
      return parse(plain, { ecmaVersion: version, sourceType, ranges: true });
    } catch {
      continue;
    }
  }
  return undefined;
}

/** The oldest edition of the language that has all of a build's syntax. Undefined if it is a very new one. */
export function yearOf(mount: Mount): number | undefined {
  const scripts = scriptsOf(mount);
  return YEARS.find((year) => scripts.every((code) => parsed(code, year)));
}

/** Rollup's global is a plain object. Ours has getters, and an assignment to one is lost. */
export function assignedMembers({ ours, outputs, sources }: Sides): Problem[] {
  return outputs.flatMap(({ file, global, globalExport }) => {
    if (global === undefined || globalExport !== undefined) return [];
    const code = textOf(ours, fileFor(ours, file) ?? file);
    const assignment = new RegExp(String.raw`(?<![\w$])${escapeRegExp(global)}\.([\w$]+)\s*=(?!=)`, 'g');
    const member = [...sources.matchAll(assignment)].map(([, name = '']) => name).find((name) => code.includes(name));
    if (member === undefined) return [];
    return {
      message: `The project assigns to ${global}.${member}. In ours, a page cannot replace an export.`,
      hint: `Write ${global} = { ...${global}, ${member}: … }, which suits both builds.`,
    };
  });
}

interface FreeNames {
  readonly all: Set<string>;
  /** Those that are assigned to, in strict code and in other. */
  readonly strict: Set<string>;
  readonly sloppy: Set<string>;
}

const freeNamesOf = oncePer((mount: Mount): FreeNames => {
  const names: FreeNames = { all: new Set(), strict: new Set(), sloppy: new Set() };
  for (const tree of scriptsOf(mount).flatMap((code) => parsed(code, 'latest') ?? [])) {
    const { globalScope } = analyze(tree as never, {
      ecmaVersion: 2022,
      sourceType: tree.sourceType,
      ignoreEval: true,
    });
    for (const reference of globalScope?.through ?? []) {
      const { name } = reference.identifier;
      if (globalScope?.set.has(name)) continue;
      names.all.add(name);
      if (reference.isWrite()) names[reference.from.isStrict ? 'strict' : 'sloppy'].add(name);
    }
  }
  return names;
});

function variablesOf(mount: Mount): string[] {
  return unique(scriptsOf(mount).flatMap((code) => code.match(/(?<![\w$.])process\.env\.\w+/g) ?? []));
}

/** What the old build's scripts ask the page for, and ours have an answer to. */
export function settledNames(old: Mount, ours: Mount): string[] {
  const [before, after] = [freeNamesOf(old).all, freeNamesOf(ours).all];
  const kept = variablesOf(ours);
  return [
    ...(before.has('process') ? variablesOf(old).filter((name) => !kept.includes(name)) : []),
    ...(before.has('global') && !after.has('global') ? ['global'] : []),
  ];
}

/** Such as `onmessage` or `location`, which strict code may assign to. */
const isSettable = (name: string): boolean =>
  [globals.browser, globals.worker].some((table) => dig(table, name) === true);

export function compareCode({ old, ours, outputs, sources, tools }: Sides): Problem[] {
  const [before, after] = [freeNamesOf(old), freeNamesOf(ours)];
  // An ES module is strict on both sides, whatever its text says.
  const madeStrict = outputs.every(({ format }) => format === 'esm')
    ? []
    : [...after.strict].filter((name) => before.sloppy.has(name) && !before.strict.has(name) && !isSettable(name));
  const isAskedFor = (name: string): boolean =>
    name.startsWith('__') && scriptsOf(ours).some((code) => code.includes(`typeof ${name}`));
  // rspack leaves the names of a library's unused imports, and its hooks for devtools, in functions that nothing calls.
  const isOfLibrary = (name: string): boolean => (/^[A-Z]+_/.test(name) || isAskedFor(name)) && !sources.includes(name);
  // The other tools have only shaken out the code that names it.
  const isUnused = (name: string): boolean => name === 'global' && !tools?.has('webpack') && !tools?.has('rspack');
  const unsupplied = [...after.all].filter(
    (name) => !before.all.has(name) && NOT_OF_A_PAGE.test(name) && !isOfLibrary(name) && !isUnused(name),
  );
  const ofPage = SETS_PROCESS.test(sources) ? settledNames(old, ours).filter((name) => name !== 'global') : [];
  return [
    ...(ofPage.length > 0
      ? [
          {
            message: `The old build leaves ${listed(ofPage)} to the page, and the project sets process. Ours does not ask the page.`,
            hint: 'Have the old build define it, or read it as window.process.env.',
          },
        ]
      : []),
    ...(madeStrict.length > 0
      ? [
          {
            message: `The code assigns to ${listed(madeStrict)} without declaring it. That throws in ours, where every ES module is strict.`,
            hint: `Declare it, or write window.${madeStrict[0]}.`,
          },
        ]
      : []),
    ...(unsupplied.length > 0
      ? [
          {
            message: `The old build supplies ${listed(unsupplied)}, and ours leaves that to the page.`,
            hint: 'Import it where it is used, or have the old build define it.',
          },
        ]
      : []),
  ];
}
