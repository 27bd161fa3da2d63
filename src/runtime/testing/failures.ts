import type { TestError, TestResult } from './protocol.js';

function render(value: unknown): string {
  const above: unknown[] = [];
  const plain = (item: unknown): unknown => {
    if (item === undefined || ['function', 'symbol', 'bigint'].includes(typeof item) || item instanceof RegExp) {
      return `[${String(item)}]`;
    }
    if (typeof item !== 'object' || item === null || item instanceof Date) return item;
    if (above.includes(item) || above.length > 8) return '[…]';
    if ('nodeType' in item && 'outerHTML' in item) return item.outerHTML;
    above.push(item);
    const copy =
      Array.isArray(item) || item instanceof Map || item instanceof Set
        ? [...(item as Iterable<unknown>)].map(plain)
        : Object.fromEntries(
            Object.entries(item)
              .sort(([a], [b]) => (a < b ? -1 : 1))
              .map(([key, inner]) => [key, plain(inner)]),
          );
    above.pop();
    return copy;
  };
  return typeof value === 'string' ? value : JSON.stringify(plain(value), null, 2);
}

/** Anything thrown, in a form that survives JSON. */
export function describeError(thrown: unknown): TestError {
  if (typeof thrown !== 'object' || thrown === null) return { message: String(thrown) };
  const { name, message, stack, actual, expected, showDiff } = thrown as Error & Record<string, unknown>;
  const comparable = showDiff !== false && expected !== undefined && typeof actual === typeof expected;
  return {
    name,
    message: String(message ?? render(thrown)),
    stack,
    ...(comparable && { actual: render(actual), expected: render(expected) }),
  };
}

/** A failure that belongs to no one test, such as a file that does not load. */
export function failureOf(file: string, title: string, thrown: unknown): TestResult {
  return { file, suites: file ? [file] : [], title, state: 'failed', duration: 0, error: describeError(thrown) };
}
