// The `integrity` of an artifact's files, which must still hold once Django's collectstatic has given them hashed names.
import { createHash } from 'node:crypto';
import path from 'node:path';
import type { OutputFile } from '../bundle/artifact.js';
import { decodePath } from '../catalog/pages/urls.js';
import { integrityOf } from '../support/values/hash.js';

const RELATIVE_URL = /url\(["']?(?![a-z]+:|\/)([^"'()?#\s]+)([^"'()]*)["']?\)/gi;

/** By file name. A stylesheet that names other files is rewritten there, so it has two hashes. A browser takes either. */
export function integritiesOf(files: readonly OutputFile[]): Map<string, string> {
  const byName = new Map(files.map(({ name, contents }) => [name, contents]));
  return new Map(
    files.map((file) => {
      const collected = file.name.endsWith('.css') ? asCollected(file, byName) : file.contents;
      const forms = collected.equals(file.contents) ? [file.contents] : [file.contents, collected];
      return [file.name, forms.map((one) => integrityOf(one)).join(' ')];
    }),
  );
}

/** https://docs.djangoproject.com/en/5.2/ref/contrib/staticfiles/#manifeststaticfilesstorage */
function asCollected({ name, contents }: OutputFile, byName: ReadonlyMap<string, Buffer>): Buffer {
  const text = contents.toString().replace(RELATIVE_URL, (whole, url: string, suffix: string) => {
    const target = decodePath(url);
    const bytes = byName.get(path.posix.join(path.posix.dirname(name), target));
    if (!bytes) return whole;
    const hash = createHash('md5').update(bytes).digest('hex').slice(0, 12);
    return `url("${target.replace(/(\.[^./]*)?$/, `.${hash}$1`)}${suffix}")`;
  });
  return Buffer.from(text);
}
