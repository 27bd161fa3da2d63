// Whose JSX a package writes.
import type { CatalogPackage, SourceFile } from '../catalog/model.js';
import { WheelpackError } from '../support/messages/errors.js';
import { dig } from '../support/values/json.js';

const OWN_BUILD = "Let the project's own script build it, with [tool.wheelpack.own-build] in place of the artifact.";
/** Their JSX means something only to their own compilers. Some have a runtime too, which fails in the browser. */
const HINTS = new Map([
  ['@solidjs/web', OWN_BUILD],
  ['solid-js', 'Install babel-preset-solid in the project, name it in a babel.config.json, and pass --babel.'],
  ['@builder.io/qwik', OWN_BUILD],
]);

/** For a package whose tsconfig does not say. */
export function jsxLibraryOf(owner: CatalogPackage | undefined): string {
  const isUsed = (name: string): boolean => owner?.npm.some(({ value }) => dig(value, 'dependencies', name)) ?? false;
  return ['preact', 'react', ...HINTS.keys()].find(isUsed) ?? 'react';
}

export function refuseForeignJsx(compiled: Buffer, library: string | undefined, source: SourceFile): void {
  const hint = HINTS.get(library ?? '');
  if (hint === undefined || !compiled.includes(`"${library}/jsx-runtime"`)) return;
  const message = `The JSX of ${library} needs that library's own compiler.`;
  throw new WheelpackError('compile', { package: source.package, file: source.path, message, hint });
}
