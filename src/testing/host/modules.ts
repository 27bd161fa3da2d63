// What imports mean and what files compile to, for a runner that reads the packages' own files one by one.
import path from 'node:path';
import type { Inputs, Shipped } from '../../bundle/engine/bundler-job.js';
import { Session } from '../../bundle/engine/compilation-state.js';
import { definedNames, environmentNames, providedNames } from '../../bundle/engine/free-names.js';
import { chainForQuery } from '../../bundle/resolve/queries.js';
import { AS_OURS, isRelative } from '../../bundle/resolve/resolver.js';
import { defaultLoaderFor, isScript } from '../../catalog/file-types.js';
import type { SourceFile } from '../../catalog/model.js';
import { inBuild } from '../../run/build-folder.js';
import { isFile, isWithin, namesIn, readBytes, realPath } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { ownBuild } from '../../support/tools.js';
import { remembered } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { decodeText } from '../../support/values/text.js';
import { privateNamesIn } from '../../transpile/free-names.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { StagedFile } from '../../transpile/staged-file.js';
import type { ExtraModules } from '../extra-modules.js';
import { sharingOfTests } from '../test-bundle.js';
import type { Compiled, Dialect, Resolved } from '../worker/guest/protocol.js';
import { loadResource } from './resources.js';
import { compileForRunner, META_ENV } from './scripts.js';
import { finishFile } from './shipped-file.js';

/** A file that only a runner knows of. */
export function unlistedFile(file: string): SourceFile {
  const place = path.basename(file);
  return {
    id: file,
    path: file,
    place,
    package: '',
    kind: 'module',
    reach: 'imported',
    testOnly: true,
    convention: 'native',
  };
}

export class Modules {
  /** Holds the made-up modules, each in a folder of its own, which tells whose imports those are. */
  readonly folder: string;
  private readonly session: Session;
  private readonly byPath = new Map<string, StagedFile>();
  private readonly byFolder = new Map<string, StagedFile | undefined>();
  private readonly madeUp = new Map<string, Promise<string>>();
  private readonly compiled = new Map<string, Promise<Compiled | null>>();
  private readonly finished = new Map<string, Promise<string>>();

  constructor(
    private readonly inputs: Inputs,
    private readonly extras: ExtraModules,
    private readonly shipped?: Shipped,
  ) {
    const { settings } = inputs.context;
    this.folder = inBuild(settings, 'tests', 'made-up');
    const tests = { provided: {}, extraModules: extras.files };
    const job = {
      name: 'runner',
      format: 'umd',
      sharing: sharingOfTests(inputs),
      mains: [],
      extractCss: true,
      tests,
    } as const;
    this.session = new Session(job, inputs);
    for (const staged of inputs.stage.files.filter(({ source }) => !source.generated)) {
      const file = realPath(staged.source.path);
      this.byPath.set(file, staged);
      this.byFolder.set(path.dirname(file), staged);
    }
  }

  get aliases(): string[] {
    return [...this.session.job.sharing.aliases.keys()];
  }

  get shippedKey(): string | undefined {
    return this.shipped && fingerprint([this.shipped, ownBuild()]).slice(0, 12);
  }

  close(): unknown {
    return this.session.processes.stop();
  }

  /** As the catalog knows a file, or would if something imported it. */
  sourceAt(file: string): SourceFile | undefined {
    return this.stagedAt(file)?.source;
  }

  /** A script that makes `define` and `provide` hold as globals, under the names that compiled code has for them. */
  writeGlobals(): string {
    const defined = Object.entries(definedNames(this.session)).filter(([name]) => !name.startsWith('import.meta.'));
    const lines = [
      'function at(name) { return name.split(".").slice(0, -1).reduce((outer, key) => outer[key] ??= {}, globalThis); }',
      'function set(name, get) { Object.defineProperty(at(name), name.split(".").pop(), { configurable: true, get, set(value) { set(name, () => value); } }); }',
      `set(${literal(META_ENV)}, () => ${environmentNames(this.session)['import.meta.env'] ?? '({})'});`,
      ...defined.map(([name, code]) =>
        name.startsWith('process.env.') ? `${name} ??= ${code};` : `set(${literal(name)}, () => ${code});`,
      ),
      ...Object.entries(providedNames(this.session)).map(
        ([name, [module = '', ...members]]) =>
          `set(${literal(name.replace(/^window\./, ''))}, () => require(${literal(module.replace(AS_OURS, ''))})${members.map((key) => `[${literal(key)}]`).join('')});`,
      ),
    ];
    const file = path.join(this.folder, 'globals', 'index.cjs');
    replaceFile(file, `${lines.join('\n')}\n`);
    return file;
  }

