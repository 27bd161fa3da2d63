import { createHash } from 'node:crypto';
import { oncePer } from '../lazy.js';

/** A short digest of its parts. Bytes and text count as they are, anything else as JSON. */
export function fingerprint(parts: Iterable<unknown>): string {
  const hash = createHash('sha256');
  for (const part of parts) {
    const data =
      typeof part === 'string' || part instanceof Uint8Array ? part : JSON.stringify(part ?? null, withCollections);
    hash.update(`${data.length}:`).update(data);
  }
  return hash.digest('hex').slice(0, 32);
}

function withCollections(_key: string, value: unknown): unknown {
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

/** The value of an HTML `integrity` attribute. */
export const integrityOf = oncePer(
  (contents: Uint8Array): string => `sha384-${createHash('sha384').update(contents).digest('base64')}`,
);
