// Vue single-file components, compiled by the compiler that comes with the package's own Vue.
import { extensionOf } from '../../catalog/file-types.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { importTool } from '../../support/tools.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { decodeText } from '../../support/values/text.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import { defineLoader, type Loader, type Session } from '../engine/compilation-state.js';
import { liveCall } from '../live/hot-context.js';
import { finishComponent } from '../scripts/component.js';
import { readingTypes, type TypeReader } from '../scripts/vue-types.js';
import { findFile, URL_TARGET } from '../styles/find-file.js';
import { markReferences } from '../styles/references.js';
import { readStylesheet, type Reference, type Sheet } from '../styles/sheet.js';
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
  readonly loc?: { readonly start: { readonly line: number } };
}
interface Descriptor {
  readonly template: Block | null;
  readonly script: Block | null;
  readonly scriptSetup: Block | null;
  readonly styles: Block[];
}
type CompilerError = string | { message: string; loc?: { start?: Place } };
type Place = { line: number; column: number };
type ScriptError = { message: string; loc?: Place | { start: Place } };
interface SfcCompiler extends TypeReader {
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

/** A syntax error counts its lines from the start of its block, and does not say which block that is. */
function inFile({ message, loc }: ScriptError, only: Block | null): CompilerError {
  // One in an inlined template has its place in the file already.
  if (loc && 'start' in loc) return { message, loc };
  if (!loc || !only?.loc) return message;
  const start = { line: only.loc.start.line + loc.line - 1, column: loc.column + 1 };
  return { message: message.replace(/ \(\d+:\d+\)$/m, ''), loc: { start } };
}

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const compiler = await importTool<SfcCompiler>('vue/compiler-sfc', 'A .vue file', session.inputs.npm.folders);
  const filename = loader.resourcePath;
  const id = fingerprint([session.resolver.view.at(filename)?.source.place ?? input]).slice(0, 8);
  // The compiler would go by our own NODE_ENV. In production, Vue takes a comment beside the root for a second root.
  const comments = !session.job.production;
  const { descriptor, errors } = compiler.parse(decodeText(input, filename), {
    filename: session.originalOf(filename),
    templateParseOptions: { comments },
  });
  check(errors);
  const { template, script, scriptSetup, styles } = descriptor;
  if (template?.lang && template.lang !== 'html') {
    check([`A template in ${template.lang} is not supported: only HTML is.`]);
  }

  const scoped = styles.some((style) => style.scoped);
  const common = { id, isProd: Boolean(session.job.production) };
  // A template that stands by itself can be replaced while the state stays.
  const { hot } = session.job;
  const inlineTemplate = scriptSetup !== null && !template?.src && !hot;
  const lang = (scriptSetup ?? script)?.lang;
  let compiled: Block = { content: `const ${COMPONENT} = {};` };
  try {
    if (script?.src) {
      const src = literal(script.src);
      compiled = { content: `import ${COMPONENT} from ${src};\nexport * from ${src};` };
    } else if (script ?? scriptSetup) {
      const options = {
        ...common,
        inlineTemplate,
        genDefaultAs: COMPONENT,
        templateOptions: { compilerOptions: { comments } },
      };
      compiled = readingTypes(compiler, loader, session, (fs) =>
        compiler.compileScript(descriptor, { ...options, fs }),
      );
    }
  } catch (error) {
    check([inFile(error as ScriptError, script && scriptSetup ? null : (script ?? scriptSetup))]);
  }
  const parts = [compiled.content];
  if (template && !inlineTemplate) {
    const render = compiler.compileTemplate({
      ...common,
      filename,
      source: textOf(template, loader, session).text,
      scoped,
      compilerOptions: {
        comments,
        bindingMetadata: compiled.bindings,
        ...(hot && lang?.startsWith('ts') && { isTS: true }),
      },
    });
    check(render.errors);
    parts.push(render.code.replace('export function render', `${COMPONENT}.render = function`));
  }
  if (scoped) parts.push(`${COMPONENT}.__scopeId = "data-v-${id}";`);
  const { classes, delivery } = await stylesOf(styles, compiler, common, loader, session);
  parts.push(classes + delivery);
  if (hot) {
    const marks = { file: fingerprint([input, ...parts]), script: fingerprint([compiled.content, scoped, classes]) };
    parts.push(`${liveCall('vue', 'acceptComponent', COMPONENT, literal(id), literal(marks))};`);
  }
  parts.push(`export default ${COMPONENT};`);
  return finishComponent({ code: parts.join('\n'), map: compiled.map, lang }, loader, session);
});

/** A block's text, and the file that it is in. */
function textOf({ content, src }: Block, loader: Loader, session: Session): { text: string; file: string } {
  if (src === undefined) return { text: content, file: loader.resourcePath };
  const file = findFile(src, loader.resourcePath, URL_TARGET, loader, session);
  if (file === undefined) {
    throw new WheelpackError('compile', { message: `Cannot find "${src}".`, hint: 'Check the path.' });
  }
  return { text: readStylesheet(file, session), file };
}

async function stylesOf(
  styles: readonly Block[],
  compiler: SfcCompiler,
  common: object,
  loader: Loader,
  session: Session,
): Promise<{ classes: string; delivery: string }> {
  const sheets: Sheet[] = [];
  const modules = new Map<string, unknown>();
  for (const block of styles) {
    const { lang, scoped, module } = block;
    const { text, file } = textOf(block, loader, session);
    const references: Reference[] = [];
    const source = markReferences(
      await toCss(text, lang ?? extensionOf(file), file, loader, session),
      file,
      references,
    );
    const { code, errors } = compiler.compileStyle({ ...common, source, scoped, filename: loader.resourcePath });
    check(errors);
    const { classes, ...sheet } = await bundleStylesheet({ css: code, references }, Boolean(module), loader, session);
    sheets.push(sheet);
    if (module) modules.set(module === true ? '$style' : module, classes);
  }
  const classes = modules.size > 0 ? `${COMPONENT}.__cssModules = ${literal(Object.fromEntries(modules))};\n` : '';
  return { classes, delivery: sheets.length > 0 ? deliver(sheets, loader, session) : '' };
}
