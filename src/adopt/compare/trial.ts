// Runs the old build and ours, each in a copy of the project, and compares them.
import fs from 'node:fs';
import path from 'node:path';
import type { OwnBuild } from '../../catalog/model.js';
import { openEnvironment } from '../../catalog/scan.js';
import { provideParts } from '../../npm/tools/own-parts.js';
import { isCompilerState, NOISE } from '../../own-build/file-kinds.js';
import { FrontEnd } from '../../own-build/front-end.js';
import { installPackages, npmTools } from '../../own-build/provide.js';
import { runScript } from '../../own-build/run-script.js';
import { readLoosely } from '../../python/environments/site.js';
import { PyprojectText } from '../../python/source-trees/pyproject-edits.js';
import type { Context } from '../../run/step-context.js';
import { readBytes, relativePosix } from '../../support/disk/files.js';
import { looksBuilt } from '../../support/disk/looks-built.js';
import { replaceFile } from '../../support/disk/write.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { Log } from '../../support/messages/log.js';
import { runProgram, type Outcome } from '../../support/processes/programs.js';
import { withScratch } from '../../support/processes/scratch.js';
import { ownFile } from '../../support/tools.js';
import { entriesAt, formatJson, peekJson } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';
import { carryOver, type CarriedOver } from '../carry-over.js';
import { Asker } from '../old-build/ask-tools.js';
import { readScripts } from '../old-build/find.js';
import type { OldBuild } from '../old-build/old-build.js';
import { compareBehaviour } from './behaviour.js';
import { changesOf } from './changes.js';
import { assignedMembers, compareCode, yearOf } from './code.js';
import { Copy } from './copy.js';
import { declined, notCarriedOver, type Cost, type Evidence } from './evidence.js';
import { compareFiles } from './files.js';
import { sizeOf, sizeOfFolders, timed } from './measures.js';
import { findNeedless, type Needless } from './needless.js';
import { otherMeanings, usesRollup } from './meanings.js';
import type { Mount } from './page/protocol.js';
import { provideRespelling } from './rules.js';
import { BY_PRODUCT, type Sides } from './sides.js';
import { importsOwnFiles, sharedByChance } from './two-entries.js';

/** The oldest syntax that we can write. */
const OLDEST_YEAR = 2015;
const DEPENDENCIES = /^(d|devD|optionalD)ependencies$/;
const HOST_FILE = /\.(py|html?|jinja2?|j2|tmpl|tpl|mako|pt|xml|ya?ml)$/;
const SCRIPT_FILE = /\.([cm]?[jt]sx?|vue|svelte)$/;

/** Its warnings would be about the copy. */
class SilentLog extends Log {
  override warn(): void {}
}

/** Adds the declaration to `pyproject`, or throws if the builds do not agree. */
export function tryTranslation(own: OwnBuild, pyproject: PyprojectText, context: Context): Promise<Evidence> {
  return withScratch((scratch) => new Trial(own, scratch, context).run(pyproject));
}

class Trial {
  private readonly old: Copy;
  private readonly ours: Copy;

  constructor(
    private readonly own: OwnBuild,
    private readonly scratch: string,
    private readonly context: Context,
  ) {
    const { folders } = new FrontEnd(own);
    this.old = new Copy(own.root, folders, path.join(scratch, 'old'));
    this.ours = new Copy(own.root, folders, path.join(scratch, 'ours'));
  }

