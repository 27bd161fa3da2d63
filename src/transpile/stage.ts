import fs from 'node:fs';
import path from 'node:path';
import { inBuild } from '../run/build-folder.js';
import { contentsOf, extraFiles } from '../catalog/contents.js';
import type { Catalog } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { WheelpackError } from '../support/errors.js';
import { filesBelow, staysInside } from '../support/files.js';
import { holds, removeFile } from '../support/write.js';
import { hasInlineMap } from './source-maps.js';
import { transpileUnit } from './transpile.js';
import { isCompiled, stagedName, type Unit } from './unit.js';

export interface StagedFile extends Unit {
  /** Where it is in the modules folder. */
  readonly file: string;
  /** A compiled script with an inline source map, which a loader must hand to the bundler. */
  readonly mapped: boolean;
  /** `listed` files have an id of their own. The others are only there for imports to find. */
  readonly standing: 'listed' | 'neighbour' | 'overridden';
}

export interface Stage {
  readonly folder: string;
  readonly files: readonly StagedFile[];
}

/** Makes the modules folder hold these files and no others. Bundlers read paths, not streams. */
export async function stageUnits(units: readonly Unit[], catalog: Catalog, context: Context): Promise<Stage> {
  const folder = inBuild(context.settings, 'modules');
  const overridden = new Set(catalog.overridden.map(({ file }) => file));
  const extras = await Promise.all(
    extraFiles(catalog).map((source) => {
      const unit = { source, contents: contentsOf(source) };
      // A fault in one of these matters only if it is imported, and then the bundler reports it.
      return transpileUnit(unit, catalog, context).catch(() => unit);
    }),
  );
  const stage = (unit: Unit, standing: StagedFile['standing']): StagedFile => {
    const name = stagedName(unit.source, standing === 'overridden');
    if (!staysInside(name)) {
      throw new WheelpackError('compile', {
        package: unit.source.package,
        file: unit.source.path,
        message: `"${name}" would lie outside the build folder.`,
        hint: 'Rename it.',
      });
    }
    return {
      ...unit,
      standing,
      mapped: isCompiled(unit.source) && hasInlineMap(unit.contents),
      file: path.join(folder, safeForBundlers(name)),
    };
  };
  const files = [
    ...extras.map((unit) => stage(unit, overridden.has(unit.source) ? 'overridden' : 'neighbour')),
    ...units.map((unit) => stage(unit, 'listed')),
  ];

  const wanted = new Map(files.map(({ file, contents }) => [file, contents]));
  const present = new Set(filesBelow(folder).map((name) => path.join(folder, name)));
  for (const file of present) if (!wanted.has(file)) removeFile(file, folder);
  for (const parent of new Set([folder, ...[...wanted.keys()].map((file) => path.dirname(file))])) {
    fs.mkdirSync(parent, { recursive: true });
  }
  // Written in place: every run compares contents first, so what a killed run left is mended by the next.
  for (const [file, contents] of wanted) {
    if (!present.has(file) || !holds(file, contents)) fs.writeFileSync(file, contents);
  }
  return { folder, files };
}

/** To a bundler `!`, `?` and `#` are syntax wherever in a path they stand, and a package.json is an instruction. */
function safeForBundlers(name: string): string {
  return name.replace(/[!?#\\%]|(?<=(^|\/)package)\.(?=json$)/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
}
