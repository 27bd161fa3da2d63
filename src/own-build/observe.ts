// Sees which files a script writes, by looking at the project before and after it.
// Tools leave a file alone that is right already, and old hashed files where they are. Neither can be told from the
// other by looking, so such files are out of the way while the script runs, and what it does not write anew comes back.
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import type { WheelPlaces } from '../python/source-trees/wheel-places.js';
import type { Context } from '../run/step-context.js';
import { isFile, isWithin, relativePosix } from '../support/disk/files.js';
import { looksBuilt } from '../support/disk/looks-built.js';
import { signatureOf } from '../support/disk/reads.js';
import { removeFile } from '../support/disk/write.js';
import { WheelpackError } from '../support/messages/errors.js';
import { count, listed, unique } from '../support/values/collections.js';
import { setAside } from './aside.js';
import { cachesOf } from './caches.js';
import {
  isCompilerState,
  isForAPage,
  isHashed,
  isLoaded,
  liesLikeOutput,
  matcherOf,
  NOISE,
  withoutHash,
} from './file-kinds.js';
import { archivesIn, ourFilesIn } from './inputs.js';
import { stateOf, type Output, type Seen } from './record.js';
import type { Tree } from './tree.js';

export interface Observation {
  readonly build: OwnBuild;
  readonly tree: Tree;
  readonly places: WheelPlaces;
  readonly last: Seen | undefined;
  /** The outputs of the project's other builds. */
  readonly others: ReadonlySet<string>;
  /** `again` is a run only to see, whose output is of no interest. */
  run(again: boolean): Promise<void>;
}

export interface Observed extends Seen {
  /** All that changed while the script ran, by whoever's hand. */
  readonly touched: ReadonlySet<string>;
  readonly wroteOutputs: boolean;
  /** The files that git ignores. */
  readonly ignored: readonly string[];
}

/** One run of the script. */
interface Pass {
  /** The project afterwards: each file, and whether git ignores it. */
  readonly files: ReadonlyMap<string, boolean>;
  readonly touched: ReadonlySet<string>;
  /** What was out of the way, was not written, and is back. */
  readonly returned: readonly string[];
}

export class Observer {
  private readonly isDeclared: ((name: string) => boolean) | undefined;

  constructor(
    private readonly job: Observation,
    private readonly context: Context,
  ) {
    this.isDeclared = job.build.outputs.length > 0 ? matcherOf(job.build.outputs) : undefined;
  }

  async observe(): Promise<Observed> {
    const { tree, last } = this.job;
    const known = [
      ...[...(last?.outputs ?? [])].flatMap(([name, { disposable }]) => (disposable ? name : [])),
      ...(last?.stale ?? []).filter((name) => this.showsAsBuilt(name)),
    ].filter((name) => !tree.tracked().has(name));
    const first = await this.pass(known, false);
    const doubtful = this.doubtful(first);
    const skipped = [...doubtful, ...this.unwritten(known, first.touched)];
    const caches = skipped.length > 0 ? this.cachesAfter(first) : [];
    if (doubtful.length + caches.length === 0) return this.conclude(first);

    const without = doubtful.length > 0 ? count(doubtful.length, 'older file') : 'its caches';
    this.context.log.stage('own-build', `running again without ${without}, to see if it writes ${listed(skipped)}`);
    const again = [...known, ...[...first.touched].filter((name) => this.isDisposable(name, first))];
    try {
      const second = await this.pass([...again, ...doubtful], true, caches);
      return this.conclude({ ...second, touched: new Set([...first.touched, ...second.touched]) });
    } catch (error) {
      if (!(error instanceof WheelpackError)) throw error;
    }
    // It needs some of them. The run that failed may have spoilt what the first one wrote.
    const third = await this.pass(again, true, doubtful.length > 0 ? caches : []);
    const presumed = doubtful.filter(
      (name) => this.isDeclared?.(name) ?? (third.files.get(name) && liesLikeOutput(name)),
    );
    if (presumed.length > 0 && !this.isDeclared) {
      this.context.log.warn({
        ...this.job.build.placeOf(),
        message: `The build fails without some of these files, so all are shipped, though old ones may be among them: ${listed(presumed)}.`,
        hint: 'Delete those that are old.',
      });
    }
    return this.conclude({ ...third, touched: new Set([...first.touched, ...third.touched]) }, presumed, doubtful);
  }

