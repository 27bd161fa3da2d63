import path from 'node:path';
import type { CatalogPackage, SourceFile } from '../catalog/model.js';
import { provideTool } from '../npm/tools/tool-cache.js';
import type { Context } from '../run/step-context.js';
import { namesIn } from '../support/disk/files.js';
import type { Reads } from '../support/disk/reads.js';
import { messageOf, WheelpackError } from '../support/messages/errors.js';
import { importFrom } from '../support/tools.js';
import { dig, peekJson } from '../support/values/json.js';
import { withInlineMap } from './source-maps.js';

const CONFIGURATIONS = [
  ...['json', 'js', 'cjs', 'mjs', 'cts'].map((ending) => `babel.config.${ending}`),
  ...['', '.json', '.js', '.cjs', '.mjs'].map((ending) => `.babelrc${ending}`),
];

/** Runs the project's Babel configuration on a script. What Babel leaves, such as types, esbuild takes next. */
export async function applyBabel(
  code: string,
  source: SourceFile,
  owner: CatalogPackage | undefined,
  context: Context,
  reads: Reads,
): Promise<string> {
  const { settings } = context;
  const roots = [settings.workingDir, owner?.node.distribution.sourceRoot ?? [], settings.project].flat();
  reads.add(...roots.flatMap((root) => CONFIGURATIONS.map((name) => path.join(root, name))));
  const configured = roots.map((root) => ({ root, options: configurationIn(root) })).find(({ options }) => options);
  if (!configured) {
    throw new WheelpackError('compile', {
      message: '--babel found no Babel configuration in the project.',
      hint: 'Add a babel.config.json, or leave out --babel.',
    });
  }
  const { root, options } = configured;
  const nodeModules = roots.map((folder) => path.join(folder, 'node_modules'));
  const folder = await provideTool('@babel/core', '--babel', nodeModules, context);
  const babel = await importFrom<typeof import('@babel/core')>(folder, '@babel/core');
  const plugins = [
    ...(/\.[cm]?tsx?$/.test(source.place) ? ['typescript' as const] : []),
    ...(/\.[cm]?ts$/.test(source.place) ? [] : ['jsx' as const]),
  ];
  try {
    const result = await babel.transformAsync(code, {
      ...options,
      cwd: root,
      babelrc: false,
      filename: source.path,
      sourceFileName: source.place,
      sourceMaps: true,
      sourceType: 'unambiguous',
      parserOpts: { plugins },
      caller: { name: 'wheelpack', supportsStaticESM: true, supportsDynamicImport: true },
    });
    return result?.map ? withInlineMap(result.code ?? '', result.map) : code;
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    const message = `Babel: ${messageOf(error).replace(`${source.path}: `, '').split('\n')[0]}`;
    throw new WheelpackError('compile', {
      package: source.package,
      file: loc ? source.path : root,
      line: loc?.line,
      message,
      hint: loc ? 'Correct it and run again.' : 'Check the Babel configuration, and that its plugins are installed.',
    });
  }
}

/** Named outright, since Babel would not apply a .babelrc to the packages of an environment. */
function configurationIn(root: string): object | undefined {
  const name = namesIn(root).find((entry) => CONFIGURATIONS.includes(entry));
  return name
    ? { configFile: path.join(root, name) }
    : (dig(peekJson(path.join(root, 'package.json')), 'babel') as object | undefined);
}
