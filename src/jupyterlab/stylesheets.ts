// A stylesheet with all that it imports. Its SVG is inlined, and other files are named by their contents.
import path from 'node:path';
import type { Plugin } from 'esbuild';
import type { OutputFile } from '../bundle/artifact.js';
import { isFile, readBytes } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { esbuild } from '../support/processes/esbuild.js';
import { esbuildProblems } from '../transpile/esbuild-problems.js';
import type { Round } from './round.js';

/** Stands for the URL of the files' folder, which only the page knows. */
export const PUBLIC_PATH = '__wheelpack_public_path__/';

export interface Stylesheet {
  readonly css: string;
  readonly files: readonly OutputFile[];
}

export async function bundleStylesheet(file: string, round: Round, publicPath?: string): Promise<Stylesheet> {
  const folder = path.dirname(file);
  try {
    const { outputFiles } = await esbuild().build({
      entryPoints: [{ in: file, out: 'index' }],
      absWorkingDir: folder,
      outdir: folder,
      bundle: true,
      write: false,
      minifyWhitespace: true,
      logLevel: 'silent',
      assetNames: '[hash]',
      publicPath,
      mainFields: ['style', 'main'],
      conditions: ['style'],
      tsconfigRaw: {},
      plugins: [references(round)],
    });
    const sheet = outputFiles.find((one) => path.basename(one.path) === 'index.css');
    const others = outputFiles.filter((one) => one !== sheet);
    return {
      css: sheet?.text ?? '',
      files: others.map((one) => ({ name: path.basename(one.path), contents: Buffer.from(one.contents) })),
    };
  } catch (error) {
    const problems = esbuildProblems(error).map((one) => ({ ...one, file: path.resolve(folder, one.file ?? file) }));
    throw new WheelpackError('compile', problems);
  }
}

function references(round: Round): Plugin {
  return {
    name: 'references',
    setup(build) {
      build.onResolve({ filter: /^/ }, async ({ path: given, kind, resolveDir, pluginData }) => {
        if (kind === 'entry-point' || pluginData === 'again') return undefined;
        if (/^([a-z][\w+.-]*:|[/#]|$)/i.test(given)) return { external: true };
        const [, name = '', suffix] = /^([^?#]*)(.*)/s.exec(given) ?? [];
        const spellings = [name, decodeURIComponent(name.replace(/%(?![\da-f]{2})/gi, '%25')), `${name}.css`];
        const beside = spellings.map((one) => path.resolve(resolveDir, one));
        round.reads.add(...beside);
        const found = beside.find(isFile);
        const pluginDataOf = { pluginData: kind };
        if (found) return { path: found, suffix: kind === 'url-token' ? suffix : '', ...pluginDataOf };

        const request = name.replace(/^~/, '');
        const place = name.startsWith('.') ? undefined : round.placeOf(request, resolveDir);
        const result =
          place && (await build.resolve(place.request, { kind, resolveDir: place.from, pluginData: 'again' }));
        if (result && result.errors.length === 0) return { path: result.path, ...pluginDataOf };
        const isPackage = name.startsWith('~') || (kind === 'import-rule' && name.includes('/'));
        const hint = round.hintFor(isPackage ? request : `./${name}`);
        return { errors: [{ text: `"${given}" was not found`, notes: [{ text: hint }] }] };
      });
      build.onLoad({ filter: /^/, namespace: 'file' }, ({ path: file, pluginData }) => {
        round.noteBundled(file);
        const loader = pluginData !== 'url-token' ? 'css' : file.endsWith('.svg') ? 'dataurl' : 'file';
        return { contents: readBytes(file), loader };
      });
    },
  };
}
