import path from 'node:path';
import { isScript, withoutExtension } from '../catalog/file-types.js';
import type { SourceFile } from '../catalog/model.js';

/** A file on its way to the bundler: what the catalog says of it, and its contents so far. */
export interface Unit {
  readonly source: SourceFile;
  readonly contents: Buffer;
}

/** Whether a file is compiled. A script that was declared as a resource is data. */
export function isCompiled(source: SourceFile): boolean {
  return source.kind !== 'resource' && isScript(source.place);
}

/** Its path below the modules folder. `overridden` files stand apart, since another has their place. */
export function stagedName(source: SourceFile, overridden = false): string {
  const name = isCompiled(source) ? `${withoutExtension(source.place)}.js` : source.place;
  return overridden ? path.posix.join('.overridden', source.package, name) : name;
}
