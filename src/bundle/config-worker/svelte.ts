// The process that reads a svelte.config.js, and runs its preprocessors.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { answerWith, codeRead, importDefault } from './process.js';
import type { SvelteAnswer, SvelteRequest, SvelteSetup } from './protocol.js';

interface Block {
  readonly attributes: Readonly<Record<string, unknown>>;
}
interface Preprocessor {
  readonly name?: string;
  readonly markup?: unknown;
  readonly style?: unknown;
  readonly script?: (block: Block) => unknown;
}
interface Configuration {
  readonly preprocess?: Preprocessor | Preprocessor[];
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
}
type Preprocess = (text: string, steps: object, options: object) => Promise<{ code: string; dependencies?: string[] }>;

/** Vite's would want a Vite, and svelte-preprocess a tsconfig with npm packages beside it. We compile the same. */
function withoutOurWork(steps: readonly Preprocessor[]): Preprocessor[] {
  const hasPackage = codeRead().some((file) => path.basename(path.dirname(file)) === 'svelte-preprocess');
  return steps
    .filter(({ name }) => name !== 'vite-preprocess')
    .map((step) => {
      const { name, markup, style, script } = step;
      if (!hasPackage || name !== undefined || !markup || !style || !script) return step;
      return {
        ...step,
        script: (block) => (block.attributes.lang === 'ts' && !block.attributes.src ? undefined : script(block)),
      };
    });
}

/** Options can be functions, which cannot leave this process. */
function optionsFor({ file, place, text }: SvelteRequest, written: Configuration['compilerOptions'] = {}): object {
  const hash = (input: string): string => createHash('sha256').update(input).digest('hex').slice(0, 8);
  const values = Object.entries(written).flatMap(([key, value]) => {
    if (typeof value !== 'function') return [[key, value]];
    if (key === 'cssHash') return [[key, value({ hash, css: text, filename: place, name: path.parse(file).name })]];
    return key === 'warningFilter' ? [] : [[key, value({ filename: file })]];
  });
  return Object.fromEntries(values) as object;
}

answerWith(async ({ configuration, compiler }: SvelteSetup, request: SvelteRequest): Promise<SvelteAnswer> => {
  const { file, text } = request;
  let inConfiguration = true;
  try {
    const written = (await importDefault(pathToFileURL(configuration).href)) as Configuration;
    const options = optionsFor(request, written.compilerOptions);
    const steps = file.endsWith('.svelte') ? withoutOurWork([written.preprocess ?? []].flat().filter(Boolean)) : [];
    if (steps.length === 0) return { text, options, files: codeRead() };
    const { preprocess } = (await importDefault(pathToFileURL(compiler).href)) as { preprocess: Preprocess };
    inConfiguration = false;
    const { code, dependencies = [] } = await preprocess(text, steps, { filename: file });
    return { text: code, options, files: [...codeRead(), ...dependencies.map((one) => path.resolve(one))] };
  } catch (thrown) {
    const { message = String(thrown) } = thrown as Partial<Error>;
    const lines = message.replace(/\nRequire stack:[^]*| imported from .*/, '').split('\n');
    const error = {
      file: inConfiguration ? configuration : file,
      message: lines.slice(0, 4).join('\n'),
      inConfiguration,
    };
    return { text, options: {}, files: codeRead(), error };
  }
});
