// The bundle folder, and the record that lets a run with the same inputs skip the bundler altogether.
import fs from 'node:fs';
import path from 'node:path';
import { allContents, declarationsOf } from '../catalog/contents.js';
import type { Catalog } from '../catalog/model.js';
import { ARTIFACT_OPTIONS } from '../catalog/native/schema.js';
import type { Npm } from '../npm/install.js';
import { inBuild } from '../run/build-folder.js';
import { BUNDLERS, type OptionName, type Settings } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { readBytes, staysInside } from '../support/disk/files.js';
import { areUnchanged, type Reads } from '../support/disk/reads.js';
import { removeFile, replaceFile, replaceFiles } from '../support/disk/write.js';
import type { Problem } from '../support/messages/errors.js';
import { findTool, ownBuild, ownRoot, versionAt } from '../support/tools.js';
import { fingerprint } from '../support/values/hash.js';
import { dig, entriesAt, peekJson } from '../support/values/json.js';
import { tsconfigOf } from '../transpile/tsconfig.js';
import { filesOf, type Artifact } from './artifact.js';
import type { Built } from './build.js';
import { keptApart } from './output/name-clashes.js';

/** Options known to leave the bundles as they are. Any other, a new one too, is part of the key. */
// prettier-ignore
const WITHOUT_EFFECT: ReadonlySet<string> = new Set<OptionName>([
  'json', 'quiet', 'debug', 'lint', 'test', 'grep', 'bail', 'timeout', 'reporter', 'browser', 'framework', 'isolate',
  'jobs', 'shard', 'junit', 'coverage', 'ignoreErrors', 'check', 'wheel', 'inPlace', 'stats', 'statsFormat', 'typecheck', 'frozen',
  'pin', 'publish', 'runnerArgs', 'coverThreshold', 'coverReportDir', 'coverReportType', 'proxy', 'port', 'poll',
]);
const TOOLS = [...Object.values(BUNDLERS), 'esbuild', 'sass', 'less', 'postcss', 'vue', 'svelte', 'nunjucks'];

interface Entry {
  readonly key: string | undefined;
  readonly artifacts: readonly (Omit<Artifact, 'files'> & { readonly files: readonly string[] })[];
  /** Whether each package's files lie in a folder named after it. */
  readonly apart: boolean;
  readonly warnings: readonly Problem[];
  /** Fingerprints of the files in the bundle folder. */
  readonly outputs: Readonly<Record<string, string>>;
  /** Signatures of the files outside the catalog that the build read or missed. */
  readonly read: Readonly<Record<string, string>>;
}

/** All that a build starts from. Undefined if that cannot be known: a function or Babel can depend on anything. */
export function keyOfInputs(catalog: Catalog, npm: Npm, settings: Settings): string | undefined {
  if (!settings.cache || settings.webpack || settings.babel) return undefined;
  return fingerprint([
    [ownBuild(), process.version],
    TOOLS.map((name) => versionAt(findTool(name, npm.folders) ?? ownRoot())),
    Object.entries(settings).filter(([name]) => !WITHOUT_EFFECT.has(name) && name !== 'given'),
    ARTIFACT_OPTIONS.filter((name) => settings.given.has(name)),
    npm.folders,
    catalog.packages.map((one) => tsconfigOf(one)),
    ...declarationsOf(catalog),
    ...allContents(catalog),
  ]);
}

export class BundleCache {
  private readonly file: string;
  private readonly folder: string;
  private readonly key: string | undefined;
  private readonly reads: Reads;

  constructor(catalog: Catalog, npm: Npm, { settings }: Context) {
    this.reads = catalog.reads;
    this.folder = inBuild(settings, 'bundle');
    this.file = inBuild(settings, 'cache', `bundle-${fingerprint(catalog.named.map(({ label }) => label))}.json`);
    this.key = keyOfInputs(catalog, npm, settings);
  }

  /** The last result, if its files are intact and no input has changed. */
  read(): Built | undefined {
    const stored = this.key === undefined ? undefined : peekJson(this.file);
    const entry = dig(stored, 'entry') as Entry | undefined;
    if (!entry || entry.key !== this.key || dig(stored, 'checksum') !== fingerprint([entry])) return undefined;
    if (!areUnchanged(Object.entries(entry.read))) return undefined;
    const contents = new Map(
      Object.keys(entry.outputs).map((name) => [name, readBytes(path.join(this.folder, name)) ?? Buffer.alloc(0)]),
    );
    if ([...contents].some(([name, bytes]) => fingerprint([bytes]) !== entry.outputs[name])) return undefined;
    const artifacts = entry.artifacts.map((artifact) => ({
      ...artifact,
      files: artifact.files.map((name) => ({
        name: entry.apart ? name.slice(artifact.owner.length + 1) : name,
        contents: contents.get(name) ?? Buffer.alloc(0),
      })),
    }));
    this.reads.restore(Object.entries(entry.read));
    return { artifacts, warnings: entry.warnings, cacheable: true };
  }

  /** Puts the artifacts in the bundle folder, in place of the last ones of these packages. */
  write({ artifacts, warnings, cacheable }: Built): void {
    const stored = keptApart(artifacts);
    const files = filesOf(stored);
    replaceFiles(files.map(({ name, contents }) => [path.join(this.folder, name), contents]));
    for (const [name] of entriesAt(peekJson(this.file), 'entry', 'outputs')) {
      const file = path.join(this.folder, name);
      if (staysInside(name) && !files.some((kept) => kept.name === name) && fs.existsSync(file)) {
        removeFile(file, this.folder);
      }
    }
    const entry: Entry = {
      key: cacheable ? this.key : undefined,
      artifacts: stored.map((artifact) => ({ ...artifact, files: artifact.files.map(({ name }) => name) })),
      apart: stored !== artifacts,
      warnings,
      outputs: Object.fromEntries(files.map(({ name, contents }) => [name, fingerprint([contents])])),
      read: Object.fromEntries(this.reads.entries()),
    };
    replaceFile(this.file, JSON.stringify({ checksum: fingerprint([entry]), entry }));
  }
}
