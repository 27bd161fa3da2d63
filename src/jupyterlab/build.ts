// A project's JupyterLab extensions, as artifacts: each is built into its `outputDir`, unless nothing has changed.
import path from 'node:path';
import { builtInPlace, type Artifact, type OutputFile } from '../bundle/artifact.js';
import type { Catalog, NamedPackage, OwnBuild } from '../catalog/model.js';
import { RecordFile, stateOf, type BuildRecord } from '../own-build/record.js';
import type { Context } from '../run/step-context.js';
import {
  filesBelow,
  isFile,
  isFolder,
  isWithin,
  ownFilesBelow,
  readBytes,
  relativePosix,
} from '../support/disk/files.js';
import { Reads, signatureOf } from '../support/disk/reads.js';
import { removeFile, replaceFiles } from '../support/disk/write.js';
import { WheelpackError } from '../support/messages/errors.js';
import { ownBuild } from '../support/tools.js';
import { count } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import { dig, peekJson } from '../support/values/json.js';
import { readExtension, type Extension } from './extension.js';

/** What any builder of extensions writes in `outputDir`. */
const BUILT = /^((static|schemas|themes)\/|(package|build_log)\.json$)/;

export async function buildExtensions(catalog: Catalog, context: Context): Promise<Artifact[]> {
  const artifacts: Artifact[] = [];
  for (const named of catalog.named) {
    for (const build of named.package.ownBuilds.filter(({ isExtension }) => isExtension)) {
      artifacts.push(await buildExtension(build, named, catalog, context));
    }
  }
  return artifacts;
}

async function buildExtension(
  build: OwnBuild,
  named: NamedPackage,
  catalog: Catalog,
  context: Context,
): Promise<Artifact> {
  const { settings, log } = context;
  const { root } = build;
  const reads = new Reads();
  const record = new RecordFile(build, settings);
  const last = record.read();
  const { bundler, minify, keepNames, target, allowScripts, frozen, install } = settings;
  const key = fingerprint([
    ownBuild(),
    root,
    bundler,
    minify,
    settings.given.has('minify'),
    keepNames,
    target,
    allowScripts,
    frozen,
    install,
  ]);
  try {
    reads.add(path.join(build.folder, 'package.json'));
    const extension = readExtension(build);
    if (extension.schemaDir !== undefined && !isFolder(extension.schemaDir)) {
      // git keeps no empty folder, and JupyterLab's builder passes over it.
      const message = 'The schemaDir is not there, so the extension has no settings.';
      log.warn({ ...extension.placeOf('jupyterlab', 'schemaDir'), message, hint: 'Correct it, or take it out.' });
    }
    let files = settings.cache && !settings.webpack && last?.key === key ? unchangedOutputs(last, root) : undefined;
    const isCurrent = files !== undefined;
    if (last && files) reads.restore([...last.inputs].map(([file, { signature }]) => [file, signature]));
    else {
      const { compileExtension } = await import('./compile.js');
      const compiled = await compileExtension(extension, named.package, { ...catalog, reads }, context);
      for (const folder of compiled.sourceFolders.filter((one) => !isWithin(extension.outputDir, one))) {
        reads.add(...ownFilesBelow(folder).map((name) => path.join(folder, name)));
      }
      files = compiled.files.map((file) => ({
        ...file,
        name: relativePosix(root, path.join(extension.outputDir, file.name)),
      }));
      if (!settings.check) {
        write(files, extension, root, last);
        record.write({
          ...{ key: settings.webpack ? undefined : key, stale: [], settled: new Map(), variables: [] },
          inputs: new Map(reads.entries().map(([file, signature]) => [file, { signature, digest: '' }])),
          outputs: new Map(files.map(({ name }) => [name, { ...stateOf(path.join(root, name)), disposable: true }])),
        });
      }
    }
    log.stage('jupyterlab', `${extension.name}, ${count(files.length, 'file')}${isCurrent ? ', up to date' : ''}`);
    const inputs = reads
      .entries()
      .filter(([file]) => isWithin(file, root) && !isWithin(file, settings.buildDir) && isFile(file))
      .map(([file]) => relativePosix(root, file))
      .filter((name) => !/(^|\/)node_modules\//.test(name));
    return builtInPlace(extension.name, named.label, files, { build, stale: [], inputs });
  } finally {
    // After a failure too, so that `watch` sees it mended.
    catalog.reads.restore(reads.entries());
  }
}

function unchangedOutputs({ inputs, outputs }: BuildRecord, root: string): OutputFile[] | undefined {
  const isUnchanged =
    [...inputs].every(([file, { signature }]) => signatureOf(file) === signature) &&
    [...outputs].every(([name, old]) => stateOf(path.join(root, name), old).digest === old.digest);
  if (!isUnchanged) return undefined;
  return [...outputs.keys()].map((name) => ({ name, contents: readBytes(path.join(root, name)) ?? Buffer.alloc(0) }));
}

/** In place of an earlier build, ours or that of JupyterLab's builder, which marks its package.json as we do. */
function write(files: readonly OutputFile[], extension: Extension, root: string, last: BuildRecord | undefined): void {
  const { outputDir } = extension;
  const present = filesBelow(outputDir)
    .filter((name) => BUILT.test(name))
    .map((name) => relativePosix(root, path.join(outputDir, name)));
  const isBuilt = dig(peekJson(path.join(outputDir, 'package.json')), 'jupyterlab', 'outputDir') !== undefined;
  const foreign = isBuilt ? undefined : present.find((name) => !last?.outputs.has(name));
  if (foreign !== undefined) {
    throw new WheelpackError('publish', {
      ...extension.placeOf('jupyterlab', 'outputDir'),
      message: `The outputDir holds ${foreign}, which may be written by hand.`,
      hint: 'Give the extension a folder of its own, or delete that file.',
    });
  }
  // package.json leads to the rest, so it comes last.
  replaceFiles(files.toReversed().map(({ name, contents }) => [path.join(root, name), contents]));
  for (const name of present.filter((one) => !files.some((file) => file.name === one))) {
    removeFile(path.join(root, name), outputDir);
  }
}
