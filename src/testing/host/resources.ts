// A resource as a module, by the loaders that an artifact would use.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { sessions, type Session } from '../../bundle/engine/compilation-state.js';
import { compile } from '../../bundle/engine/compile.js';
import { expandChain, LOADER_ALIASES } from '../../bundle/loaders/chain.js';
import { literal } from '../../support/values/js-literal.js';

type Done = (error: Error | null, code?: string) => void;
type OwnLoader = { raw?: boolean; default(this: object, input: Buffer | string): void };

export async function loadResource(file: string, chain: string, asModule: boolean, session: Session): Promise<string> {
  const { prefix } = expandChain(chain === 'asset' ? 'wheelpack-url' : chain, session.resolver.nodeModules);
  const [, name = '', query] = /^!!([^!?]+)(?:\?([^!]*))?!$/.exec(prefix) ?? [];
  const own = LOADER_ALIASES[name];
  const loaded = own === undefined ? await bundled(file, prefix, session) : await run(own, query, file, session);
  const code = loaded.replaceAll('__webpack_public_path__', '"/"');
  if (!asModule || /^export\b/m.test(code)) return code;
  // Only a value is left, whose keys an ES module must name.
  const module = { exports: {} as unknown };
  if (!/\brequire\(["']/.test(code) || own === undefined) vm.runInNewContext(code, { module, exports: module.exports });
  const { exports } = module;
  const isPlain = typeof exports === 'object' && exports !== null && !Array.isArray(exports);
  const keys = isPlain ? Object.keys(exports).filter((key) => /^[a-z_$][\w$]*$/i.test(key) && key !== 'default') : [];
  return [
    'const module = { exports: {} }, exports = module.exports;',
    code,
    'export default module.exports?.__esModule ? module.exports.default : module.exports;',
    ...keys.map((key, index) => `const $${index} = module.exports[${literal(key)}]; export { $${index} as ${key} };`),
  ].join('\n');
}

/** Our loaders need little of a bundler. */
async function run(loader: string, query: string | undefined, file: string, session: Session): Promise<string> {
  const { raw, default: load } = (await import(pathToFileURL(loader).href)) as OwnLoader;
  const { reads } = session.inputs.catalog;
  const note = (read: string): void => (read.startsWith(session.inputs.stage.folder) ? undefined : reads.add(read));
  const ignore = (): void => undefined;
  sessions.set(session, session);
  const input = fs.readFileSync(file);
  const code = await new Promise<string | undefined>((resolve) => {
    const context = {
      ...{ resourcePath: file, loaders: [{ path: loader }], loaderIndex: 0, _compiler: { root: session } },
      ...{ addDependency: note, addMissingDependency: note, cacheable: ignore, emitFile: ignore, emitWarning: ignore },
      getOptions: (): object => Object.fromEntries(new URLSearchParams(query)),
      async: (): Done => (_error, result) => resolve(result),
    };
    load.call(context, raw ? input : input.toString());
  });
  if (code === undefined) session.problems.throwIfAny('compile');
  return code ?? '';
}

/** A loader from npm may need all of one. */
async function bundled(file: string, prefix: string, { job, inputs }: Session): Promise<string> {
  const name = `${path.basename(file)}.cjs`;
  const source = `module.exports = require(${literal(prefix + file)});`;
  const { files } = await compile({ ...job, name, format: 'cjs', mains: [{ name, entry: { source } }] }, inputs);
  return (
    files
      .find((one) => one.name === name)
      ?.contents.toString()
      .replace(/^ ?\/\/# sourceMappingURL=.*/m, '') ?? ''
  );
}
