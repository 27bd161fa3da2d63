// What this checkout offers, as lists of names. record.ts stores them for a release, and the tests compare.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'smol-toml';
import { environment, ROOT } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

export type Names = Record<string, string[]>;

const textOf = (name: string) => fs.readFileSync(path.join(ROOT, name), 'utf8');

/** A workspace with the project that is stored in a release's folder. */
export function copyOf(folder: string) {
  const ws = new Workspace();
  fs.cpSync(path.resolve(ROOT, 'test/released', folder, 'project'), ws.root, { recursive: true });
  return ws;
}

/** The path of each key, such as `artifacts.[].size`. */
export function keyPaths(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  const paths = Object.entries(value).flatMap(([key, inner]) => {
    const below = keyPaths(inner).map((rest) => `${Array.isArray(value) ? '[]' : key}.${rest}`);
    return below.length > 0 || Array.isArray(value) ? below : [key];
  });
  return [...new Set(paths)];
}

export async function exported(): Promise<Names> {
  const { exports, bin } = JSON.parse(textOf('package.json'));
  const declared = (entry: string) =>
    [...textOf(exports[entry].types).matchAll(/^export (?:(?:type )?\{(.*)\}|(?:declare )?\w+ (\w+))/gm)]
      .flatMap(([, list, one]) => (list ?? one).split(','))
      .map((name) => name.trim().replace(/.* /, ''));
  return {
    entries: Object.keys(exports),
    bin: Object.entries(bin).map((pair) => pair.join(' ')),
    values: Object.keys(await import(pathToFileURL(path.join(ROOT, exports['.'].default)).href)),
    '.': declared('.'),
    './testing': declared('./testing'),
  };
}

interface Schema {
  type?: string | string[];
  enum?: string[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
}

/** The keys of each table of the declaration, in each spelling, and the types and values that they take. */
export function declarationKeys(): Names {
  const tables: Names = {};
  const visit = (schema: Schema, at: string): void => {
    for (const [key, inner] of Object.entries(schema.properties ?? {})) {
      const taken = [inner.type ?? [], ...[inner, ...(inner.anyOf ?? [])].map((one) => one.enum ?? [])].flat();
      (tables[at] ??= []).push(...(taken.length > 0 ? taken.map((one) => `${key}:${one}`) : [key]));
      visit(inner, `${at}.${key}`);
    }
    for (const inner of [schema.items, schema.additionalProperties]) if (inner) visit(inner, `${at}.*`);
  };
  visit(JSON.parse(textOf('schema.json')).definitions.wheelpack, 'wheelpack');
  return tables;
}

/** Runs Python code that can import this checkout's package, with no Node, and gives the JSON that it prints. */
async function inPython(ws: Workspace, code: string) {
  const head = `import json, os, sys; sys.path.insert(0, sys.argv[1]); os.environ["PATH"] = ""\n`;
  const python = path.join(environment('distribution'), 'bin/python');
  return JSON.parse(await ws.exec(python, ['-B', '-c', head + code, path.join(ROOT, 'python/src')]));
}

/** `ws` names the backend that is wrapped, which decides about the optional hooks. */
export async function pythonNames(ws: Workspace): Promise<Names> {
  const code = `import inspect, pkgutil, unittest.mock, wheelpack.backend, wheelpack._pytest_plugin
parser = unittest.mock.Mock()
wheelpack._pytest_plugin.pytest_addoption(parser)
hooks = [f"{verb}_{kind}" for verb in ("build", "get_requires_for_build", "prepare_metadata_for_build")
         for kind in ("sdist", "wheel", "editable")]
print(json.dumps({
    "modules": [one.name for one in pkgutil.iter_modules(wheelpack.__path__) if one.name[0] != "_" or one.name[1] == "_"],
    "hooks": [f"{name}({', '.join(inspect.signature(getattr(wheelpack.backend, name)).parameters)})"
              for name in hooks if hasattr(wheelpack.backend, name)],
    "pytest": [call.args[0] for call in parser.mock_calls if call[0].endswith(("addoption", "addini"))],
}))`;
  const { project } = parse(textOf('python/pyproject.toml'));
  const metadata = keyPaths(project).filter((key) => /^(scripts|entry-points|optional-dependencies)\./.test(key));
  return { ...(await inPython(ws, code)), metadata };
}

/** Each member of the wheel that the backend makes of an unpacked sdist, with its digest, and what it requires for that. */
export function wheelOf(ws: Workspace): Promise<Names> {
  const code = `import zipfile, wheelpack.backend as backend
requires = backend.get_requires_for_build_wheel()
wheel = zipfile.ZipFile("../" + backend.build_wheel(".."))
members = [f"{one.filename} {one.CRC:08x}" for one in wheel.infolist() if ".dist-info/" not in one.filename]
print(json.dumps({"requires": requires, "members": sorted(members)}))`;
  return inPython(ws, code);
}

// prettier-ignore
const COMMANDS = [
  'registry-scan', 'npm-manifest --view', 'lint', 'test', 'bundle', 'artifact --no-test', 'package --in-place --no-test',
  'explain ms', 'init --dry-run', 'clean',
];

/** The keys of what each task prints under --json, and of a failure. It spoils a module. */
export async function documentKeys(ws: Workspace): Promise<Names> {
  const keys = async (line: string) => keyPaths(JSON.parse((await ws.start(`${line} --json`).ended).stdout));
  const documents: Names = {};
  for (const line of COMMANDS) documents[line] = await keys(line);
  ws.write({ 'web/cart.js': 'export const a = ;' });
  return { ...documents, failure: await keys('lint') };
}
