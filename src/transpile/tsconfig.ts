import path from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import type { CatalogPackage } from '../catalog/model.js';
import { messageOf, WheelpackError } from '../support/errors.js';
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

/** Our own fragment is left out: it is there only after a first build, which must not differ from the second. */
function inherited(file: string, config: TsConfigJson): CompilerOptions {
  const bases = [config.extends ?? []].flat();
  const others = bases.filter((base) => !base.endsWith('tsconfig.paths.json'));
  const optionsOf = (tsconfig: string): CompilerOptions => {
    try {
      return getTsconfig().parseTsconfig(tsconfig).compilerOptions ?? {};
    } catch {
      // What it extends is often not shipped in the wheel.
      return {};
    }
  };
  if (others.length === bases.length) return bases.length > 0 ? optionsOf(file) : {};
  return Object.assign(
    {},
    ...others.map((base) => optionsOf(path.resolve(path.dirname(file), base))),
  ) as CompilerOptions;
}
