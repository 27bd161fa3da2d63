// Svelte's components, and its modules with runes, compiled by the package's own Svelte.
import { WheelpackError } from '../../support/messages/errors.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { importTool } from '../../support/tools.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { splitInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import { defineLoader, type Loader, type Session } from '../engine/compilation-state.js';
import { liveCall } from '../live/hot-context.js';
import { finishComponent } from '../scripts/component.js';
import { applySvelteConfiguration } from '../scripts/svelte-configuration.js';
import { markReferences, REFERENCE } from '../styles/references.js';
import type { Reference } from '../styles/sheet.js';
import { bundleStylesheet, deliver, toCss } from '../styles/stylesheet.js';

/** As much of svelte/compiler as we use. */
interface Output {
  readonly code: string;
  readonly map?: SourceMap;
}
interface Block {
  readonly content: string;
  readonly attributes: Readonly<Record<string, string | boolean>>;
}
interface Compiler {
  readonly VERSION: string;
  preprocess(text: string, steps: object, options: object): Promise<Output>;
  compile(text: string, options: object): { js: Output; css?: Output | null };
  compileModule?(text: string, options: object): { js: Output };
}

/** The last, which is the compiler's own. */
const ACCEPT = /import\.meta\.hot\.accept(?![^]*import\.meta\.hot\.accept)/;

export default defineLoader<string>(async (input, loader, session) => {
  const compiler = await importTool<Compiler>('svelte/compiler', 'Svelte', session.inputs.npm.folders);
  const file = loader.resourcePath;
  const staged = session.resolver.view.at(file);
  // It goes into the output, so it is no path of this machine.
  const filename = staged?.source.place ?? file.replace(/^.*node_modules[\\/]/, '');
  try {
    if (file.endsWith('.svelte')) return await compileComponent(input, filename, compiler, loader, session);
    const script = splitInlineMap(staged?.compile ? (await staged.compile()).toString() : input);
    const { experimental } = (await applySvelteConfiguration('', filename, loader, session)).options;
    const options = experimental === undefined ? { filename } : { filename, experimental };
    return await finishComponent(compiler.compileModule?.(script.code, options).js ?? script, loader, session);
  } catch (error) {
    const { start, message = '' } = error as { start?: { line: number; column: number }; message?: string };
    if (!start) throw error;
    const [first = '', link] = message.split('\n');
    const hint = link?.startsWith('https:') ? `See ${link}` : 'Correct it and run again.';
    throw new WheelpackError('compile', { line: start.line, column: start.column + 1, message: first, hint });
  }
});

async function compileComponent(
  text: string,
  filename: string,
  compiler: Compiler,
  loader: Loader,
  session: Session,
): Promise<[string, SourceMap]> {
  const file = loader.resourcePath;
  const references: Reference[] = [];
  const written = text.replace(/\r\n?/g, '\n');
  const { text: source, options } = await applySvelteConfiguration(written, filename, loader, session);
  // A block keeps its length where it can, so that errors below it are told on their own lines.
  const padded = (code: string, { content }: Block): Output => ({
    code: code + '\n'.repeat(Math.max(0, content.split('\n').length - code.split('\n').length)),
  });
  const steps = {
    script: async (block: Block) =>
      block.attributes.lang === 'ts' ? padded(await withoutTypes(block), block) : undefined,
    async style(block: Block): Promise<Output> {
      const sheet = await toCss(block.content, String(block.attributes.lang ?? 'css'), file, loader, session);
      return padded(markReferences(sheet, file, references), block);
    },
  };
  const { code } = await compiler.preprocess(source, steps, { filename });
  const { hot } = session.job;
  // While the class stays the same, an edit to the styles leaves the script and its state alone.
  const scope = fingerprint([filename, hot ? '' : written]).slice(0, 8);
  const cssHash = (): string => String(options.cssHash ?? `svelte-${scope}`);
  // Only CSS that goes through us can have the files that it names.
  const way = options.css === 'injected' && references.length === 0 ? 'injected' : 'external';
  const { js, css } = compiler.compile(code, {
    ...options,
    filename,
    css: way,
    cssHash,
    ...(hot && replaceable(compiler)),
  });
  // A custom element keeps its CSS to itself.
  const script = js.code.replace(
    new RegExp(`${REFERENCE}(\\d+)`, 'g'),
    (mark, index: string) => references[Number(index)]?.url ?? mark,
  );
  const sheets = css?.code ? [await bundleStylesheet({ css: css.code, references }, false, loader, session)] : [];
  const marks = { file: fingerprint([written, css?.code]), script: fingerprint([script]) };
  const accepting = hot ? script.replace(ACCEPT, () => liveCall('svelte', 'acceptComponent', literal(marks))) : script;
  return finishComponent({ ...js, code: `${accepting}\n${deliver(sheets, loader, session)}` }, loader, session);
}

/** Svelte 5 has hot replacement built in. With an older one, the page reloads. */
function replaceable({ VERSION }: Compiler): object {
  return parseInt(VERSION) >= 5 ? { hmr: true, dev: true } : {};
}

/** An import that only the markup uses must stay. */
async function withoutTypes({ content }: Block): Promise<string> {
  const { transform } = esbuild();
  const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true } };
  try {
    return (await transform(content, { loader: 'ts', tsconfigRaw, logLevel: 'silent' })).code;
  } catch (error) {
    throw new WheelpackError(
      'compile',
      esbuildProblems(error).map(({ message, hint }) => ({ message, hint })),
    );
  }
}
