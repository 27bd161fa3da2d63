// What the files of an own build's folder say, with nothing run.
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import { localPathOf } from '../npm/merging/ranges.js';
import { declaredBy } from '../npm/project/project.js';
import { Workspaces } from '../npm/project/workspaces.js';
import { readLoosely } from '../python/environments/site.js';
import { isFile, isFolder } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { didYouMean } from '../support/messages/suggest.js';
import { unique } from '../support/values/collections.js';
import { readJsonFile, type JsonFile } from '../support/values/json.js';
import { foldersEnteredBy, Scripts, startsJob, wheelBuildIn } from './scripts.js';

/** What a package manager would run for the project itself after installing. */
const AFTER_INSTALL = ['install', 'postinstall', 'prepare'];
const FOR_DEVELOPERS = /\b(husky|lefthook|simple-git-hooks|pre-commit|playwright|cypress|puppeteer)\b|hooksPath/;

export class FrontEnd {
  /** A `command` may do without one. */
  readonly manifest: JsonFile | undefined;
  readonly scripts: Scripts;
  /** All that the build says to a shell. */
  readonly text: string;
  /** The folders to install in, its own first. That of a workspace stands for its members. */
  readonly installs: readonly string[];

  constructor(readonly build: OwnBuild) {
    const { folder, scripts, command } = build;
    this.manifest = readJsonFile(path.join(folder, 'package.json'));
    this.scripts = new Scripts(this.manifest?.value);
    this.text = command?.join(' ') ?? this.scripts.textOf(scripts);
    const workspaces = new Workspaces();
    const folders = [...(this.manifest ? [folder] : []), ...foldersEnteredBy(this.text, folder)];
    this.installs = unique(folders.map((one) => workspaces.of(one)?.root ?? one));
  }

  /** As the user would type it. */
  get label(): string {
    const { command, scripts } = this.build;
    return command ? `the command "${command.join(' ')}"` : `the script "${scripts.join('", "')}"`;
  }

  /** The folders whose files it is made from, apart from the project's. */
  get folders(): string[] {
    return [this.build.folder, ...this.installs, ...this.libraries];
  }

  /** The folders of its `file:` dependencies. */
  get libraries(): string[] {
    return [...declaredBy(this.manifest?.value).values()]
      .flatMap((spec) => localPathOf(spec) ?? [])
      .map((name) => path.resolve(this.build.folder, name))
      .filter(isFolder);
  }

  /** The project's own scripts that belong to an install: not those that set up git or tests, or that build. */
  get afterInstall(): string[] {
    const { scripts } = this.build;
    return AFTER_INSTALL.filter((name) => {
      const text = this.scripts.textOf([name]);
      const builds = this.scripts.reachedFrom([name]).some((one) => scripts.includes(one) || /^build/.test(one));
      return this.scripts.lines.has(name) && !builds && (text.includes('patch-package') || !FOR_DEVELOPERS.test(text));
    });
  }

  /** Whether it, or a shell script that it names, leaves a job in the background, as in `sass a b & webpack`. */
  get startsJobs(): boolean {
    const files = (this.text.match(/[\w./-]+\.sh\b/g) ?? []).map((name) => path.resolve(this.build.folder, name));
    return [this.text, ...files.map((file) => readLoosely(file) ?? '')].some(startsJob);
  }

  /** Fails for a build that cannot end well. */
  check(): void {
    const { build, scripts, manifest } = this;
    const refuse = (key: string, message: string, hint: string): never => {
      throw new WheelpackError('declaration', { ...build.placeOf(key), message, hint });
    };
    if (!build.command && !isFile(manifest?.file ?? '')) {
      refuse('folder', 'There is no package.json in its folder.', 'Set "folder" to the one that has it.');
    }
    for (const name of build.scripts.filter((one) => !scripts.lines.has(one))) {
      const known = [...scripts.lines.keys()];
      const hint = didYouMean(name, known) ?? `Its scripts: ${known.join(', ') || 'none'}.`;
      refuse('script', `package.json has no script "${name}".`, hint);
    }
    const again = wheelBuildIn(this.text);
    if (again !== undefined) throw this.buildsTheWheel(`runs "${again}"`);
  }

  buildsTheWheel(how: string): WheelpackError {
    return new WheelpackError('compile', {
      ...this.build.placeOf(this.build.command ? 'command' : 'script'),
      message: `The wheel's build runs ${this.label}, which ${how}, and so starts the wheel's build again.`,
      hint: 'Name a script here that builds only the front end. For Python, call "python" in it, not "uv run" or "pip install".',
    });
  }
}
