// Finds the builds that a project's release runs, with nothing run. Where that is not clear, it asks.
import path from 'node:path';
import { LOCK_FILES } from '../../npm/project/project.js';
import { Workspaces } from '../../npm/project/workspaces.js';
import { foldersEnteredBy, Scripts } from '../../own-build/scripts.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { readLoosely } from '../../python/environments/site.js';
import { tomlString } from '../../python/source-trees/pyproject.js';
import { isSourceTree } from '../../python/source-trees/source-tree.js';
import { WheelPlaces } from '../../python/source-trees/wheel-places.js';
import { foldersUpTo, isFile, namesIn, relativePosix } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { dig, readJsonFile } from '../../support/values/json.js';
import { canRun, productionScripts } from './choose-script.js';
import { testimonyOf } from './hooks.js';
import { copyingScript } from './python-script.js';

export interface FoundBuild {
  readonly folder: string;
  readonly scripts: Scripts;
  /** Its production script, or those that may be. */
  readonly names: readonly string[];
  /** A Python script to run in its place, from the project's folder. */
  readonly wrapper?: string;
  /** Other folders with a build, which seem not to be for the package. */
  readonly passedOver?: readonly string[];
}

const NOT_SHIPPED =
  /(^|\/)(\.[^/.][^/]*|docs?|documentation|website|(\w+[_-])?tests?|e2e|cypress|playwright|examples?|demos?|samples?|benchmarks?|binder|fixtures|cookiecutter|\{\{.*)\//i;
const OF_OTHERS = /(^|\/)(static|vendor(ed)?|third[_-]party|extern(al)?|dist|build|templates?)\//;

export function findOwnBuilds(root: string, name: string, pyproject: unknown): FoundBuild[] {
  const places = new WheelPlaces(root, name);
  const told = testimonyOf(root, pyproject);
  const inspect = (folder: string): FoundBuild[] => {
    const manifest = readJsonFile(path.join(folder, 'package.json'))?.value;
    const scripts = new Scripts(manifest);
    // JupyterLab's builder copies the package.json into its output.
    const all = dig(manifest, 'jupyterlab', '_build')
      ? []
      : productionScripts(scripts, (told.folder ?? folder) === folder ? told.scripts : [], folder);
    const names = all.filter((one) => canRun(folder, scripts.textOf([one]), root));
    return names.length > 0 ? [{ folder, scripts, names }] : [];
  };
  const ofHook = told.folder === undefined ? [] : inspect(told.folder);
  const all = ofHook.length > 0 ? ofHook : withoutParts(foldersIn(root, places).flatMap(inspect));
  const own =
    all.length > 0
      ? all
      : besideProject(root)
          .flatMap(inspect)
          .filter((one) => mentions(one, places));

  const isInPackage = ({ folder }: FoundBuild): boolean => places.isInPackage(`${relativePosix(root, folder)}/`);
  const isTold = ({ folder }: FoundBuild): boolean =>
    new RegExp(`["'/ ]${escapeRegExp(path.basename(folder))}["'/ ]`).test(told.text);
  const likely = own.filter((one) => isInPackage(one) || mentions(one, places) || (one.folder !== root && isTold(one)));
  const chosen = own.length === 1 ? own : likely;
  const isClear = chosen.length === 1 || (chosen.length > 1 && chosen.every(isInPackage));
  const [only] = own.length === 1 && told.folder === undefined ? own : [];
  const wrapper = only && !mentions(only, places) ? copyingScript(root, only.folder, places.packages) : undefined;
  if (only && wrapper !== undefined) return [{ ...only, wrapper }];
  if (own.length === 0 || (isClear && chosen.every(({ names }) => names.length === 1))) {
    const passedOver = own.filter((one) => !chosen.includes(one)).map(({ folder }) => folder);
    return chosen.map((one) => ({ ...one, passedOver }));
  }
  throw question(root, isClear ? chosen : own);
}

/** Those with a package.json that may be of this project's front end. */
function foldersIn(root: string, places: WheelPlaces): string[] {
  const names = projectFilesIn(root);
  const hasLock = (folder: string): boolean => Object.keys(LOCK_FILES).some((one) => isFile(path.join(folder, one)));
  const belowPackage = (name: string): string =>
    name.slice(places.packages.find((one) => name.startsWith(`${one}/`))?.length ?? 0);
  return [...new Set(['package.json', ...names.filter((name) => name.endsWith('/package.json')).sort()])]
    .filter((name) => isFile(path.join(root, name)) && !NOT_SHIPPED.test(belowPackage(name)))
    .map((name) => ({ name, folder: path.dirname(path.join(root, name)) }))
    .filter(({ name, folder }) => !OF_OTHERS.test(belowPackage(name)) || hasLock(folder))
    .filter(
      ({ name, folder }) => places.isInPackage(name) || !foldersUpTo(folder, root).slice(0, -1).some(isSourceTree),
    )
    .map(({ folder }) => folder);
}

/** In a repository with backend/ and frontend/, the folders beside the Python project, and the one above. */
function besideProject(root: string): string[] {
  const above = path.dirname(root);
  if (
    namesIn(root).includes('.git') ||
    !foldersUpTo(above)
      .slice(0, 2)
      .some((one) => namesIn(one).includes('.git'))
  ) {
    return [];
  }
  const beside = namesIn(above).filter((name) => !NOT_SHIPPED.test(`${name}/`));
  return [above, ...beside.map((name) => path.join(above, name))].filter(
    (folder) => folder !== root && isFile(path.join(folder, 'package.json')) && !isSourceTree(folder),
  );
}

/** Leaves out those that another's script runs. */
function withoutParts(builds: readonly FoundBuild[]): FoundBuild[] {
  const workspaces = new Workspaces();
  const runs = ({ folder, scripts, names }: FoundBuild, part: FoundBuild): boolean =>
    folder !== part.folder &&
    // A member may go up to its workspace's folder, and is a part of that all the same.
    workspaces.of(folder)?.root !== part.folder &&
    (workspaces.of(part.folder)?.root === folder ||
      foldersEnteredBy(scripts.textOf(names), folder).includes(part.folder));
  return builds.filter((part) => !builds.some((other) => runs(other, part)));
}

/** Whether its script or its configuration names an import package as a folder. */
function mentions({ folder, scripts, names }: FoundBuild, { packages }: WheelPlaces): boolean {
  const files = namesIn(folder).filter((name) =>
    /(config|build|gulpfile|webpack)[\w.-]*\.([cm]?[jt]s|json|sh)$|^\.env/i.test(name),
  );
  const texts = [scripts.textOf(names), ...files.map((name) => readLoosely(path.join(folder, name)) ?? '')];
  return packages
    .map((one) => escapeRegExp(path.posix.basename(one)))
    .some((name) => texts.some((text) => new RegExp(`(?<![\\w@-])${name}([/\\\\]|["'], *["'])`).test(text)));
}

export function tableOf(root: string, folder: string, script: readonly string[], among = false): string {
  const list = script.map(tomlString).join(', ');
  return [
    among ? '[[tool.wheelpack.own-build]]' : '[tool.wheelpack.own-build]',
    ...(folder === root ? [] : [`folder = ${tomlString(relativePosix(root, folder))}`]),
    `script = ${script.length > 1 ? `[${list}]` : list}`,
  ].join('\n');
}

function question(root: string, builds: readonly FoundBuild[]): WheelpackError {
  const choices = builds.flatMap(({ folder, scripts, names }) =>
    names.map((name) => `${tableOf(root, folder, [name], true)}  # ${scripts.lines.get(name)?.slice(0, 80)}`),
  );
  return new WheelpackError('declaration', {
    file: root,
    message:
      'Which of these builds the front end for a release? That cannot be told from the files, so nothing was changed.',
    hint: [
      'Copy into pyproject.toml each one that does, in the order to run them, and run init again:',
      ...choices,
    ].join('\n\n'),
  });
}
