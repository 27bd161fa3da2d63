import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';
import type { Catalog } from '../../catalog/model.js';
import type { SizedArtifact, SizedFile } from '../../runtime/page/messages.js';
import { SOURCE_PREFIX } from '../../support/disk/own-output.js';
import { npmNameOf } from '../../support/tools.js';
import type { Artifact } from '../artifact.js';

const OVERHEAD = { group: 'wheelpack', kind: 'other', name: 'module wrappers and runtime' } as const;

/** What each source adds to an artifact's scripts, read off their source maps, so it holds for minified ones too. */
export function measure(artifact: Artifact, catalog: Catalog): SizedArtifact {
  const owners = new Map([...catalog.neighbours, ...catalog.files].map((file) => [file.place, file.package]));
  const describe = (source: string): Omit<SizedFile, 'bytes'> => {
    const owner = owners.get(source);
    if (owner !== undefined) return { group: owner, kind: 'python', name: source };
    const inNpm = /^node_modules\/(.*)/.exec(source)?.[1];
    return inNpm ? { group: npmNameOf(inNpm), kind: 'npm', name: inNpm } : OVERHEAD;
  };
  const sizes = new Map<string, SizedFile>();
  const add = (file: Omit<SizedFile, 'bytes'>, bytes: number): void =>
    void sizes.set(file.name, { ...file, bytes: bytes + (sizes.get(file.name)?.bytes ?? 0) });

  for (const { name, contents } of artifact.files.filter((file) => !/\.(map|LICENSE\.txt)$/.test(file.name))) {
    const map = artifact.files.find((file) => file.name === `${name}.map`);
    let attributed = 0;
    if (map) {
      const lines = contents.toString().split('\n');
      const spans: { line: number; column: number; source: string | null }[] = [];
      eachMapping(new TraceMap(map.contents.toString()), ({ generatedLine, generatedColumn, source }) =>
        spans.push({ line: generatedLine, column: generatedColumn, source }),
      );
      for (const [index, { line, column, source }] of spans.entries()) {
        const next = spans[index + 1];
        const bytes = Buffer.byteLength(
          lines[line - 1]?.slice(column, next?.line === line ? next.column : undefined) ?? '',
        );
        add(describe(source?.slice(SOURCE_PREFIX.length) ?? ''), bytes);
        attributed += bytes;
      }
    }
    add(map ? OVERHEAD : { group: 'stylesheets and assets', kind: 'other', name }, contents.length - attributed);
  }
  return {
    name: artifact.name,
    loadOrder: artifact.loadOrder,
    module: artifact.format === 'esm',
    files: [...sizes.values()],
  };
}
