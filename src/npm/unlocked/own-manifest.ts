// Turns the merged package.json into the files that one package manager needs in order to install it.
import fs from 'node:fs';
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { realPath } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { fingerprint } from '../../support/values/hash.js';
import { dig, entriesAt, formatJson, isObject, type JsonObject } from '../../support/values/json.js';
import type { Installed } from '../managers/installed-tree.js';
import { INSTALLED_SECTIONS, wantedBy, type InstallManifest } from '../merging/manifest.js';
import { SECTIONS, type Merged } from '../merging/merge.js';
import {
  describeRule,
  forPnpm,
  forYarn,
  mapOverrides,
  parseOverrides,
  ruleFor,
  unverifiable,
} from '../merging/overrides.js';
import type { Rule } from '../merging/overrides.js';
import { localPathOf } from '../merging/ranges.js';
import { COPY_MARK, copyFile, inert, LocalPackages, stageCopy } from '../project/local-packages.js';
import { PNPM_WORKSPACE, type Workspaces } from '../project/workspaces.js';

const COPIES = 'npm/local';
const OF_A_DEPENDENCY = ['dependencies', 'optionalDependencies', 'peerDependencies'];

export class OwnManifest {
  readonly locals: LocalPackages;
  /** With each `$name` replaced. */
  private readonly overrides: unknown;
  private readonly base: string;

  constructor(
    private readonly manifest: InstallManifest,
    merged: Merged,
    private readonly workspaces: Workspaces,
    private readonly settings: Settings,
  ) {
    this.base = realPath(settings.buildDir);
    this.locals = new LocalPackages(workspaces, settings, () => OF_A_DEPENDENCY);
    const askerOf = (name: string): string | undefined =>
      [...SECTIONS, 'overrides' as const].flatMap((table) => merged[table].get(name)?.prevailing[0]?.by.npm ?? [])[0]
        ?.file;
    const follow = (spec: string, name: string): string => {
      if (localPathOf(spec) !== undefined) this.locals.follow(name, spec, this.base, askerOf(name));
      return spec;
    };
    const referred = (spec: string, name: string): string => {
      const other = spec.slice(1);
      const found =
        new Map(wantedBy(manifest)).get(other) ?? SECTIONS.map((one) => merged[one].get(other)?.value).find(Boolean);
      if (found) return found;
      const message = `The override of "${name}" is ${spec}, but "${other}" is not among the dependencies.`;
      throw new WheelpackError('npm', { file: askerOf(name), message, hint: 'Add it to them, or give a version.' });
    };
    for (const [name, spec] of wantedBy(manifest)) follow(spec, name);
    this.overrides = mapOverrides(manifest.overrides, (spec, name) =>
      follow(spec.startsWith('$') ? referred(spec, name) : spec, name),
    );
  }

  rules(): Rule {
    return parseOverrides(this.overrides);
  }

  /** False if the spec names a local folder, and something else was installed. */
  isLocalMet(spec: string, { manifest }: Installed): boolean {
    const local = localPathOf(spec);
    const index = local === undefined ? -1 : [...this.locals.folders.keys()].indexOf(path.resolve(this.base, local));
    return index < 0 || dig(manifest, COPY_MARK) === index;
  }

  /** Of all in the local packages that bears on what else is installed. */
  shape(): string {
    const folders = [...this.locals.folders.values()].map(({ source, manifest }) => [
      [manifest.name, manifest.version, manifest.scripts, manifest.peerDependenciesMeta],
      this.sectionsOf(manifest, source, (place) => path.relative(source, place)),
    ]);
    return fingerprint([folders, [...this.locals.tarballs.values()]]).slice(0, 12);
  }

