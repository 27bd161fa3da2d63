// CSS goes through esbuild, which follows @import and url(), scopes CSS modules, and leaves no path in its output.
import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import type { OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';
import { WheelpackError } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { decodeText } from '../../support/text.js';
import { npmNameOf } from '../../support/tools.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { ASSET_FOLDER, INLINE_LIMIT } from '../engine/configuration.js';
import { literal } from '../../support/js-literal.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';
import { PUBLIC_PATH, stylePieceName } from '../output/styles.js';

const SHEET = 'sheet';

export interface Stylesheet {
  readonly css: string;
  /** For a CSS module: the scoped name of each class. */
  readonly classes: unknown;
}

/** A stylesheet may name its own encoding. */
export function decodeStylesheet(bytes: Buffer, file: string): string {
  const declared = /^@charset "([\w-]+)";/.exec(bytes.toString('latin1', 0, 60))?.[1]?.toLowerCase();
  return decodeText(bytes, file, declared?.startsWith('utf-16') ? undefined : declared).replace(
    /^@charset "[\w-]+";/,
    '',
  );
}

export async function bundleStylesheet(
  text: string,
  scoped: boolean,
  loader: Loader,
  session: Session,
): Promise<Stylesheet> {
  const esbuild = await import('esbuild');
  const { target = [] } = session.job;
  const files = new Map<string, string>();
  // esbuild scopes a class by its file's name, so the name is made unique among all packages.
  const asSheet = (file: string): OnResolveResult => {
    const place = session.resolver.view.at(file)?.source.place ?? file.replace(/^.*node_modules/, '');
    const name = `${path.basename(file).replace(/\..*/, '')}-${fingerprint([place]).slice(0, 6)}.css`;
    files.set(`${SHEET}:${name}`, file);
    return { path: name, namespace: SHEET, pluginData: file };
  };
  const setup = (build: PluginBuild): void => {
    build.onResolve({ filter: /./ }, async (args) => {
      if (args.pluginData === build) return undefined;
      if (args.kind === 'import-statement') return asSheet(loader.resourcePath);
      if (/^([a-z][a-z\d+.-]*:|\/|#)/i.test(args.path)) return { external: true };
      const [name = '', suffix] = args.path.split(/(?=[?#])(.*)/s);
      const file = await findFile(name.replace(/^~/, ''), args, build, loader, session);
      if (file === undefined) return notFound(args, loader, session);
      loader.addDependency(file);
      return args.kind === 'url-token' ? { path: file, suffix: suffix?.replace(/^[^#]*/, '') } : asSheet(file);
    });
    build.onLoad({ filter: /./, namespace: SHEET }, ({ pluginData }) => {
      const file = pluginData as string;
      const isEntry = file === loader.resourcePath;
      const local = isEntry ? scoped : file.endsWith('.module.css');
      return {
        contents: isEntry
          ? text
          : decodeStylesheet(fs.readFileSync(file), session.locate({ file, message: '' }).file ?? file),
        loader: local ? 'local-css' : 'css',
        pluginData: file,
      };
    });
    build.onLoad({ filter: /./, namespace: 'file' }, ({ path: file }) => {
      const contents = fs.readFileSync(file);
      return { contents, loader: contents.length > INLINE_LIMIT ? 'file' : 'dataurl' };
    });
  };

  try {
    const { outputFiles } = await esbuild.build({
      stdin: { contents: scoped ? 'export { default } from "sheet";' : 'import "sheet";' },
      bundle: true,
      write: false,
      outdir: session.folder,
      globalName: 'result',
      assetNames: `${ASSET_FOLDER}/[hash]`,
      publicPath: PUBLIC_PATH,
      target: target.length > 0 ? [...target] : undefined,
      nodePaths: [...session.resolver.nodeModules],
      mainFields: ['style', 'main'],
      conditions: ['style'],
      minifyWhitespace: session.job.minify && !session.job.extractCss,
      logLevel: 'silent',
      plugins: [{ name: 'wheelpack', setup }],
    });
    const main = (ending: string): string =>
      outputFiles.find((file) => file.path === path.join(session.folder, `stdin.${ending}`))?.text ?? '';
    for (const file of outputFiles.filter((output) => path.dirname(output.path) !== session.folder)) {
      loader.emitFile(`${ASSET_FOLDER}/${path.basename(file.path)}`, Buffer.from(file.contents));
    }
    return {
      css: main('css').replace(/^\/\* sheet:.* \*\/\n/gm, ''),
      classes: scoped ? vm.runInNewContext(`${main('js')}; result.default`) : {},
    };
  } catch (error) {
    const inner = (error as { errors?: { detail?: unknown }[] }).errors?.find(
      ({ detail }) => detail instanceof WheelpackError,
    )?.detail;
    throw (
      inner ??
      new WheelpackError(
        'compile',
        esbuildProblems(error).map((problem) => ({ ...problem, file: files.get(problem.file ?? '') })),
      )
    );
  }
}

/** Beside the stylesheet first, as CSS means it; then by module id, alias or npm package. */
async function findFile(
  name: string,
  args: OnResolveArgs,
  build: PluginBuild,
  loader: Loader,
  { resolver }: Session,
): Promise<string | undefined> {
  const importer = args.pluginData as string;
  const folder = path.dirname(importer);
  const names = [name, safelyDecoded(name), ...(args.kind === 'url-token' ? [] : [`${name}.css`])];
  for (const request of names.flatMap((one) => [`./${one}`, one])) {
    const target = resolver.resolve(`text!${request}`, folder, importer);
    if (target.kind === 'staged' && target.staged.source.kind === 'resource') return target.staged.file;
    if (target.kind !== 'npm') continue;
    const direct = path.join(target.folder ?? folder, target.request);
    if (target.request.startsWith('.') && probe(direct, loader)) return direct;
    // esbuild does not tell what it looked at. A package's manifest decides which of its files is meant.
    for (const modules of target.request.startsWith('.') ? [] : resolver.nodeModules) {
      probe(path.join(modules, npmNameOf(target.request), 'package.json'), loader);
      probe(path.join(modules, target.request), loader);
    }
    const found = await build.resolve(target.request, {
      kind: args.kind,
      resolveDir: target.folder ?? folder,
      pluginData: build,
    });
    if (found.errors.length === 0 && !/\.[cm]?js$/.test(found.path)) return found.path;
  }
  return undefined;
}

function safelyDecoded(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}

function notFound(args: OnResolveArgs, loader: Loader, session: Session): OnResolveResult {
  const message = `Cannot find "${args.path}"`;
  // Sass leaves a url() as it is written, meaning it for wherever the stylesheet will be served.
  if (args.kind !== 'url-token' || !loader.resourcePath.endsWith('.scss')) return { errors: [{ text: message }] };
  session.warnings.push(
    session.locate({ file: loader.resourcePath, message: `${message}, so its url() is left as it is.` }),
  );
  return { external: true };
}

/** The statement that gets the CSS onto the page, or nothing once it has been put aside for a file of its own. */
export function deliver(css: string, loader: Loader, { job }: Session): string {
  if (job.extractCss) {
    loader.emitFile(stylePieceName(loader.resourcePath), css);
    return '';
  }
  return `require('@wheelpack/runtime/style.js').inject(${css.split(PUBLIC_PATH).map(literal).join(' + __webpack_public_path__ + ')});\n`;
}
