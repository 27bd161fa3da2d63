// The files of a prebuilt extension, as Jupyter's server looks for them.
import path from 'node:path';
import type { OutputFile } from '../bundle/artifact.js';
import { npmPackagesOf } from '../bundle/output/licences.js';
import { entriesOf, ownFilesBelow, readBytes, relativePosix } from '../support/disk/files.js';
import { LISTING } from '../support/disk/reads.js';
import { dig, formatJson, readJsonFile } from '../support/values/json.js';
import type { Round } from './round.js';

const text = (name: string, contents: string): OutputFile => ({ name, contents: Buffer.from(contents) });
const inFolder = (folder: string, files: readonly OutputFile[]): OutputFile[] =>
  files.map(({ name, contents }) => ({ name: `${folder}/${name}`, contents }));

export function layOut(round: Round, scripts: readonly OutputFile[], theme: readonly OutputFile[]): OutputFile[] {
  const { name, folder, manifest, exposed } = round.extension;
  const _build = {
    load: `static/${scripts.find((file) => file.name.startsWith('remoteEntry.'))?.name}`,
    ...Object.fromEntries(Object.keys(exposed).map((key) => [key, `./${key}`])),
  };
  const packages = npmPackagesOf([...round.bundled], round.reads).map((one) => ({
    name: one.name,
    versionInfo: one.version,
    licenseId: one.licence ?? '',
    extractedText: one.texts.join('\n\n'),
  }));
  const jupyterlab = { ...(dig(manifest.value, 'jupyterlab') as object), _build };
  return [
    text('package.json', formatJson({ ...manifest.value, jupyterlab })),
    ...inFolder('static', [
      ...scripts,
      // No page loads it, but projects' build hooks look for it.
      text(
        'style.js',
        exposed.style ? `import ${JSON.stringify(`${name}/${relativePosix(folder, exposed.style)}`)};\n` : '\n',
      ),
      text('third-party-licenses.json', formatJson({ packages })),
    ]),
    ...inFolder(`schemas/${name}`, schemasOf(round)),
    ...inFolder(`themes/${name}`, theme),
  ];
}

function schemasOf({ extension: { schemaDir, manifest }, reads }: Round): OutputFile[] {
  if (schemaDir === undefined) return [];
  const inner = entriesOf(schemaDir).filter((entry) => entry.isDirectory());
  reads.add(schemaDir + LISTING, ...inner.map(({ name }) => path.join(schemaDir, name) + LISTING));
  const schemas = ownFilesBelow(schemaDir).map((name) => {
    const file = path.join(schemaDir, name);
    reads.add(file);
    // One that is no JSON would break the settings of every extension.
    const checked = name.endsWith('.json') ? readJsonFile(file) : undefined;
    return checked ? text(name, checked.text) : { name, contents: readBytes(file) ?? Buffer.alloc(0) };
  });
  return [...schemas, text('package.json.orig', manifest.text)];
}