  /** The copies get a new path whenever their shape changes, so that no lock or cache can speak for them. */
  write(folder: string): void {
    const { locals, settings } = this;
    const manager = settings.packageManager;
    const [refused] = unverifiable(this.rules(), manager);
    if (refused) {
      const message = `${manager} cannot express the override "${describeRule(refused)}" as npm means it.`;
      throw new WheelpackError('npm', {
        message,
        hint: 'Override the package everywhere, or use --package-manager npm.',
      });
    }
    const copies = `${COPIES}/${this.shape()}`;
    // npm 10 starts a relative path, in an override or a copy, at wherever it has put the package that asks for it.
    const start = manager === 'npm' ? `${realPath(folder)}/` : '';
    const sources = [...locals.folders.keys(), ...locals.tarballs.keys()];
    const nameOf = (source: string): string => `${sources.indexOf(source)}${locals.tarballs.has(source) ? '.tgz' : ''}`;
    fs.rmSync(path.join(folder, COPIES), { recursive: true, force: true });
    for (const source of locals.tarballs.keys()) copyFile(source, path.join(folder, copies, nameOf(source)));
    for (const [source, local] of locals.folders) {
      const { devDependencies: _unused, workspaces: _none, ...kept } = inert(local.manifest, true);
      stageCopy(local, path.join(folder, copies, nameOf(source)), {
        ...{ name: `local-${nameOf(source)}`, version: '0.0.0', ...kept },
        ...this.sectionsOf(local.manifest, source, (place) => `${start ? start + copies : '..'}/${nameOf(place)}`),
        [COPY_MARK]: sources.indexOf(source),
      });
    }

    const place = (spec: string): string => {
      const local = localPathOf(spec);
      return local === undefined ? spec : `file:${start}${copies}/${nameOf(path.resolve(this.base, local))}`;
    };
    const overrides = mapOverrides(this.overrides, place);
    const rules = parseOverrides(overrides);
    // npm refuses an override that differs from a direct dependency, and yarn passes it over.
    const sections = INSTALLED_SECTIONS.map((section) => {
      const specs = Object.entries(this.manifest[section]);
      return [
        section,
        Object.fromEntries(specs.map(([name, spec]) => [name, ruleFor(rules, name, spec)?.spec ?? place(spec)])),
      ];
    });
    const { overrides: _asWritten, ...rest } = this.manifest;
    const dialect = {
      npm: { overrides },
      yarn: { resolutions: forYarn(rules) },
      pnpm: { pnpm: { overrides: forPnpm(rules) } },
    };
    const written = { ...rest, ...Object.fromEntries(sections), ...(isObject(overrides) && dialect[manager]) };
    replaceFile(path.join(folder, 'package.json'), formatJson(written));
    // From version 11, pnpm reads its settings only here. The file also keeps it out of a workspace further up.
    const settingsOfPnpm = { packages: ['.'], ...(isObject(overrides) && dialect.pnpm.pnpm) };
    if (manager === 'pnpm') replaceFile(path.join(folder, PNPM_WORKSPACE), formatJson(settingsOfPnpm));
  }

  /** A lock without its ties to earlier copies. From version 11, pnpm refuses one that no override accounts for. */
  untie(lock: string): string {
    if (this.settings.packageManager !== 'pnpm') return lock;
    return lock
      .replace(/^ {6}\S+: (?:\S+@)?file:(.*)\n/gm, (line, place: string) => (place.includes(this.shape()) ? line : ''))
      .replace(/^( {4}\w*ependencies:)\n(?! {6})/gm, '$1 {}\n');
  }

  private sectionsOf(manifest: JsonObject, source: string, pathTo: (place: string) => string): JsonObject {
    const tables = OF_A_DEPENDENCY.filter((section) => dig(manifest, section)).map((section) => {
      const specs = entriesAt(manifest, section).map(([name, written]) => {
        const spec = this.workspaces.resolve(name, String(written), source) ?? '';
        const local = localPathOf(spec);
        return [name, local === undefined ? spec : `file:${pathTo(path.resolve(local))}`];
      });
      return [section, Object.fromEntries(specs)];
    });
    return Object.fromEntries(tables) as JsonObject;
  }
}
