// The process in which PostCSS runs.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { EncodedSourceMap } from '@jridgewell/trace-mapping';
import { readConfiguration } from './postcss-configuration.js';
import { answerWith, codeRead, modules } from './process.js';
import type { PostcssAnswer, PostcssRequest, PostcssSetup, Remark } from './protocol.js';

/** As much of PostCSS as we use. */
interface Result {
  readonly css: string;
  readonly map?: { toJSON(): EncodedSourceMap };
  readonly messages: { type: string; file?: string; dir?: string; glob?: string }[];
  warnings(): { text: string; plugin?: string; line?: number; node?: { source?: { input: { file?: string } } } }[];
}
type Postcss = (plugins: unknown[]) => { process(css: string, options: object): Promise<Result> };

const require = createRequire(import.meta.url);

/** Before 4.3, Tailwind takes all of NODE_PATH for one folder. */
function suitOlderTailwind(): void {
  const home = modules.find((folder) => fs.existsSync(path.join(folder, 'tailwindcss', 'package.json')));
  const manifest = home && fs.readFileSync(path.join(home, 'tailwindcss', 'package.json'), 'utf8');
  if (/"version":\s*"4\.[0-2]\./.test(manifest ?? '')) process.env.NODE_PATH = home;
}

async function answer(setup: PostcssSetup, { from, css, map }: PostcssRequest): Promise<PostcssAnswer> {
  let inConfiguration = true;
  try {
    const { plugins, options } = await readConfiguration(setup, from);
    const processor = (require(setup.postcss) as Postcss)(plugins);
    inConfiguration = false;
    const prev = map && { ...map, sources: map.sources.map((source) => pathToFileURL(source ?? from).href) };
    const result = await processor.process(css, {
      ...options,
      from,
      to: from,
      map: { prev: prev ?? false, inline: false, annotation: false, absolute: true },
    });
    const made = result.map?.toJSON();
    const pathOf = (source: string | null): string => (source?.startsWith('file:') ? fileURLToPath(source) : from);
    const sources = made?.sources.map(pathOf) ?? [];
    // What we added to the text, and what a plugin made up, may name this machine's folders.
    const sourcesContent = made?.sourcesContent?.map(
      (text) => text?.replace(/\n@source (not )?"(\/|\w:).*/g, '') ?? null,
    );
    return {
      css: result.css,
      map: made && { ...made, sources, sourcesContent },
      files: [
        ...codeRead(),
        ...result.messages.flatMap(({ type, file }) => (type.endsWith('dependency') && file) || []),
      ],
      folders: result.messages.flatMap(({ type, dir, glob = '**/*' }) =>
        type === 'dir-dependency' && dir ? { folder: dir, glob } : [],
      ),
      warnings: result.warnings().map(({ text, plugin = 'PostCSS', line, node }): Remark => ({
        message: `${plugin}: ${text}`,
        file: node?.source?.input.file ?? from,
        line,
      })),
    };
  } catch (thrown) {
    const { reason, message = String(thrown), file, line, column } = thrown as Partial<Remark> & { reason?: string };
    const text = (reason ?? message).replace(/\nRequire stack:[^]*| imported from .*/, '');
    const place = inConfiguration ? { file: setup.configuration ?? from } : { file: file ?? from, line, column };
    const error = { ...place, message: `PostCSS: ${text.split('\n').slice(0, 4).join('\n')}`, inConfiguration };
    return { css: '', files: [...codeRead(), ...(file ? [file] : [])], folders: [], warnings: [], error };
  }
}

suitOlderTailwind();
answerWith(answer);
