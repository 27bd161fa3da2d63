// A reporter for node:test, which passes its events on as ours.
import path from 'node:path';
import type { TestEvent } from 'node:test/reporters';
import { fileURLToPath } from 'node:url';
import { describeError, failureOf } from '../../../runtime/testing/failures.js';
import { ONLY_LISTED, STRAY_ONLY } from '../../../runtime/testing/protocol.js';
import ask from './ask.cjs';
import lookup from './lookup.cjs';

type Failure = Error & { failureType?: string; cause?: unknown };

const { order } = lookup;
const MACHINERY = /^\s+at .*(node:|[\\/]worker[\\/]guest[\\/]).*\n?/gm;

export default async function* report(events: AsyncIterable<TestEvent>): AsyncGenerator<string> {
  const open: string[] = [];
  const seen = new Set<string>();
  const said = new Map<string, string>();
  // A test's own `file` is where `it` was called, which may be a helper.
  let current = '';
  for await (const { type, data } of events) {
    const given = data && 'file' in data ? data.file : undefined;
    const file = given?.startsWith('file:') ? fileURLToPath(given) : path.resolve(order.root, given ?? '');
    if (order.files.includes(file)) current = file;
    if (type === 'test:start') open.splice(data.nesting, Infinity, data.name);
    if (type === 'test:stderr') said.set(file, (said.get(file) ?? '') + data.message);
    if (type === 'test:stdout' || type === 'test:stderr') yield data.message.replace(MACHINERY, '');
    if (type === 'test:diagnostic' && order.forbidOnly && data.message.includes("'only'")) {
      ask('results', [failureOf(current, STRAY_ONLY.title, STRAY_ONLY.message)]);
    }
    if (type !== 'test:pass' && type !== 'test:fail') continue;

    const failure = type === 'test:fail' && !data.todo ? (data.details.error as Failure) : undefined;
    const isFile = data.nesting === 0 && path.resolve(order.root, data.name) === file;
    const isGroup = data.details.type === 'suite' || failure?.failureType === 'subtestsFailed';
    if (isFile && failure) {
      const why =
        said
          .get(file)
          ?.replace(/\s*Node\.js v[\d.]+\s*$/, '')
          .trim() || failure.message;
      const message = /^\w*Error\b.*/m.exec(why)?.[0] ?? why;
      ask('results', [
        failureOf(file, seen.has(file) ? 'the test process runs to the end' : 'does not load', { message, stack: why }),
      ]);
    } else if (!isFile && (!isGroup || (failure && failure.failureType !== 'subtestsFailed'))) {
      seen.add(current);
      const error = failure && describeError(failure.cause ?? failure);
      const isLeftOut = error ? error.message === ONLY_LISTED : data.skip || data.todo;
      ask('results', [
        {
          file: current,
          suites: open.slice(0, data.nesting),
          title: data.name,
          state: isLeftOut ? 'skipped' : failure ? 'failed' : 'passed',
          duration: Math.round(data.details.duration_ms),
          error: isLeftOut ? undefined : error,
        },
      ]);
    }
  }
  ask('done');
}
