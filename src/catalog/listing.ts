import { count } from '../support/values/collections.js';
import type { Catalog, SourceFile } from './model.js';

const SECTIONS = [['modules', 'module'], ['resources', 'resource'], ['tests', 'test']] as const; // prettier-ignore

function ofKind(catalog: Catalog, kind: SourceFile['kind']): SourceFile[] {
  return catalog.files.filter((file) => file.kind === kind);
}

/** The document of `registry-scan --json`. */
export function catalogDocument(catalog: Catalog): object {
  return {
    packages: catalog.packages.map(({ name, version }) => ({ name, version: version ?? null })),
    ...Object.fromEntries(
      SECTIONS.map(([key, kind]) => [
        key,
        ofKind(catalog, kind).map(({ id, path, package: owner }) => ({ id, path, package: owner })),
      ]),
    ),
  };
}

export function countFiles(files: readonly SourceFile[]): string[] {
  return SECTIONS.flatMap(([, kind]) => {
    const found = files.filter((file) => file.kind === kind).length;
    return found > 0 ? count(found, kind === 'test' ? 'test file' : kind) : [];
  });
}

export function describeOverrides(catalog: Catalog): string[] {
  return catalog.overridden.map(
    ({ file, by }) => `${by.id}: the file of ${by.package} overrides that of ${file.package}`,
  );
}

export function describeCatalog(catalog: Catalog): string {
  return catalog.packages
    .flatMap(({ name, version, artifacts }) => [
      [name, version].filter(Boolean).join(' '),
      ...SECTIONS.flatMap(([, kind]) =>
        ofKind(catalog, kind)
          .filter((file) => file.package === name)
          .map(({ id }) => `  ${kind.padEnd(9)}${id}`),
      ),
      ...artifacts.map((artifact) => `  artifact ${artifact.name}`),
    ])
    .join('\n');
}
