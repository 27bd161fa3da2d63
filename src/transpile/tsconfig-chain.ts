// One tsconfig.json with all that it extends, by TypeScript's rules: https://www.typescriptlang.org/tsconfig/#extends
import fs from 'node:fs';
import path from 'node:path';
import type { TsConfigJson } from 'get-tsconfig';
import type { ParseError } from 'jsonc-parser';
import { isFile, realPath } from '../support/disk/files.js';
import { lazyLibrary } from '../support/lazy.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { dig, entriesAt, peekJson, textAt, textsAt } from '../support/values/json.js';
import { lineOf, positionAt, readText } from '../support/values/text.js';

const jsonc = lazyLibrary<typeof import('jsonc-parser')>('jsonc-parser');
const resolving = lazyLibrary<typeof import('enhanced-resolve')>('enhanced-resolve');

export type CompilerOptions = TsConfigJson.CompilerOptions;

const OWN_FRAGMENT = 'tsconfig.paths.json';
/** TypeScript takes their values in any letter case. */
const KEYWORD_OPTIONS = ['target', 'module', 'moduleResolution', 'jsx', 'importsNotUsedAsValues'];

function parseWithComments(text: string, file: string): unknown {
  const errors: ParseError[] = [];
  const value: unknown = jsonc().parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (!errors[0]) return value;
  throw invalid(file, jsonc().printParseErrorCode(errors[0].error), positionAt(text, errors[0].offset));
}

export class TsconfigChain {
  /** `baseUrl` and the targets of `paths` are absolute. */
  readonly options: CompilerOptions;
  /** The file's own contents. */
  readonly own: unknown;
  /** The folders that its `include` starts from, wherever in the chain that is. */
  readonly included: readonly string[];
  /** The files that were read or looked for. */
  readonly read = new Set<string>();
  readonly missing: Problem[] = [];

  /** A base from npm is looked for above its file, and then in `nodeModules`. */
  constructor(
    readonly file: string,
    private readonly nodeModules: readonly string[],
  ) {
    const { options, pathsFolder, own, included } = this.load(file, []);
    const stated = Object.entries(options).filter(([, value]) => value !== null);
    const base = textAt(options, 'baseUrl') ?? pathsFolder ?? '';
    const paths = entriesAt(options, 'paths').map(([pattern]) => [
      pattern,
      textsAt(options, 'paths', pattern).map((target) => this.absolute(base, target)),
    ]);
    this.options = Object.fromEntries(paths.length > 0 ? [...stated, ['paths', Object.fromEntries(paths)]] : stated);
    this.own = own;
    this.included = included ?? (dig(own, 'files') ? [] : [path.dirname(file)]);
  }

  private absolute(folder: string, given: string): string {
    return path.resolve(
      folder,
      given.replace(/^\$\{configDir\}/i, () => path.dirname(this.file)).replaceAll('\\', '/'),
    );
  }

  private load(
    file: string,
    extending: readonly string[],
  ): { options: Record<string, unknown>; pathsFolder?: string; included?: string[]; own: unknown } {
    this.read.add(file);
    if (extending.includes(file)) throw invalid(file, 'it extends itself');
    const text = readText(file) ?? '';
    const own = peekJson(file) ?? parseWithComments(text, file);

    const folder = path.dirname(file);
    const options: Record<string, unknown> = {};
    let pathsFolder: string | undefined;
    let included: string[] | undefined;
    // Our own fragment is left out: it is there only after a first build, which must not differ from the second.
    const names = [textAt(own, 'extends') ?? textsAt(own, 'extends')].flat();
    for (const name of names.filter((one) => !one.endsWith(OWN_FRAGMENT))) {
      const found = this.find(name.replaceAll('\\', '/'), folder);
      const base = found === undefined ? undefined : this.load(found, [...extending, file]);
      if (!base) {
        this.missing.push({ file, line: lineOf(text, name), message: `It extends "${name}", which was not found.` });
      }
      Object.assign(options, base?.options);
      pathsFolder = base?.pathsFolder ?? pathsFolder;
      included = base?.included ?? included;
    }
    for (const [key, value] of entriesAt(own, 'compilerOptions')) {
      if (typeof value !== 'string') options[key] = value;
      else if (key === 'baseUrl') options[key] = this.absolute(folder, value);
      else options[key] = KEYWORD_OPTIONS.includes(key) ? value.toLowerCase() : value;
    }
    if (dig(own, 'include')) {
      included = textsAt(own, 'include').map((pattern) => this.absolute(folder, pattern.replace(/[^/]*[*?].*/, '')));
    }
    return { options, own, included, pathsFolder: dig(own, 'compilerOptions', 'paths') ? folder : pathsFolder };
  }

  private find(name: string, folder: string): string | undefined {
    if (/^\.\.?\//.test(name) || path.isAbsolute(name)) {
      const candidates = [name, `${name}.json`].map((one) => path.resolve(folder, one));
      for (const candidate of candidates) this.read.add(candidate);
      return candidates.find(isFile);
    }
    const resolver = resolving().ResolverFactory.createResolver({
      fileSystem: fs as unknown as import('enhanced-resolve').FileSystem,
      useSyncFileSystemCalls: true,
      modules: ['node_modules', ...this.nodeModules],
      conditionNames: ['node', 'require', 'types'],
      extensions: ['.json'],
      restrictions: [/\.json$/],
      mainFields: ['tsconfig'],
      mainFiles: ['tsconfig'],
    });
    let found: string | false | undefined;
    const dependencies = { fileDependencies: this.read, missingDependencies: this.read };
    resolver.resolve({}, folder, name, dependencies, (_error, result) => (found = result));
    return found ? realPath(found) : undefined;
  }
}

export function invalid(file: string, cause: string, position?: object): WheelpackError {
  return new WheelpackError('declaration', {
    file,
    ...position,
    message: `Invalid tsconfig: ${cause}.`,
    hint: 'Correct it and run again.',
  });
}
