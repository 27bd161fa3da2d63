// For a staged script: compiles it if that was put off, hands its source map to the bundler,
// and turns computed requires into lookups.
import path from 'node:path';
import { WheelpackError } from '../../support/errors.js';
import { positionAt } from '../../support/text.js';
import { mayResolveAtRunTime } from '../../transpile/amd-forms.js';
import { originalPosition, splitInlineMap } from '../../transpile/source-maps.js';
import { defineLoader } from '../engine/compilation-state.js';
import { findRunTimeCalls } from './run-time-calls.js';

export default defineLoader<string>(async (written, { resourcePath }, { job, resolver, inputs }) => {
  const { source, compile } = resolver.view.at(resourcePath) ?? {};
  const input = compile ? (await compile()).toString() : written;
  let { code, map } = splitInlineMap(input);
  const knows = (request: string): boolean => resolver.knows(request, path.dirname(resourcePath), resourcePath);
  const calls =
    source && mayResolveAtRunTime(code)
      ? await findRunTimeCalls(code, { knows, amd: job.format === 'amd', test: source.testOnly })
      : [];
  if (calls[0] && inputs.context.settings.disableCalmjsCompat && !job.tests) {
    const { line, column } = positionAt(code, calls[0].offset);
    const message =
      'This require is settled at run time, through the registry that --disable-calmjs-compat leaves out.';
    throw new WheelpackError('compile', {
      ...originalPosition(input, line, column),
      message,
      hint: 'Name the module in a string, or leave out the flag.',
    });
  }
  for (const { offset, replacement } of calls) {
    code = code.slice(0, offset) + replacement + code.slice(offset + replacement.length);
  }

  const original = source?.path ?? resourcePath;
  if (job.tests?.instrumenter?.covers(original)) ({ code, map } = job.tests.instrumenter.apply(code, map, original));
  return [code, map && { ...map, sourceRoot: undefined, sources: map.sources.map(() => resourcePath) }];
});
