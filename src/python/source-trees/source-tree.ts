// The [project] table: https://packaging.python.org/en/latest/specifications/pyproject-toml/
import path from 'node:path';
import { isFile } from '../../support/disk/files.js';
import { displayPath, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { dig, entriesAt, isObject, textAt, textsAt, type JsonFile } from '../../support/values/json.js';
import { lineOf } from '../../support/values/text.js';
import type { Distribution } from '../distribution.js';
import type { Environment } from '../environments/environment.js';
import { readLoosely } from '../environments/site.js';
import { entryPoint, type EntryPoint } from '../standards/entry-points.js';
import { isValidName, normalizeName } from '../standards/names.js';
import { withConditions } from '../standards/requirement.js';
import { hasBuildHook } from './backends.js';
import { locateInTree } from './layout.js';
import { peekPyproject, readPyproject } from './pyproject.js';

/** A source tree as a distribution, or the reason why it cannot be read as one. */
export type TreeReading =
  { readonly distribution: Distribution } | { readonly problem: Problem; readonly name?: string };

export function isSourceTree(root: string): boolean {
  return ['pyproject.toml', 'setup.py', 'setup.cfg'].some((name) => isFile(path.join(root, name)));
}

export function nameInPyproject(pyproject: JsonFile | undefined): string | undefined {
  return textAt(pyproject?.value, 'project', 'name') ?? textAt(pyproject?.value, 'tool', 'poetry', 'name');
}

/** The name that a project's files state in plain words, with none of them run. */
export function statedName(root: string): string | undefined {
  const pyproject = peekPyproject(root);
  const found = (file: string, pattern: RegExp): string | undefined =>
    pattern.exec(readLoosely(path.join(root, file)) ?? '')?.[1];
  return (
    textAt(pyproject, 'project', 'name') ??
    textAt(pyproject, 'tool', 'poetry', 'name') ??
    found('setup.cfg', /^\[metadata\]\n(?:(?!\[).*\n)*?name\s*[=:]\s*([\w.-]+)/m) ??
    found('PKG-INFO', /^Name: ([\w.-]+)/m) ??
    found('setup.py', /\bsetup\([^]*?(?<![\w.])name\s*=\s*["']([\w.-]+)["']/) ??
    found('setup.py', /^NAME\s*=\s*["']([\w.-]+)["']/m)
  );
}

/** Whether its version is made by its build, from git for one. A setup.py is taken to state it, where it can. */
export function hasComputedVersion(root: string): boolean {
  const pyproject = peekPyproject(root);
  if (dig(pyproject, 'project')) return textAt(pyproject, 'project', 'version') === undefined;
  return (
    hasBuildHook(pyproject) ||
    ['setup.py', 'setup.cfg', 'pyproject.toml'].some((file) =>
      /[_-]scm\b|scm_version|versioneer|versioningit|\bpbr\b/.test(readLoosely(path.join(root, file)) ?? ''),
    )
  );
}

/** Its artifacts hold only what their entries import, so a requirement that we miss is an error and not a gap. */
function isApplication(root: string, { value }: JsonFile): boolean {
  const artifacts = entriesAt(value, 'tool', 'wheelpack', 'artifacts');
  const mayBeLibrary = ['setup.py', 'setup.cfg'].some((file) =>
    /wheelpack|calmjs/.test(readLoosely(path.join(root, file)) ?? ''),
  );
  return artifacts.length > 0 && artifacts.every(([, artifact]) => dig(artifact, 'entry')) && !mayBeLibrary;
}

/** Its own build makes all that it ships, so no JavaScript comes from its requirements, and its name hardly matters. */
function buildsAlone({ value }: JsonFile): boolean {
  const declared = dig(value, 'tool', 'wheelpack');
  const has = (...keys: string[]): boolean => keys.some((key) => dig(declared, key) !== undefined);
  const groups = [...entriesAt(value, 'project', 'entry-points'), ...entriesAt(value, 'tool', 'poetry', 'plugins')];
  return (
    has('own-build', 'ownBuild', 'jupyterlab') &&
    !has('artifacts', 'entry') &&
    !groups.some(([group]) => /^(wheelpack|calmjs)\b/.test(group))
  );
}

/** For a project that states none. */
export function nameOfFolder(root: string): string {
  return (
    path
      .basename(root)
      .replace(/[^\w.-]+/g, '-')
      .replace(/^[_.-]+|[_.-]+$/g, '') || 'project'
  );
}

export function readSourceTree(root: string, environment: Environment): TreeReading {
  if (!isSourceTree(root)) {
    return {
      problem: {
        file: root,
        message: 'There is no pyproject.toml here.',
        hint: 'Give --project the top folder of a Python project.',
      },
    };
  }
  const pyproject = readPyproject(root);
  if (pyproject && buildsAlone(pyproject)) {
    const distribution = fromPyproject(root, statedName(root) ?? nameOfFolder(root), pyproject, environment);
    return { distribution: { ...distribution, requirements: [] } };
  }
  const name = nameInPyproject(pyproject);
  const poetry = dig(pyproject?.value, 'tool', 'poetry');
  const dynamic = textsAt(pyproject?.value, 'project', 'dynamic').filter(
    (key) => key === 'entry-points' || (key === 'dependencies' && !dig(poetry, key)),
  );
  if (pyproject && name !== undefined && dynamic.length === 0) {
    return { distribution: fromPyproject(root, name, pyproject, environment) };
  }

  const installed = environment.findEditable(root);
  if (installed) return { distribution: installed };
  // Nothing computes the name of a site, which is never built.
  const isBuilt = dig(pyproject?.value, 'build-system') !== undefined || isFile(path.join(root, 'setup.py'));
  const stated = statedName(root) ?? (isBuilt ? undefined : nameOfFolder(root));
  if (pyproject && stated !== undefined && isApplication(root, pyproject)) {
    return { distribution: { ...fromPyproject(root, stated, pyproject, environment), requirementsUnknown: true } };
  }
  const message = `The metadata of this project is dynamic: only its build knows its ${dynamic.join(' and ') || 'name and entry points'}.`;
  const hint = `Install it in editable mode (pip install -e ${displayPath(root)}), then run again.`;
  return { name, problem: { package: name, file: root, message, hint } };
}

function fromPyproject(root: string, name: string, pyproject: JsonFile, environment: Environment): Distribution {
  const { file, text, value } = pyproject;
  if (!isValidName(name)) {
    const hint = 'Use letters, digits, ".", "-" and "_".';
    throw new WheelpackError('declaration', {
      file,
      line: lineOf(text, name),
      message: `"${name}" is not a valid distribution name.`,
      hint,
    });
  }
  const poetry = dig(value, 'tool', 'poetry');
  const optional = dig(value, 'project', 'optional-dependencies');
  const field = (requirement: string, ...conditions: string[]): { text: string; line?: number } => ({
    text: withConditions(requirement, conditions),
    line: lineOf(text, requirement),
  });
  const standard = dig(value, 'project', 'dependencies') !== undefined;
  const extras = [...entriesAt(optional), ...entriesAt(poetry, 'extras')].map(([extra]) => extra);
  // calmjs's setup() keywords reach only the metadata folder, so an editable install still has something to add.
  // Extras that the build computes are there too. Without an install, there are none to ask for.
  const dynamicExtras = textsAt(value, 'project', 'dynamic').includes('optional-dependencies');
  const installed = dynamicExtras || isFile(path.join(root, 'setup.py')) ? environment.findEditable(root) : undefined;
  return {
    name,
    version: textAt(value, 'project', 'version') ?? textAt(poetry, 'version'),
    requirementsFile: file,
    requirements: [
      ...(standard
        ? textsAt(value, 'project', 'dependencies').map((item) => field(item))
        : poetryRequirements(poetry).map((item) => ({ text: item }))),
      ...extras.flatMap((extra) => textsAt(optional, extra).map((item) => field(item, `extra == "${extra}"`))),
      ...(dynamicExtras ? (installed?.requirements.filter((one) => /\bextra\s*==/.test(one.text)) ?? []) : []),
    ],
    extras: [...extras.map(normalizeName), ...(dynamicExtras ? (installed?.extras ?? []) : [])],
    entryPoints: [...entriesAt(value, 'project', 'entry-points'), ...entriesAt(poetry, 'plugins')].flatMap(
      ([group, table]) => entryPointsIn(group, table, pyproject),
    ),
    metadataFolder: installed?.metadataFolder,
    sourceRoot: root,
    locate: (importPath) => locateInTree(root, importPath, value),
    ownership: () => () => true,
  };
}

function entryPointsIn(group: string, table: unknown, { file, text }: JsonFile): EntryPoint[] {
  return entriesAt(table).map(([name, reference]) => {
    if (typeof reference === 'string') {
      return entryPoint(
        group,
        name,
        reference,
        file,
        lineOf(text, reference.includes('"') ? name : `= "${reference}"`),
      );
    }
    const message = `The entry point "${name}" of the group "${group}" is not a string.`;
    const hint =
      'TOML reads dots as nesting. Put a name that has dots in quotes: "example.package" = "example.package"';
    throw new WheelpackError('declaration', { file, line: lineOf(text, group), message, hint });
  });
}

/** Poetry's own table, as requirements. Its `^1.2` ranges are no standard's, so versions are left out. */
function poetryRequirements(poetry: unknown): string[] {
  return entriesAt(poetry, 'dependencies')
    .filter(([name]) => name !== 'python')
    .flatMap(([name, details]) => {
      const requirement = `${name}[${textsAt(details, 'extras').join(',')}]`;
      const markers = [textAt(details, 'markers') ?? []].flat();
      if (!isObject(details) || details.optional !== true) return withConditions(requirement, markers);
      return entriesAt(poetry, 'extras')
        .filter(([extra]) => textsAt(poetry, 'extras', extra).map(normalizeName).includes(normalizeName(name)))
        .map(([extra]) => withConditions(requirement, [...markers, `extra == "${extra}"`]));
    });
}
