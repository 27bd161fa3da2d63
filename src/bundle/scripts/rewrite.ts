// What is done to a compiled script of ours before the bundler reads it.
import path from 'node:path';
import type { Node } from 'estree';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { positionAt } from '../../support/values/text.js';
import { mayNeedRewriting } from '../../transpile/notable-forms.js';
import { originalPosition, withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { findHotContexts } from '../live/hot-context.js';
import { folderMeantBy } from '../resolve/folders.js';
import { findCssImports } from './css-imports.js';
import { checkEnvironment } from './environment.js';
import { findFileUses } from './file-uses.js';
import { findRunTimeCalls, findRunTimeImports } from './run-time-calls.js';
import { findStagedEndings } from './staged-endings.js';
import { applyEdits, parseScript, rangeOf } from './syntax.js';

export async function rewriteScript(
  code: string,
  map: SourceMap | undefined,
  loader: Loader,
  session: Session,
): Promise<string> {
  const { job, resolver, inputs } = session;
  const file = loader.resourcePath;
  const source = resolver.view.at(file)?.source;
  if (!source || !mayNeedRewriting(code)) return code;
  const placeAt = (offset: number): Pick<Problem, 'file' | 'line' | 'column'> => {
    const { line, column } = positionAt(code, offset);
    return { file, ...originalPosition(map ? withInlineMap(code, map) : code, line, column) };
  };
  const syntax = await parseScript(code);
  const script = { ...syntax, code, loader, session, placeOf: (node: Node) => placeAt(rangeOf(node).start) };
  const folderOf = (start: string): string | undefined => folderMeantBy(start, file, session)?.kind;

  const calls = findRunTimeCalls(syntax, {
    knows: (request) => resolver.knows(request, path.dirname(file), file),
    isNpmFolder: (start) => job.format !== 'amd' && /^(@[^/]+\/)?[^@/]+\/./.test(start) && folderOf(start) === 'npm',
    amd: job.format === 'amd',
    test: source.testOnly,
  });
  if (calls[0] && inputs.context.settings.disableCalmjsCompat && !job.tests) {
    throw new WheelpackError('compile', {
      ...placeAt(calls[0].start),
      message: 'This require is settled at run time, through the registry that --disable-calmjs-compat leaves out.',
      hint: 'Name the module in a string, or leave out the flag.',
    });
  }
  return applyEdits(code, [
    ...calls,
    ...findRunTimeImports(syntax, code, (start) => folderOf(start) !== undefined),
    ...findStagedEndings(syntax, code, (start) => ![undefined, 'npm'].includes(folderOf(start))),
    ...findFileUses(script),
    ...findCssImports(script),
    ...findHotContexts(script),
    ...checkEnvironment(script, source),
  ]);
}
