// The file that django-vite and its like read: https://vite.dev/guide/backend-integration
import path from 'node:path';
import type { Artifact } from '../bundle/artifact.js';
import { withoutExtension } from '../catalog/file-types.js';
import { WheelpackError } from '../support/messages/errors.js';
import { sortedObject } from '../support/values/collections.js';
import { formatJson } from '../support/values/json.js';
import { fullLoadOrder } from './manifest.js';

export function viteManifest(artifacts: readonly Artifact[]): string {
  const records = artifacts
    .filter(({ format }) => format !== 'html')
    .flatMap((artifact): [string, object][] => {
      const { name, key = withoutExtension(name), main, format } = artifact;
      const before = fullLoadOrder(artifact, artifacts).filter((file) => file !== main);
      const [css, chunks] = [before.filter(isStylesheet), before.filter((file) => !isStylesheet(file))];
      if (chunks.length > 0 && format !== 'esm') {
        throw new WheelpackError('publish', {
          message: `A page must load ${chunks.join(', ')} before ${name}, which Vite's manifest can say only of ES modules.`,
          hint: 'Give it the format "esm".',
        });
      }
      const record = {
        ...{ file: main, name: withoutExtension(path.posix.basename(name)), src: key, isEntry: true },
        ...(chunks.length > 0 && { imports: chunks.map(keyOfChunk) }),
        ...(css.length > 0 && { css }),
      };
      return [[key, record], ...chunks.map((file): [string, object] => [keyOfChunk(file), { file }])];
    });
  return formatJson(sortedObject(records));
}

const isStylesheet = (file: string): boolean => file.endsWith('.css');
const keyOfChunk = (file: string): string => `_${file}`;