  async resolve(request: string, folder: string, asModule: boolean, kept: readonly string[]): Promise<Resolved> {
    const { resolver } = this.session;
    const extra = this.extras.files.get(request);
    if (extra !== undefined) {
      return { file: await this.makeUp([request], '.cjs', undefined, () => readBytes(extra)?.toString() ?? '') };
    }
    if (path.isAbsolute(request) || /^[a-z]+:/i.test(request)) return null;
    const [, name = request, query] = /^([^!?]+)\?([^!]*)$/.exec(request) ?? [];
    const prefix = query === undefined ? undefined : chainForQuery(name, query);
    if (prefix === null) return null;
    const isNpm = folder.split(path.sep).includes('node_modules');
    const importer = isNpm ? undefined : this.oneIn(folder);
    const from = isNpm ? folder : importer ? path.dirname(importer.file) : this.session.folder;
    const target = resolver.resolve(prefix ? `${prefix}!${name}` : name, from, importer?.file ?? '');
    const asResource = async (file: string, chain: string | undefined, staged?: StagedFile): Promise<Resolved> => {
      const original = staged?.source.path ?? file;
      const isTheirs =
        prefix === undefined && !name.includes('!') && kept.some((pattern) => new RegExp(pattern).test(original));
      if (chain === undefined || isTheirs) return { file: realPath(original) };
      const load = (): Promise<string> => loadResource(file, chain, asModule, this.session);
      return { file: await this.makeUp([file, chain, asModule], asModule ? '.mjs' : '.js', staged, load) };
    };

    if (target.kind === 'staged') {
      const { staged, chain } = target;
      const { generated, id } = staged.source;
      if (generated !== undefined) return { file: await this.makeUp([id], '.js', staged, () => generated) };
      this.byPath.set(realPath(staged.source.path), staged);
      return asResource(staged.file, chain, staged);
    }
    if (target.kind === 'external') {
      const global = target.external.global;
      const code = `module.exports = globalThis${(global ?? '')
        .split('.')
        .map((key) => `[${literal(key)}]`)
        .join('')};`;
      return global === undefined ? null : { file: await this.makeUp([request], '.cjs', undefined, () => code) };
    }
    const npm = target.kind === 'npm' ? target : { request: name, folder: undefined, chain: prefix };
    const chain = npm.chain ?? (npm.request.endsWith('.json') ? undefined : defaultLoaderFor(npm.request));
    const homes = npm.folder !== undefined ? [npm.folder] : isRelative(npm.request) ? [folder] : resolver.nodeModules;
    const file = chain && homes.map((home) => path.join(home, npm.request)).find(isFile);
    if (file) return asResource(file, chain);
    return { npm: npm.folder === undefined ? npm.request : path.join(npm.folder, npm.request) };
  }

  /** With no `code`, the file is read here, in whichever encoding it has. */
  compile(file: string, code: string, dialect: Dialect): Promise<Compiled | null> {
    return remembered(this.compiled, fingerprint([file, code, dialect]), async () => {
      const { catalog, context } = this.inputs;
      const isMadeUp = isWithin(file, context.settings.buildDir);
      const known = isMadeUp ? undefined : this.sourceAt(file);
      if (!isScript(file) || (!known && dialect === 'names')) return null;
      const owner = catalog.packages.find(({ name }) => name === known?.package);
      const text = dialect === 'names' ? code : decodeText(readBytes(file) ?? Buffer.from(code), file);
      if (dialect === 'names' && Object.keys(privateNamesIn(text, owner)).length === 0) return null;
      return compileForRunner(text, file, known ?? unlistedFile(file), dialect, this.inputs);
    });
  }

  /** Null for a file that no minified or lowered artifact holds. */
  async finish(file: string, code: string, map?: SourceMap): Promise<string | null> {
    const staged = isWithin(file, this.folder) ? this.byFolder.get(path.dirname(file)) : this.stagedAt(file);
    if (!staged || !this.shipped?.sources.includes(staged.source.place)) return null;
    return remembered(this.finished, fingerprint([file, code]), () => finishFile(file, code, map, this.shipped ?? {}));
  }

  private stagedAt(file: string): StagedFile | undefined {
    const { catalog, stage } = this.inputs;
    if (file.split(path.sep).includes('node_modules')) return undefined;
    const owners = [...catalog.tested, ...catalog.packages];
    const staged = owners.reduce((found, owner) => found ?? stage.reach(file, owner), this.byPath.get(file));
    if (staged) this.session.resolver.view.admit(staged);
    return staged;
  }

  /** Runners tell only the folder of an importer. */
  private oneIn(folder: string): StagedFile | undefined {
    return remembered(this.byFolder, folder, () => {
      const script = namesIn(folder).find(isScript);
      return script === undefined ? undefined : this.stagedAt(path.join(folder, script));
    });
  }

  private makeUp(
    key: readonly unknown[],
    ending: string,
    origin: StagedFile | undefined,
    make: () => string | Promise<string>,
  ): Promise<string> {
    const folder = path.join(this.folder, fingerprint(key).slice(0, 16));
    return remembered(this.madeUp, folder, async () => {
      const file = path.join(folder, `index${ending}`);
      replaceFile(file, await make());
      this.byFolder.set(folder, origin);
      return file;
    });
  }
}
