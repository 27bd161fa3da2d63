import vm from 'node:vm';
import type { TransformOptions } from 'esbuild';
import { isTypeScript } from '../catalog/file-types.js';
import type { Catalog, CatalogPackage, SourceFile } from '../catalog/model.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { isFile } from '../support/disk/files.js';
import { readStored, store } from '../support/disk/stored.js';
import { once } from '../support/lazy.js';
import { WheelpackError } from '../support/messages/errors.js';
import { esbuild } from '../support/processes/esbuild.js';
import { findTool, ownBuild, versionAt } from '../support/tools.js';
import type { Slot } from '../support/values/cross-run-memory.js';
import { fingerprint } from '../support/values/hash.js';
import { decodeText } from '../support/values/text.js';
import { applyBabel } from './babel.js';
import { esbuildProblems } from './esbuild-problems.js';
import { privateNamesIn } from './free-names.js';
import { jsxLibraryOf, refuseForeignJsx } from './jsx-libraries.js';
import { mayNeedRewriting } from './notable-forms.js';
import { hasInlineMap, withoutMapComment } from './source-maps.js';
import { tsconfigOf } from './tsconfig.js';
import { isCompiled, type Unit } from './unit.js';

type Results = Map<string, { key: string; contents: Buffer }>;

/** The last result for each file, which spares the next run the files that did not change. */
const RESULTS: Slot<Results> = { create: () => new Map() };

/** Does `work` with the results of the last run in the build folder, and leaves its own there. */
export async function withStoredResults<T>({ settings, memory }: Context, work: () => Promise<T>): Promise<T> {
  if (!settings.cache || memory.warm) return work();
  const [file, results] = [inBuild(settings, 'cache', 'transpiled.bin'), memory.get(RESULTS)];
  const version = `${ownBuild()} ${versionAt(findTool('esbuild') ?? '')}`;
  const before = readStored<Results>(file, version) ?? (new Map() as Results);
  for (const [name, result] of before) results.set(name, result);
  const done = await work();
  if ([...results].some(([name, result]) => before.get(name) !== result)) {
    store(file, version, new Map([...results].filter(([name]) => isFile(name))));
  }
  return done;
}

/** Syntax that esbuild leaves alone by default, but that no bundler or browser can be counted on to read. */
const ALWAYS_LOWERED = { decorators: false, using: false };

/** Turns a script into JavaScript that a bundler reads, with its source map inline. Resources pass untouched. */
export async function transpileUnit(unit: Unit, catalog: Catalog, context: Context): Promise<Unit> {
  const { source } = unit;
  if (!isCompiled(source)) return unit;
  const { settings, memory } = context;
  const text = decodeText(unit.contents, source.path);
  const owner = catalog.packages.find(({ name }) => name === source.package);
  const code =
    settings.babel && !source.generated ? await applyBabel(text, source, owner, context, catalog.reads) : text;
  const options = esbuildOptions(code, source, owner, context);

  const last = memory.get(RESULTS).get(source.path);
  const key = once(() => fingerprint([code, options]));
  if (last && last.key === key()) return { source, contents: last.contents };
  const untouched = options.target === 'esnext' && Object.keys(options.define ?? {}).length === 0;
  const plain = options.loader === 'jsx' && untouched && !hasInlineMap(code) && isPlainScript(code);
  const contents = Buffer.from(plain ? withoutMapComment(code) : await compile(code, source, options));
  refuseForeignJsx(contents, options.jsxImportSource, source);
  // A plain script is quicker to check again than to read from a cache.
  if (!plain || memory.warm) memory.get(RESULTS).set(source.path, { key: key(), contents });
  return { source, contents };
}

/** The same for a test runner that reads single files. `adjust` changes the options for what that runner lacks. */
export async function transpileForRunner(
  text: string,
  source: SourceFile,
  catalog: Catalog,
  context: Context,
  adjust: (options: TransformOptions) => TransformOptions,
): Promise<string> {
  const owner = catalog.packages.find(({ name }) => name === source.package);
  const code = context.settings.babel ? await applyBabel(text, source, owner, context, catalog.reads) : text;
  return compile(code, source, adjust(esbuildOptions(code, source, owner, context)));
}

/** A script that V8 accepts as it is needs no transform, and no source map. */
function isPlainScript(code: string): boolean {
  try {
    return !mayNeedRewriting(code) && Boolean(vm.compileFunction(code));
  } catch {
    return false;
  }
}

async function compile(code: string, source: SourceFile, options: TransformOptions): Promise<string> {
  const { transform } = esbuild();
  try {
    return (await transform(hasInlineMap(code) ? code : withoutMapComment(code), options)).code;
  } catch (error) {
    throw new WheelpackError(
      'compile',
      esbuildProblems(error).map((problem) => ({ ...problem, package: source.package, file: source.path })),
    );
  }
}

// No `format` is given: with one, esbuild would break AMD and sloppy ES5.
function esbuildOptions(
  code: string,
  source: SourceFile,
  owner: CatalogPackage | undefined,
  { settings, log }: Context,
): TransformOptions {
  const tsconfig = owner && tsconfigOf(owner);
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource, ...rest } = tsconfig?.options ?? {};
  const { experimentalDecorators, useDefineForClassFields, verbatimModuleSyntax, target } = rest;
  const { preserveValueImports, importsNotUsedAsValues } = rest;
  if (rest.emitDecoratorMetadata) {
    log.warn({
      package: source.package,
      file: tsconfig?.file,
      message: '"emitDecoratorMetadata" has no effect: types are removed without being read.',
      hint: "Use Babel's plugin for it, with --babel.",
    });
  }
  const library = jsxImportSource ?? jsxLibraryOf(owner);
  const classic =
    jsx === 'react' || (!jsx?.startsWith('react-jsx') && (jsxFactory !== undefined || bringsOwnFactory(code)));
  // A declared target may differ by artifact, and is met when each is finished.
  const lowers = settings.given.has('target') && settings.target.length > 0;
  return {
    loader: !isTypeScript(source.place) ? 'jsx' : source.place.endsWith('x') ? 'tsx' : 'ts',
    sourcefile: source.place,
    sourcemap: 'inline',
    target: lowers ? [...settings.target] : 'esnext',
    // Lowering renames a class that has static fields.
    keepNames: lowers && settings.keepNames,
    define: privateNamesIn(code, owner),
    supported: { ...ALWAYS_LOWERED, 'function-name-configurable': true, 'import-attributes': true },
    logLevel: 'silent',
    legalComments: 'inline',
    ...(classic
      ? { jsx: 'transform', jsxFactory, jsxFragment: jsxFragmentFactory }
      : { jsx: 'automatic', jsxImportSource: library }),
    tsconfigRaw: {
      compilerOptions: {
        experimentalDecorators,
        useDefineForClassFields,
        verbatimModuleSyntax,
        target,
        preserveValueImports,
        importsNotUsedAsValues,
      },
    },
  };
}

/** The automatic JSX runtime adds an `import`, which a CommonJS or AMD file cannot take, nor an old React supply. */
function bringsOwnFactory(code: string): boolean {
  return /@jsx\s|\bimport\s+(\*\s+as\s+)?React\b|\bReact\s*=[^=]|\bmodule\.exports\b|^\s*(exports\.|define\s*\()/m.test(
    code,
  );
}