  async run(pyproject: PyprojectText): Promise<Evidence> {
    const { log } = this.context;
    const names = this.old.names();
    const { build, written, cost } = await this.runOld(pyproject);
    const old = mountOf(build, this.old.root, written);
    // Scripts that stand alone may be put into a page or a blob, where they could not import our shared runtime.
    if (build.outputs.every(({ format }) => format === 'esm') && !build.tools.has('webpack') && !importsOwnFiles(old)) {
      build.sharing = [];
    }
    const year = build.lowersSyntax ? yearOf(old) : undefined;
    const carried = carryOver(build, pyproject, {
      target: year === undefined ? undefined : `es${Math.max(year, OLDEST_YEAR)}`,
      keepsFiles: true,
    });

    log.stage('translate', 'running our build and the tests, in another copy');
    replaceFile(path.join(this.ours.root, 'pyproject.toml'), pyproject.text);
    this.removeFromOurs([...written, ...outputNamesOf(build)]);
    let said = '';
    const made = await this.ours.watch(async () => {
      const { ok, output } = await this.wheelpack('package', '--in-place');
      said = this.ours.asOriginal(output);
      if (!ok) throw declined([{ message: `With our engine, the build or the tests fail:\n${lastLines(said, 30)}` }]);
    });
    const ours = mountOf(
      build,
      this.ours.root,
      made.filter((name) => name !== 'wheelpack-lock.json'),
    );

    log.stage('translate', 'comparing them');
    const sources = names.filter((name) => !written.includes(name));
    const sides = { ...sidesOf(build, carried, old, ours, sources), respell: await provideRespelling(this.context) };
    const { stopped, loaded } = await this.compare(sides, [
      ...otherMeanings(build, sources, carried.sources, this.own.root),
      ...(build.sharing.length === 0 ? sharedByChance(sides) : []),
      ...(usesRollup(build) ? assignedMembers(sides) : []),
    ]);
    log.stage('translate', 'building again without what only the old build needs');
    const needless = await this.withoutNeedless(findNeedless(build, sources), ours);
    const seconds = await timed(() => this.wheelpack('bundle', '--no-cache'));
    const installed = sizeOfFolders(
      ['node_modules', 'npm'].map((name) => path.join(this.ours.root, '.wheelpack', name)),
    );
    return {
      ...{ carried, loaded, stopped, needless, changes: changesOf(build, carried, old, ours) },
      old: { ...cost, written, bytes: sizeOf(old) },
      ours: { seconds, installed, written: ours.written, bytes: sizeOf(ours) },
      tests: /\d+ passed.*/.exec(said)?.[0],
    };
  }

  private async runOld(
    pyproject: PyprojectText,
  ): Promise<{ build: OldBuild; written: string[]; cost: Pick<Cost, 'seconds' | 'installed'> }> {
    const { old, own, context } = this;
    const frontEnd = new FrontEnd({ ...own, root: old.root, folder: old.pathOf(own.folder) });
    const places = {
      workingDir: old.root,
      buildDir: path.join(old.root, '.wheelpack'),
      out: path.join(old.root, 'dist'),
    };
    const inCopy = { memory: context.memory, log: new SilentLog(true), settings: { ...context.settings, ...places } };
    context.log.stage('translate', `running ${frontEnd.label}, in a copy of the project`);
    try {
      const modules = await installPackages(frontEnd, inCopy);
      const toolchain = await npmTools(frontEnd, inCopy);
      const build = readScripts(
        frontEnd.build.folder,
        [...frontEnd.afterInstall, ...own.scripts],
        old.root,
        new Asker(toolchain, this.scratch),
      );
      refuseUnread(build, pyproject);
      // webpack leaves alone a file that is right already.
      for (const name of outputNamesOf(build)) fs.rmSync(path.join(old.root, name), { force: true });
      let seconds = 0;
      const written = await old.watch(
        async () => (seconds = await timed(() => runScript(frontEnd, toolchain, true, inCopy))),
      );
      return {
        build,
        written: written.filter((name) => !NOISE.test(name) && !isCompilerState(name)),
        cost: { seconds, installed: sizeOfFolders(modules) },
      };
    } catch (error) {
      if (!(error instanceof WheelpackError) || error.code === 'declaration') throw error;
      throw declined([
        {
          message: `The old build fails in a copy without the files that git ignores:\n${old.asOriginal(error.message)}`,
        },
      ]);
    }
  }

  private async compare(
    sides: Sides,
    misread: readonly Problem[],
  ): Promise<{ loaded: string[]; stopped: readonly string[] }> {
    await provideParts(['test'], this.context);
    const { differences, subjects } = compareFiles(sides);
    const behaviour = await compareBehaviour(subjects, sides, this.scratch);
    const problems: Problem[] = [...differences, ...compareCode(sides), ...misread, ...behaviour.differences];
    if (problems.length > 0) throw declined(problems);
    return { loaded: subjects.map(({ name }) => name), stopped: behaviour.stopped };
  }