  private async pass(names: readonly string[], again: boolean, caches: readonly string[] = []): Promise<Pass> {
    const { tree, last, run } = this.job;
    const { settings } = this.context;
    const listing = tree.list({ withIgnored: true });
    const states = [...listing.files.keys()].filter((name) => isCompilerState(name) && !tree.tracked().has(name));
    const away = unique([...names, ...states]).filter((name) => listing.files.has(name));
    const before = new Map([...listing.files.keys()].map((name) => [name, signatureOf(tree.pathOf(name))]));
    // The last good wheel is out of the way too, for many a script empties dist/.
    const moved = away.map((name) => tree.pathOf(name)).filter((file) => !caches.some((one) => isWithin(file, one)));
    const restore = setAside([...moved, ...caches, ...archivesIn(settings.out)], settings);
    let after: ReturnType<Tree['list']>;
    try {
      await run(again);
      after = tree.list({ withIgnored: true });
    } catch (error) {
      restore();
      throw error;
    }
    const ours = ourFilesIn(tree, after, settings);
    const written = [...after.files.keys()].filter((name) => before.get(name) !== signatureOf(tree.pathOf(name)));
    const touched = new Set(written.filter((name) => !ours.has(name)));
    restore((file) => !isFile(file) && !isCompilerState(file));

    const isNear = this.nearTo(touched);
    const returned = away.filter((name) => !touched.has(name) && !isCompilerState(name));
    const gone = returned.filter((name) => {
      const old = last?.outputs.get(name);
      return old?.disposable && isNear(name) && stateOf(tree.pathOf(name)).digest === old.digest;
    });
    for (const name of gone) removeFile(tree.pathOf(name), tree.root);
    const back = returned.filter((name) => !gone.includes(name));
    const files = new Map([...after.files, ...back.map((name) => [name, listing.files.get(name) ?? false] as const)]);
    for (const name of ours) files.delete(name);
    return { files, touched, returned: back };
  }

  /** The earlier outputs for which nothing was written, not even under another hash. */
  private unwritten(earlier: Iterable<string>, written: Iterable<string>): string[] {
    const stems = new Set([...written].map(withoutHash));
    return [...earlier].filter((name) => this.job.last?.outputs.has(name) && !stems.has(withoutHash(name)));
  }

  private cachesAfter({ touched }: Pass): string[] {
    const outputs = new Set(this.outputsAmong(touched));
    const others = [...touched].filter((name) => !outputs.has(name) && !isCompilerState(name));
    return cachesOf(this.job.build, this.job.tree, others, this.context.settings.buildDir);
  }

  /** The untouched files that may be outputs all the same, or left over from an older build. */
  private doubtful(pass: Pass): string[] {
    const { tree, places, last, others } = this.job;
    const outputs = this.outputsAmong(pass.touched);
    const isNear = this.nearTo(outputs);
    const wroteNothing = !outputs.some((name) => this.isDeclared ?? isLoaded(name));
    const returned = new Set(pass.returned);
    return [...pass.files].flatMap(([name, ignored]) => {
      if (pass.touched.has(name) || returned.has(name) || others.has(name) || NOISE.test(name)) return [];
      if (this.isDeclared ? !this.isDeclared(name) : !isForAPage(name)) return [];
      if (last?.settled.get(name) === signatureOf(tree.pathOf(name))) return [];
      const mayBeOutput = (): boolean => liesLikeOutput(name) || this.showsAsBuilt(name);
      if (wroteNothing) return this.isDeclared || ((ignored || isLoaded(name)) && mayBeOutput()) ? name : [];
      if (tree.tracked().has(name)) return [];
      if (this.isDeclared || !ignored) return isHashed(name) && isNear(name) ? name : [];
      return isNear(name) || (places.of(name).length > 0 && mayBeOutput()) ? name : [];
    });
  }

