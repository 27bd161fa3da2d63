// Runs the backend of a project that builds its own front end. Its hooks may do more than build, so they run too.
import fs from 'node:fs';
import path from 'node:path';
import { setAside, type Restore } from '../../own-build/aside.js';
import { FrontEnd } from '../../own-build/front-end.js';
import { npmTools } from '../../own-build/provide.js';
import { readLoosely } from '../../python/environments/site.js';
import { backendOf } from '../../python/source-trees/backends.js';
import { hatchHooksOf, hookFilesOf, jupyterHookOf } from '../../python/source-trees/hooks.js';
import type { Context } from '../../run/step-context.js';
import { filesBelow, isFile, isFolder, isWithin, namesIn, realPath, relativePosix } from '../../support/disk/files.js';
import { displayPath, errorCode, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { ownFile } from '../../support/tools.js';
import { listed } from '../../support/values/collections.js';
import { textAt, textsAt } from '../../support/values/json.js';
import type { OwnShipment } from './own-shipment.js';

const CALLS_NODE = /\b(npm|npx|pnpm|yarn|jlpm|bun|node|webpack|vite|esbuild)\b|_npm\b|\bnpm_/i;

/** Whether hatch-jupyter-builder would do nothing but run a script that we have run, and does not see that by itself. */
export function mustSkipJupyterHook({ pyproject, builds, root }: OwnShipment): boolean {
  if (builds.some(({ isExtension }) => isExtension)) return true;
  const hook = jupyterHookOf(pyproject);
  const folder = path.resolve(root, textAt(hook, 'build-kwargs', 'path') ?? '.');
  const script = textAt(hook, 'build-kwargs', 'build_cmd') ?? 'build';
  const isCovered = builds.some((one) => one.folder === folder && one.scripts.includes(script));
  return hook !== undefined && isCovered && textsAt(hook, 'skip-if-exists').length === 0;
}

export class BackendRun {
  private readonly witness: string;

  constructor(
    private readonly own: OwnShipment,
    scratch: string,
    private readonly context: Context,
  ) {
    this.witness = path.join(scratch, 'node-runs');
  }

  /** A hook finds the same Node and package manager as the script did. */
  async variables(): Promise<NodeJS.ProcessEnv> {
    const build = this.own.builds.find(({ isExtension }) => !isExtension);
    const tools = build ? (await npmTools(new FrontEnd(build), this.context)).variables : process.env;
    const preload = `--require ${JSON.stringify(ownFile('publish/own/node-witness.cjs'))}`;
    return {
      ...tools,
      SKIP_JUPYTER_BUILDER: mustSkipJupyterHook(this.own) ? '1' : process.env.SKIP_JUPYTER_BUILDER,
      ...(this.own.builds.some(({ isExtension }) => isExtension) && { JUPYTER_PACKAGING_SKIP_NPM: '1' }),
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${preload}`,
      WHEELPACK_WITNESS: this.witness,
      HUSKY: '0',
    };
  }

  /** For a build in the project's folder. node_modules is out of the way, unless a hook turns out to need it. */
  async inProject(build: () => Promise<string>): Promise<string> {
    const { settings } = this.context;
    dropStaged(this.own);
    // One on another disk would be copied, which takes longer than any walk.
    const isMovable = (folder: string): boolean =>
      isFolder(folder) && fs.statSync(folder).dev === fs.statSync(settings.buildDir).dev;
    const modules = this.own.modulesInTheWay().filter(isMovable);
    let restore: Restore;
    try {
      restore = setAside(modules, settings);
    } catch (error) {
      // Windows moves no folder in which an editor has a file open, and the walk only costs time.
      if (errorCode(error) !== 'EBUSY') throw error;
      return build();
    }
    try {
      return await build().finally(restore);
    } catch (error) {
      if (modules.length === 0 || !isFile(this.witness) || !(error instanceof WheelpackError)) throw error;
      return build();
    }
  }

  /** What the user should know, once the archives are built. */
  warnings(): Problem[] {
    const { root, pyproject, outputs, stale, owner } = this.own;
    const { out } = this.context.settings;
    const inOut = [...outputs.keys()].filter((name) => isWithin(realPath(path.join(root, name)), realPath(out)));
    const archives = ['*.whl', '*.tar.gz'].map((pattern) => path.join(displayPath(out), pattern)).join(' ');
    const shippable = stale.filter((name) => this.own.places.of(name).length > 0);
    const [first] = [...outputs.keys()].filter((name) => name.endsWith('.js') || name.endsWith('package.json'));
    const hook = jupyterHookOf(pyproject);
    const problems: (Problem | false)[] = [
      isFile(this.witness) && this.secondBuild(),
      mustSkipJupyterHook(this.own) &&
        hook !== undefined &&
        textsAt(hook, 'skip-if-exists').length === 0 && {
          message:
            "hatch's jupyter-builder hook was skipped, but an install from the sdist runs it, and so needs Node.",
          hint: `Add skip-if-exists = ["${first}"] to ${hatchHooksOf(pyproject).find(({ name }) => name === 'jupyter-builder')?.table}.`,
        },
      shippable.length > 0 && {
        message: `A fresh clone would not have these files, so they are not shipped: ${listed(shippable)}.`,
        hint: 'Delete them if an older build left them. To ship one, commit it.',
      },
      inOut.length > 0 && {
        message: `The script writes into ${displayPath(out)} too, so that holds more than can be uploaded.`,
        hint: `Upload ${archives}, or give the archives a folder of their own with --out.`,
      },
    ];
    return problems.flatMap((problem) => (problem ? { ...problem, package: owner.name } : []));
  }

  private secondBuild(): Problem {
    const { root, pyproject } = this.own;
    const file = hookFilesOf(root, pyproject).find((one) => CALLS_NODE.test(readLoosely(one) ?? ''));
    const table = hatchHooksOf(pyproject).find(({ name }) => !/^(vcs|version|fancy-pypi-readme)$/.test(name))?.table;
    const name = file === undefined ? (table ?? `The backend ${backendOf(pyproject).name}`) : relativePosix(root, file);
    const what =
      file === undefined && table === undefined
        ? 'change [build-system] to a backend that runs no Node, such as flit_core'
        : `take the calls of npm and its like out of ${name}${table && file ? `, or ${table} out of pyproject.toml if it does nothing else` : ''}`;
    return {
      file: file ?? path.join(root, 'pyproject.toml'),
      message: `${file === undefined ? name : 'This hook'} builds the front end a second time, so the wheel has what that gave, and an install from the sdist may need Node.`,
      hint: `wheelpack has built it already, so ${what}. Then "wheelpack init --build-hook" has pip and uv build it too.`,
    };
  }
}

/** setuptools never empties build/lib, and would ship an earlier build's files from there. */
export function dropStaged(own: OwnShipment): void {
  const folders = new Map(
    [...own.placed()].map(([place, name]) => [path.posix.dirname(place), path.posix.dirname(name)]),
  );
  for (const lib of namesIn(path.join(own.root, 'build')).filter((name) => /^lib($|\.)/.test(name))) {
    for (const [place, source] of folders) {
      const staged = path.join(own.root, 'build', lib, place);
      const gone = filesBelow(staged).filter(
        (name) => !/\.(py|so|pyd)$/.test(name) && !isFile(path.join(own.root, source, name)),
      );
      for (const name of gone) fs.rmSync(path.join(staged, name));
    }
  }
}
