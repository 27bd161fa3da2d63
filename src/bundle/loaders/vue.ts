// Vue single-file components, compiled by the compiler that comes with the package's own Vue.
import fs from 'node:fs';
import { WheelpackError, type Problem } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { decodeText } from '../../support/text.js';
import { importTool } from '../../support/tools.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import { literal } from '../../support/js-literal.js';
import { defineLoader, probe, type Loader, type Session } from '../engine/compilation-state.js';
import type { Sheet } from '../styles/sheet.js';
import { bundleStylesheet, deliver, toCss } from '../styles/stylesheet.js';

/** As much of vue/compiler-sfc as we use. */
interface Block {
  readonly content: string;
  readonly lang?: string;
  readonly src?: string;
  readonly scoped?: boolean;
  readonly module?: string | boolean;
  readonly map?: SourceMap;
  readonly bindings?: object;
}
interface Descriptor {
  readonly template: Block | null;
  readonly script: Block | null;
  readonly scriptSetup: Block | null;
  readonly styles: Block[];
}
type CompilerError = string | { message: string; loc?: { start?: { line: number; column: number } } };
interface SfcCompiler {
  parse(text: string, options: object): { descriptor: Descriptor; errors: CompilerError[] };
  compileScript(descriptor: Descriptor, options: object): Block;
  compileTemplate(options: object): { code: string; errors: CompilerError[] };
  compileStyle(options: object): { code: string; errors: CompilerError[] };
}

const COMPONENT = '__component__';

function check(errors: readonly CompilerError[]): void {
  const problems = errors.map((error): Problem => {
    const { message, loc } = typeof error === 'string' ? { message: error, loc: undefined } : error;
    return {
      line: loc?.start?.line,
      column: loc?.start?.column,
      message: message.split('\n')[0] ?? '',
      hint: 'Correct it and run again.',
    };
  });
  if (problems.length > 0) throw new WheelpackError('compile', problems);
}

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const compiler = await importTool<SfcCompiler>('vue/compiler-sfc', 'A .vue file', session.inputs.npm.folders);
  const filename = loader.resourcePath;
  const id = fingerprint([session.resolver.view.at(filename)?.source.place ?? input]).slice(0, 8);
  const { descriptor, errors } = compiler.parse(decodeText(input, filename), { filename });
  check(errors);
  const { template, script, scriptSetup, styles } = descriptor;
  if ([template, script, ...styles].some((block) => block?.src)) {
    check(['A block with a src attribute is not supported. Import the file instead.']);
  }

  const scoped = styles.some((style) => style.scoped);
  const common = { id, isProd: Boolean(session.job.production) };
  let compiled: Block = { content: `const ${COMPONENT} = {};` };
  try {
    const files = {
      fileExists: (file: string) => probe(file, loader),
      readFile: (file: string) => (loader.addDependency(file), fs.readFileSync(file, 'utf8')),
    };
    if (script ?? scriptSetup) {
      compiled = compiler.compileScript(descriptor, {
        ...common,
        inlineTemplate: true,
        genDefaultAs: COMPONENT,
        fs: files,
      });
    }
  } catch (error) {
    check([error as CompilerError]);
  }
  const parts = [compiled.content];
  if (template && !scriptSetup) {
    const render = compiler.compileTemplate({
      ...common,
      filename,
      source: template.content,
      scoped,
      compilerOptions: { bindingMetadata: compiled.bindings },
    });
    check(render.errors);
    parts.push(render.code.replace('export function render', `${COMPONENT}.render = function`));
  }
  if (scoped) parts.push(`${COMPONENT}.__scopeId = "data-v-${id}";`);
  parts.push(await stylesOf(styles, compiler, common, loader, session), `export default ${COMPONENT};`);

  const lang = (scriptSetup ?? script)?.lang;
  const { transform } = await import('esbuild');
  try {
    const source = compiled.map ? withInlineMap(parts.join('\n'), compiled.map) : parts.join('\n');
    const { code, map } = await transform(source, {
      loader: lang === 'ts' || lang === 'tsx' || lang === 'jsx' ? lang : 'js',
      sourcefile: filename,
      sourcemap: 'external',
      logLevel: 'silent',
    });
    const parsed = JSON.parse(map) as SourceMap;
    return [code, { ...parsed, sources: parsed.sources.map(() => filename) }];
  } catch (error) {
    throw new WheelpackError(
      'compile',
      esbuildProblems(error).map(({ message, hint }) => ({ message, hint })),
    );
  }
});

async function stylesOf(
  styles: readonly Block[],
  compiler: SfcCompiler,
  common: object,
  loader: Loader,
  session: Session,
): Promise<string> {
  const sheets: Sheet[] = [];
  const modules = new Map<string, unknown>();
  for (const { content, lang, scoped, module } of styles) {
    const { css: source } = await toCss(content, lang ?? 'css', loader.resourcePath, loader, session);
    const { code, errors } = compiler.compileStyle({ ...common, source, scoped, filename: loader.resourcePath });
    check(errors);
    const { classes, ...sheet } = await bundleStylesheet({ css: code }, Boolean(module), loader, session);
    sheets.push(sheet);
    if (module) modules.set(module === true ? '$style' : module, classes);
  }
  const classes = modules.size > 0 ? `${COMPONENT}.__cssModules = ${literal(Object.fromEntries(modules))};\n` : '';
  return sheets.length > 0 ? classes + deliver(sheets, loader, session) : '';
}
