import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { foldersUpTo, isFile, realPath, statOf } from './disk/files.js';
import { plainPath } from './disk/plain-path.js';
import { once } from './lazy.js';
import { WheelpackError } from './messages/errors.js';
import { peekJson, textAt } from './values/json.js';

const HERE = path.dirname(fileURLToPath(import.meta.url));

/** Where our own package is installed. */
export const ownRoot = once(
  () => foldersUpTo(HERE).find((folder) => isFile(path.join(folder, 'package.json'))) ?? HERE,
);

/** The path of one of our own files once built, given from `src/`. */
export function ownFile(name: string): string {
  return path.join(plainPath(ownRoot()), 'lib', 'src', name);
}

/** Changes with every release and every build of our own code. */
export function ownBuild(): string {
  return `${versionAt(ownRoot())} ${statOf(ownFile('cli.js'))?.ctimeMs}`;
}

export function versionAt(packageFolder: string): string | undefined {
  return textAt(peekJson(path.join(packageFolder, 'package.json')), 'version');
}

/** The folder of an npm package: in one of `nodeModules`, or else wherever Node would find it for us. */
export function findTool(name: string, nodeModules: readonly string[] = []): string | undefined {
  const ours = foldersUpTo(ownRoot()).map((folder) => path.join(folder, 'node_modules'));
  const found = [...nodeModules, ...ours].map((folder) => path.join(folder, name)).find((folder) => versionAt(folder));
  return found && realPath(found);
}

/** Like `findTool`, for a library whose version only the project can choose. */
export function requireTool(name: string, purpose: string, nodeModules: readonly string[] = []): string {
  const folder = findTool(name, nodeModules);
  if (folder) return folder;
  throw new WheelpackError('npm', {
    message: `${purpose} needs the npm package ${name}, which is not installed.`,
    hint: `Add "${name}" to the dependencies in the project's package.json.`,
  });
}

/** Imports `request`, an npm package or a path in one, as `requireTool` finds it. */
export async function importTool<T>(request: string, purpose: string, nodeModules: readonly string[] = []): Promise<T> {
  return importFrom(requireTool(npmNameOf(request), purpose, nodeModules), request);
}

/** Imports `request` from the package that lies in `folder`. */
export async function importFrom<T>(folder: string, request: string): Promise<T> {
  const file = createRequire(path.join(folder, 'package.json')).resolve(request);
  const loaded = (await import(pathToFileURL(file).href)) as { default?: T };
  return loaded.default ?? (loaded as T);
}

/** The script behind one of a package's commands, to be run with Node. */
export function binOf(packageFolder: string, command: string): string {
  const manifest = peekJson(path.join(packageFolder, 'package.json'));
  return path.join(packageFolder, textAt(manifest, 'bin', command) ?? textAt(manifest, 'bin') ?? command);
}

/** The npm package that a request such as `@scope/name/file.js` points into. */
export function npmNameOf(request: string): string {
  return request.split('/', request.startsWith('@') ? 2 : 1).join('/');
}

/** The node_modules that a package lies in. */
export function modulesAround(folder: string): string {
  return folder.replace(/([\\/]node_modules)[\\/](?!.*[\\/]node_modules[\\/]).*/, '$1');
}
