import path from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import type { CatalogPackage } from '../catalog/model.js';
import { messageOf, WheelpackError } from '../errors.js';
import { foldersUpTo, isFile, isWithin } from '../support/files.js';
import { isObject } from '../support/json.js';
import { lazyLibrary } from '../support/lazy.js';
import { positionAt, readText } from '../support/text.js';

const getTsconfig = lazyLibrary<typeof import('get-tsconfig')>('get-tsconfig');
const jsonc = lazyLibrary<typeof import('jsonc-parser')>('jsonc-parser');

export type CompilerOptions = TsConfigJson.CompilerOptions;

export interface Tsconfig {
  readonly file: string;
  readonly options: CompilerOptions;
  /** `paths`, with absolute targets. */
  readonly paths: Readonly<Record<string, string[]>>;
  /** The absolute paths that a request may stand for. */
  match(request: string): string[];
}

const known = new WeakMap<CatalogPackage, Tsconfig | undefined>();

/** The tsconfig.json in a package's folder or, in a source tree, above it. */
export function tsconfigOf(owner: CatalogPackage): Tsconfig | undefined {
  if (!known.has(owner)) {
    const root = owner.node.distribution.sourceRoot;
    const folders = owner.folders.flatMap((folder) =>
      root && isWithin(folder.path, root) ? foldersUpTo(folder.path, root) : folder.path,
    );
    const file = folders
      .flatMap((folder) => ['tsconfig.json', 'jsconfig.json'].map((name) => path.join(folder, name)))
      .find(isFile);
    known.set(owner, file === undefined ? undefined : read(file, owner.name));
  }
  return known.get(owner);
}

function read(file: string, owner: string): Tsconfig {
  const text = readText(file) ?? '';
  const errors: import('jsonc-parser').ParseError[] = [];
  const own: unknown = jsonc().parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const fail = (cause: string, position?: object): never => {
    throw new WheelpackError('declaration', {
      package: owner,
      file,
      ...position,
      message: `Invalid tsconfig: ${cause}.`,
      hint: 'Correct it and run again.',
    });
  };
  if (errors[0]) fail(jsonc().printParseErrorCode(errors[0].error), positionAt(text, errors[0].offset));

  const config = isObject(own) ? (own as TsConfigJson) : {};
  // What it extends is often absent: not shipped in the wheel, or our own fragment before the first build.
  const options = { ...inherited(file, config), ...config.compilerOptions };
  const base = path.resolve(path.dirname(file), options.baseUrl ?? '.');
  try {
    const paths = Object.fromEntries(
      Object.entries(options.paths ?? {}).map(([pattern, targets]) => [
        pattern,
        targets.map((target) => path.resolve(base, target)),
      ]),
    );
    const result: TsConfigResult = { path: file, config: { compilerOptions: { baseUrl: base, paths } } };
    const matcher = (options.paths ?? options.baseUrl) ? getTsconfig().createPathsMatcher(result) : undefined;
    const match = (request: string): string[] =>
      (matcher?.(request) ?? []).filter((found) => options.baseUrl !== undefined || found !== path.join(base, request));
    return { file, options, paths, match };
  } catch (error) {
    return fail(messageOf(error));
  }
}

function inherited(file: string, config: TsConfigJson): CompilerOptions {
  if (!config.extends) return {};
  try {
    const { paths, ...options } = getTsconfig().parseTsconfig(file).compilerOptions ?? {};
    return [config.extends].flat().some((base) => base.endsWith('tsconfig.paths.json'))
      ? options
      : { ...options, paths };
  } catch {
    return {};
  }
}
