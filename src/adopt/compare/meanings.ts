// Source that the old tool and our engine read differently, in ways that loading a page need not show.
import path from 'node:path';
import { transformSync } from 'esbuild';
import { getTsconfig } from 'get-tsconfig';
import { isScript, isTypeDeclaration, isTypeScript } from '../../catalog/file-types.js';
import { readLoosely } from '../../python/environments/site.js';
import { isFile, isWithin, readBytes, statOf } from '../../support/disk/files.js';
import type { Problem } from '../../support/messages/errors.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { dig, peekJson } from '../../support/values/json.js';
import type { OldBuild, OldOutput } from '../old-build/old-build.js';

const NOT_BUNDLED = /\.(config|test|spec)\.|(^|\/)(__tests__|tests?)\//;
const DEFAULT_IMPORT = /\bimport\s+([\w$]+)\s*(?:,|from\b)/g;
const DEFAULT_OF_FILE =
  /\brequire\(\s*["'][^"']+\.(html?|txt|svg|png|jpe?g|gif|webp)["']\s*\)\.default\b(?!\s*(\?\?|\|\|))/;
const FOLDER_OF_FILES = /\brequire\.context\(.*\b(svg|png|jpe?\??g|gif|webp)\b/;
const URL_OF_FILE = /\bnew URL\(\s*(["'`])[^"'`]*[^"'`./]\1\s*,\s*import\.meta\.url/g;
const RELATIVE_URL =
  /\bnew URL\(\s*(["'`])(?![a-z]+:|\/)([^"'`$]*)(\$\{|\1\s*\+|(?<![./])\1)(?=[^;]*?,\s*import\.meta\.url)/g;
const IMPORT_OF_FILE =
  /([\w$]+)(?:\s+from\s*|\s*=\s*require\(\s*)["'][^"']+(?:\.(?:svg|png|jpe?g|gif|webp|avif|ico|pdf|wasm|woff2?|mp[34])|\?url)["']/g;
const NAMED_IMPORTS = /\b(import|export)\s*(?:[\w$]+\s*,\s*)?\{([^}]*)\}\s*from\s*["']([^"']+)/g;
const NEEDS_NO_THIS = /^(react|react-dom|preact|vue)(\/|$)/;
const BARE_FIELD = /^ +(?:static )?(?!(?:return|break|continue|debugger|yield);)([\w$]+);$/m;

type Check = (text: string, file: string, build: OldBuild) => Pick<Problem, 'message' | 'hint'> | false;

export const usesRollup = ({ tools }: OldBuild): boolean => tools.has('vite') || tools.has('rollup');

const defaultOfDefault: Check = (text) => {
  const name = [...text.matchAll(DEFAULT_IMPORT)]
    .map(([, one = '']) => one)
    .find((one) => new RegExp(`(?<![\\w$.])${escapeRegExp(one)}\\.default[(.]`).test(text));
  return (
    name !== undefined && {
      message: `It uses ${name}.default of a default import. Where that is of a CommonJS module, ours gives its default export at once.`,
      hint: `Write (${name}.default ?? ${name}), which suits both builds.`,
    }
  );
};

const defaultOfFile: Check = (text) =>
  (DEFAULT_OF_FILE.test(text) || (FOLDER_OF_FILES.test(text) && text.includes(').default'))) && {
    message: 'It takes .default of a file that it requires, where ours gives the text or the URL itself.',
    hint: 'Use import for that file, or write (file.default ?? file). Either suits both builds.',
  };

const ownAddress: Check = (text, _file, build) =>
  usesRollup(build) &&
  build.outputs.some(({ format }) => format !== 'esm') &&
  text.replace(URL_OF_FILE, '').includes('import.meta.url') && {
    message: "Outside an ES module, import.meta.url is the script's URL in the old build, and the page's in ours.",
    hint: 'Keep document.currentScript.src in a constant as the entry starts, and use that.',
  };

/** esbuild and Rollup leave such a URL to the browser, and so does Vite with one that is joined by +. */
const urlFromBundle: Check = (text, file, { tools, outputs, copy }) => {
  const leavesAll = tools.has('esbuild') || tools.has('rollup');
  const isSame = (source: string, served: string): boolean =>
    source === served ||
    outputs.some((output) => output.file === served && output.entries.includes(source)) ||
    [...copy].some(([from, to]) => isWithin(source, from) && path.join(to, path.relative(from, source)) === served) ||
    (isFile(source) && readBytes(source)?.equals(readBytes(served) ?? Buffer.alloc(0)) === true);
  const url = [...text.matchAll(RELATIVE_URL)]
    .filter(([, , , rest = '']) => leavesAll || (tools.has('vite') && rest.endsWith('+')))
    .map(([, , start = '', rest = '']) =>
      /^\$|\+$/.test(rest) ? start.replace(/[^/]*$/, '') : start.replace(/[?#].*/, ''),
    )
    .find((name) => {
      const source = path.resolve(path.dirname(file), name);
      const isMeant = (output: OldOutput): boolean => isSame(source, path.resolve(path.dirname(output.file), name));
      return name !== '' && statOf(source) !== undefined && !outputs.some(isMeant);
    });
  return (
    url !== undefined && {
      message: `With import.meta.url, "${url}" starts at the bundle in the old build, and at this file in ours.`,
      hint: 'Keep import.meta.url in a constant and pass that, which starts at the bundle in both.',
    }
  );
};

const publicPath: Check = (text, _file, { hasNestedScripts }) =>
  hasNestedScripts &&
  text.includes('__webpack_public_path__') && {
    message:
      "__webpack_public_path__ stands for output.path in the old build, and for the script's own folder in ours.",
    hint: 'Move the folder from output.filename to the end of output.path and of the public path. For any other file, write its URL out.',
  };

const originOfFile: Check = (text, _file, { served }) => {
  const isJoined = (name: string): boolean =>
    new RegExp(String.raw`\.(origin|host)(\s*\+\s*|}\$\{)${escapeRegExp(name)}(?![\w$])`).test(text);
  const name = served && [...text.matchAll(IMPORT_OF_FILE)].map(([, one = '']) => one).find(isJoined);
  return (
    name !== undefined && {
      message: `It puts the page's origin before ${name}, which is a path in the old build and a whole URL in ours.`,
      hint: `Write new URL(${name}, location.href).href, which suits both builds.`,
    }
  );
};

/** Rollup writes `toastr.success()` for an imported `success()`. */
const methodOfExternal: Check = (text, _file, build) => {
  const globals = build.outputs.flatMap(({ format, external }) => (format === 'esm' ? [] : external));
  const externals = usesRollup(build) ? globals.map((one) => one.replace(/=.*/, '')) : [];
  for (const [, keyword, names = '', id = ''] of text.matchAll(NAMED_IMPORTS)) {
    if (!externals.includes(id) || NEEDS_NO_THIS.test(id)) continue;
    const called = names
      .replace(/\bdefault(\s+as\s+[\w$]+)?/g, '')
      .match(/[\w$]+(?=\s*(,|$))/g)
      ?.find(
        (name) =>
          keyword === 'export' || new RegExp(String.raw`(?<![\w$.]|new\s+)${escapeRegExp(name)}\s*\(`).test(text),
      );
    if (called === undefined) continue;
    return {
      message: `The old build would call ${called} as a method of the external "${id}", and ours calls it with no this.`,
      hint: `Write import library from '${id}', and call it as a method of that, which suits both builds.`,
    };
  }
  return false;
};

const textFile: Check = (text, _file, { tools }) =>
  tools.has('vite') &&
  /\b(from|import\()\s*["'][^"']+\.txt["']/.test(text) && {
    message: 'Importing a .txt file gives its URL in Vite, and its text in ours.',
    hint: 'Put ?url after its name, which suits both builds.',
  };

const sheetByUrl: Check = (text, _file, { tools }) =>
  tools.has('vite') &&
  /["'][^"']+\.([sp]?css|sass|less)\?url["']/.test(text) && {
    message: 'Vite compiles a stylesheet that is imported with ?url, and ours copies it as it is written.',
    hint: 'Import it with ?inline and put that text in a <style>, which suits both builds.',
  };

const pathFromRoot: Check = (text, file, { tools, served }) =>
  tools.has('vite') &&
  served?.at !== '/' &&
  file.endsWith('.vue') &&
  /\s(src|srcset|poster)=["']\/(?!\/)/.test(text) && {
    message: 'Vite puts its base before a path in a template that starts with a slash, and ours does not.',
    hint: 'Move the file beside the component, and name it by a relative path.',
  };

const jsxLibrary: Check = (_text, file, { folder }) => {
  if (!file.endsWith('x')) return false;
  const dependencies = dig(peekJson(path.join(folder, 'package.json')), 'dependencies');
  return (
    ['react', 'preact'].every((name) => dig(dependencies, name)) &&
    !getTsconfig(file)?.config.compilerOptions?.jsxImportSource && {
      message: 'The project has both React and Preact, and nothing tells our engine whose JSX this is.',
      hint: 'Set "jsxImportSource" under "compilerOptions" in a tsconfig.json.',
    }
  );
};

/** Nothing for a file with a fault, which no build has read. */
function compiled(text: string, file: string): string {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  try {
    return transformSync(text, { loader: file.endsWith('x') ? 'tsx' : 'ts', tsconfigRaw }).code;
  } catch {
    return '';
  }
}

/** esbuild, which compiles ours, sets such a field to undefined unless tsconfig.json says otherwise. */
const bareFields: Check = (text, file, { tools, babelFiles }) => {
  if (!isTypeScript(file) || tools.has('esbuild') || !/\bclass\b/.test(text)) return false;
  const { target, useDefineForClassFields } = getTsconfig(file)?.config.compilerOptions ?? {};
  const defines = useDefineForClassFields ?? /^(es202[2-9]|esnext)$/i.test(target ?? 'esnext');
  const isAgreed = babelFiles.size === 0 && (useDefineForClassFields ?? target) !== undefined;
  if (!defines || isAgreed) return false;
  const field = BARE_FIELD.exec(compiled(text, file))?.[1];
  return (
    field !== undefined && {
      message: `The class field ${field} has no value. The old build may leave it out, and ours sets it to undefined.`,
      hint: 'Set "useDefineForClassFields": false under "compilerOptions" in a tsconfig.json.',
    }
  );
};

const CHECKS = [
  defaultOfDefault,
  defaultOfFile,
  ownAddress,
  urlFromBundle,
  publicPath,
  originOfFile,
  methodOfExternal,
  textFile,
  sheetByUrl,
  pathFromRoot,
  jsxLibrary,
  bareFields,
];

/** `names` are the project's files, and `sources` is the folder of the front end's. Each kind is told once. */
export function otherMeanings(build: OldBuild, names: readonly string[], sources: string, root: string): Problem[] {
  const scripts = names
    .filter(
      (name) => (isScript(name) || /\.(vue|svelte)$/.test(name)) && !isTypeDeclaration(name) && !NOT_BUNDLED.test(name),
    )
    .map((name) => ({ name, file: path.join(build.root, name) }))
    .filter(({ file }) => isWithin(file, sources) && !build.files.has(file))
    .map((one) => ({ ...one, text: readLoosely(one.file) ?? '' }));
  return CHECKS.flatMap((check) => {
    for (const { name, file, text } of scripts) {
      const found = check(text, file, build);
      if (found) return { ...found, file: path.join(root, name) };
    }
    return [];
  });
}
