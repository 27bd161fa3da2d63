// A `const enum` is in a package's types alone, and tsc writes its values into the code that uses it. So do we.
import path from 'node:path';
import semver from 'semver';
import { isTypeDeclaration } from '../catalog/file-types.js';
import { explainDownload } from '../npm/managers/failures.js';
import { Installer } from '../npm/managers/installer.js';
import { localPathOf } from '../npm/merging/ranges.js';
import { readSdist } from '../python/archives/sdist.js';
import { inBuild, scratchFolder } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { ownFilesBelow, readBytes } from '../support/disk/files.js';
import { readStored, store } from '../support/disk/stored.js';
import { WheelpackError } from '../support/messages/errors.js';
import { remembered } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import type { Packages } from './packages.js';

const FORMAT = 'const enums 1';
const STRING = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/.source;
const COMMENT = new RegExp(`(${STRING})|/\\*[^]*?\\*/|//.*`, 'g');
const ENUM = new RegExp(`\\bconst\\s+enum\\s+([\\w$]+)\\s*\\{((?:${STRING}|[^}"'])*)\\}`, 'g');
const MEMBER = new RegExp(`(${STRING}|[\\w$]+)\\s*(?:=\\s*((?:${STRING}|[^,"'])+))?`, 'g');
const CONSTANT = new RegExp(`^(${STRING}|(0x[\\da-f]+|[\\d\\s.e<>|&~()+*-])+)$`, 'i');

/** By an enum's name and then a member's, the code of its value. Undefined where that is not written out, or is in doubt. */
export type Enums = ReadonlyMap<string, ReadonlyMap<string, string | undefined>>;

export function enumsIn(declarations: readonly (Buffer | undefined)[]): Enums {
  const enums = new Map<string, Map<string, string | undefined>>();
  for (const text of declarations.map(String).filter((one) => /\bconst\s+enum\b/.test(one))) {
    for (const [, name = '', body = ''] of text.replace(COMMENT, '$1').matchAll(ENUM)) {
      const members = remembered(enums, name, () => new Map<string, string | undefined>());
      let last: string | undefined = '-1';
      for (const [, key = '', written] of body.matchAll(MEMBER)) {
        const next: string | undefined = Number.isNaN(Number(last)) ? undefined : String(Number(last) + 1);
        last = written === undefined ? next : CONSTANT.exec(written.trim())?.[0];
        const member = key.replace(/^["']|["']$/g, '');
        members.set(member, members.has(member) && members.get(member) !== last ? undefined : last);
      }
    }
  }
  return enums;
}

export function declarationsBelow(folder: string): string[] {
  return ownFilesBelow(folder)
    .filter(isTypeDeclaration)
    .map((name) => path.join(folder, name));
}

/** Those of npm packages. For one that is not bundled, its archive is fetched alone, without what it depends on. */
export class DeclaredEnums {
  private readonly known = new Map<string, Enums | undefined>();
  private readonly missed = new Set<string>();

  constructor(
    private readonly packages: Packages,
    private readonly folder: string,
    private readonly context: Context,
  ) {}

  /** Undefined until `fetchMissed` has run, or the package is installed. */
  of(name: string, isBundled: boolean): Enums | undefined {
    const { packages } = this;
    const spec = packages.locked(name) ?? packages.declared(name) ?? packages.ofCore.get(name);
    if (spec === undefined || packages.members.has(name)) return undefined;
    const local = localPathOf(packages.declared(name) ?? '');
    if (isBundled || local !== undefined || !semver.validRange(spec)) {
      const folder = local === undefined ? packages.find(name, this.folder) : path.resolve(this.folder, local);
      if (folder === undefined) return undefined;
      return remembered(this.known, folder, () => enumsIn(declarationsBelow(folder).map((file) => readBytes(file))));
    }
    const wanted = `${name}@${spec}`;
    const enums = remembered(this.known, wanted, () => readStored<Enums>(this.fileOf(wanted), FORMAT));
    if (!enums) this.missed.add(wanted);
    return enums;
  }

  /** Whether there was anything to fetch. */
  async fetchMissed(): Promise<boolean> {
    const { settings, log } = this.context;
    const specs = [...this.missed];
    this.missed.clear();
    this.known.clear();
    if (specs.length === 0) return false;
    const needs = `The sources may use a const enum of ${specs.join(', ')}, whose values only the package has.`;
    if (!settings.install) {
      throw new WheelpackError('npm', { message: needs, hint: 'Run once without --no-install, and it is fetched.' });
    }
    const scratch = scratchFolder(settings);
    const installer = new Installer('npm', undefined, scratch, this.packages.npmrc, settings);
    const { ok, output, stdout } = await log.progress('fetching types', () => installer.pack(specs));
    if (!ok) {
      const { message, hint } = explainDownload('Fetching it', output);
      throw new WheelpackError('npm', { message: `${needs} ${message}`, hint });
    }
    const archives = stdout.trim().split(/\r?\n/);
    for (const [index, spec] of specs.entries()) {
      const { members } = await readSdist(path.join(scratch, archives[index] ?? ''));
      const declarations = [...members].filter(([name]) => isTypeDeclaration(name));
      store(this.fileOf(spec), FORMAT, enumsIn(declarations.map(([, { contents }]) => contents)));
    }
    return true;
  }

  private fileOf(spec: string): string {
    return inBuild(this.context.settings, 'cache', `enums-${fingerprint([spec])}`);
  }
}