  /** Builds again without them. Undefined if the files then differ, or the tests fail. */
  private async withoutNeedless(needless: Needless, { root, written }: Mount): Promise<Needless | undefined> {
    const file = path.join(this.ours.pathOf(this.own.folder), 'package.json');
    const sections = entriesAt(peekJson(file)).map(([key, table]) => {
      const gone = key === 'scripts' ? needless.scripts : DEPENDENCIES.test(key) ? needless.packages : [];
      return [
        key,
        gone.length === 0 ? table : Object.fromEntries(entriesAt(table).filter(([name]) => !gone.includes(name))),
      ];
    });
    const contents = (): Buffer =>
      Buffer.concat(
        written.filter((name) => !BY_PRODUCT.test(name)).flatMap((name) => readBytes(path.join(root, name)) ?? []),
      );
    const before = contents();
    replaceFile(file, formatJson(Object.fromEntries(sections)));
    this.removeFromOurs(needless.files);
    // With nothing left to install, nothing would take the old packages away.
    const hasPackages = sections.some(([key, table]) => DEPENDENCIES.test(String(key)) && entriesAt(table).length > 0);
    if (!hasPackages) {
      fs.rmSync(path.join(this.ours.root, '.wheelpack', 'node_modules'), { recursive: true, force: true });
    }
    const { ok } = await this.wheelpack('package', '--in-place', '--no-cache');
    return ok && before.equals(contents()) ? needless : undefined;
  }

  private removeFromOurs(names: readonly string[]): void {
    for (const name of names) fs.rmSync(path.join(this.ours.root, name), { force: true });
  }

  private async wheelpack(...words: string[]): Promise<Outcome> {
    const python = (await openEnvironment(this.context)).interpreter?.executable;
    const args = [ownFile('cli.js'), ...words, ...(python === undefined ? [] : ['--python', python])];
    return runProgram(process.execPath, args, { cwd: this.ours.root, env: { ...process.env, NO_COLOR: '1' } });
  }
}

/** Throws unless all of a build can be declared. */
export function refuseUnread(build: OldBuild, pyproject: PyprojectText): void {
  const reasons =
    build.outputs.length === 0
      ? [...build.leftBehind]
      : carryOver(build, new PyprojectText(pyproject.text, 'pyproject.toml'), {}).left;
  if (reasons.length > 0) throw notCarriedOver(reasons);
  if (build.outputs.length === 0) throw notCarriedOver(['the script starts no tool that can be read']);
}

function outputNamesOf({ outputs, root }: OldBuild): string[] {
  const isBuilt = ({ file, stylesheet }: OldBuild['outputs'][number]): string[] => [
    file,
    ...(stylesheet !== undefined && looksBuilt(stylesheet) ? [stylesheet] : []),
  ];
  return outputs.flatMap(isBuilt).map((file) => relativePosix(root, file));
}

function mountOf({ served, root: from }: OldBuild, root: string, written: readonly string[]): Mount {
  return {
    root,
    written,
    served: served && { folder: relativePosix(from, served.folder), at: served.at.replace(/\/?$/, '/') },
  };
}

function sidesOf(
  build: OldBuild,
  { outputs }: CarriedOver,
  old: Mount,
  ours: Mount,
  sources: readonly string[],
): Omit<Sides, 'respell'> {
  const fromRoot = (file: string): string => relativePosix(build.root, file);
  const entries = outputs.flatMap((output) => output.entries.map(fromRoot));
  const read = (name: string): [string, string] => [name, readLoosely(path.join(ours.root, name)) ?? ''];
  const hosts = new Map(sources.filter((name) => HOST_FILE.test(name) && !entries.includes(name)).map(read));
  return {
    ...{ old, ours, hosts, tools: build.tools, emptied: build.emptied, stats: build.stats && fromRoot(build.stats) },
    isViteManifest: build.manifestFolder !== undefined,
    outputs: outputs.map((one) => ({
      ...one,
      file: fromRoot(one.file),
      stylesheet: one.stylesheet && fromRoot(one.stylesheet),
    })),
    sources: [...hosts.values(), ...sources.filter((name) => SCRIPT_FILE.test(name)).map((name) => read(name)[1])].join(
      '\n',
    ),
  };
}