  /** `presumed` count as outputs unseen, and `needed` are not to be doubted again. */
  private conclude(pass: Pass, presumed: readonly string[] = [], needed: readonly string[] = []): Observed {
    const { build, tree, last } = this.job;
    const written = [...this.outputsAmong(pass.touched), ...presumed].filter((name) => pass.files.has(name));
    const [isNear, stems] = [this.nearTo(written), new Set(written.filter(isHashed).map(withoutHash))];
    const isStale = (name: string): boolean => {
      if (tree.tracked().has(name) || build.outputs.includes(name)) return false;
      if (last?.outputs.get(name)?.disposable || (isHashed(name) && stems.has(withoutHash(name)))) return true;
      return Boolean(pass.files.get(name)) && (isHashed(name) || (!this.isDeclared && isNear(name)));
    };
    const stillThere = (name: string): boolean => pass.files.has(name) && !pass.touched.has(name);
    const stale = unique([...pass.returned.filter(isStale), ...(last?.stale ?? []).filter(stillThere)]).filter(
      (name) => !build.outputs.includes(name),
    );
    // What is committed, or may be written by hand, was not moved, and the script need not have touched it.
    const kept = this.isDeclared
      ? [...pass.files.keys()].filter((name) => this.isDeclared?.(name) && !NOISE.test(name))
      : [...(last?.outputs.keys() ?? [])].filter((name) => stillThere(name) && !pass.returned.includes(name));
    const output = (name: string): [string, Output] => [
      name,
      { ...stateOf(tree.pathOf(name)), disposable: pass.touched.has(name) && this.isDisposable(name, pass) },
    ];
    const names = unique([...written, ...kept]).filter((name) => !stale.includes(name));
    const dropped = this.unwritten(last?.outputs.keys() ?? [], names).filter((name) => !isHashed(name));
    if (dropped.length > 0) this.context.log.stage('own-build', `no longer written, so left out: ${listed(dropped)}`);
    const unsure = this.isDeclared ? [] : kept.filter((name) => !pass.files.get(name) && !tree.tracked().has(name));
    if (unsure.length > 0) {
      this.context.log.warn({
        ...build.placeOf(),
        message: `An earlier run of the script wrote these, and this one did not. They are still shipped: ${listed(unsure)}.`,
        hint: 'Delete those that are old. If git ignores the outputs, that is done for you.',
      });
    }
    const settled = unique([...(last?.settled.keys() ?? []), ...pass.returned, ...needed]).filter(stillThere);
    return {
      outputs: new Map(names.sort().map(output)),
      stale,
      settled: new Map(settled.map((name) => [name, signatureOf(tree.pathOf(name))])),
      touched: pass.touched,
      wroteOutputs: written.length > 0,
      ignored: [...pass.files].flatMap(([name, ignored]) => (ignored ? name : [])),
    };
  }

  /** Those that lie where a wheel or a site will have them. */
  private outputsAmong(touched: Iterable<string>): string[] {
    const names = [...touched].filter((name) => !NOISE.test(name) && !isCompilerState(name));
    if (this.isDeclared) return names.filter(this.isDeclared);
    const isNear = this.nearTo(names);
    return names.filter(
      (name) => this.job.places.of(name).length > 0 || isForAPage(name) || (name.includes('/') && isNear(name)),
    );
  }

  /** Whether a file lies in a folder that pages load these from. A project's or a package's own has all else below it. */
  private nearTo(names: Iterable<string>): (name: string) => boolean {
    const { build, places } = this.job;
    const wide = ['.', relativePosix(build.root, build.folder), ...places.packages];
    const folders = unique([...names].filter((name) => isLoaded(name)).map((name) => path.posix.dirname(name)));
    return (name) =>
      folders.some((folder) =>
        wide.includes(folder) ? path.posix.dirname(name) === folder : name.startsWith(`${folder}/`),
      );
  }

  private showsAsBuilt(name: string): boolean {
    return isHashed(name) || (/\.([cm]?js|css|map)$/.test(name) && looksBuilt(this.job.tree.pathOf(name)));
  }

  /** For a file that the script has written. */
  private isDisposable(name: string, { files }: Pass): boolean {
    const isIgnored = Boolean(files.get(name)) && (isForAPage(name) || liesLikeOutput(name));
    return !this.job.tree.tracked().has(name) && !NOISE.test(name) && (isIgnored || this.showsAsBuilt(name));
  }
}
