// Stands in for a large index file, with only the names in its query, each from the module that has it.
import path from 'node:path';
import { isFile, readBytes } from '../../support/disk/files.js';
import { oncePer } from '../../support/lazy.js';
import { remembered } from '../../support/values/collections.js';
import { literal } from '../../support/values/js-literal.js';
import { defineLoader, type Session } from '../engine/compilation-state.js';

/** A smaller one is left whole: it costs little, and may decide the order of styles. */
const LARGE = 50;
const COMMENT = /\/\*[^]*?\*\/|^\s*\/\/.*/gm;
const PASSED_ON = /\bexport\s*(?:\*|\{([^}]*)\})\s*from\s*["'](\.[^"']*)["'];?/g;

const indexesOf = oncePer<Session, Map<string, Map<string, string>>>(() => new Map());

export default defineLoader<string>((text, loader, session) => {
  const file = loader.resourcePath;
  const names = Object.keys(loader.getOptions());
  const index = remembered(indexesOf(session), file, () => readIndex(text));
  const lines = names.map((name) => index.get(name) ?? starred(name, index, file));
  return lines.every(Boolean) ? lines.join('\n') : `export * from ${literal(`./${path.basename(file)}`)};`;
});

/** By name, the statement that passes it on. The target of an `export *` is listed under its path. */
function readIndex(text: string): Map<string, string> {
  const code = text.replace(COMMENT, '');
  const statements = [...code.matchAll(PASSED_ON)];
  if (statements.length < LARGE || code.replace(PASSED_ON, '').trim() !== '') return new Map();
  return new Map(
    statements.flatMap(([, list, target = '']) =>
      list === undefined
        ? [[target, target] as const]
        : list
            .split(',')
            .map(
              (item) => [item.trim().split(/\s+/).at(-1) ?? '', `export { ${item} } from ${literal(target)};`] as const,
            ),
    ),
  );
}

/** Such an index names its files after what they export. Any other name is left to the bundler. */
function starred(name: string, index: ReadonlyMap<string, string>, file: string): string | undefined {
  const target = ['.js', '.mjs', '/index.js', '/index.mjs']
    .map((ending) => `./${name}${ending}`)
    .find((one) => index.has(one));
  const found = target === undefined ? '' : path.join(path.dirname(file), target);
  const declared = new RegExp(`^export (async )?(function\\*?|const|class) ${name.replaceAll('$', '\\$')}[\\s(=]`, 'm');
  return isFile(found) && declared.test(String(readBytes(found)))
    ? `export { ${name} } from ${literal(target)};`
    : undefined;
}
