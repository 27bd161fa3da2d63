// The values in a configuration file that are plain to read, and what the few calls that we know make of them.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isObject } from '../../support/values/json.js';

/** A value that only running the file could tell. `name` is how it was reached, such as `esbuild.build`. */
export class Opaque {
  constructor(
    readonly name: string,
    /** If it is the result of a call. */
    readonly args: readonly unknown[] = [],
  ) {}
}

/** A function of the file's own, which is read as the rest is. */
export class Closure {
  constructor(readonly read: (...args: unknown[]) => unknown) {}
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return isObject(value) && ![Opaque, Closure, RegExp].some((kind) => value instanceof kind);
}

export function isPlain(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isPlain);
  return isTable(value) ? Object.values(value).every(isPlain) : value === null || typeof value !== 'object';
}

/** What is at these keys of a table. */
export function at(value: unknown, ...keys: readonly string[]): unknown {
  return keys.reduce(
    (found, key) => (isTable(found) ? found[key] : found instanceof Opaque ? found : undefined),
    value,
  );
}

export function plainText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/** As webpack-merge and Vite's mergeConfig do: lists add up. */
export function merged(first: unknown, second: unknown): unknown {
  if (Array.isArray(first) && Array.isArray(second)) return [...first, ...second];
  if (!isTable(first) || !isTable(second)) return second ?? first;
  return Object.fromEntries(Object.keys({ ...first, ...second }).map((key) => [key, merged(first[key], second[key])]));
}

/** The result of calling a library's function that we know. `cwd` is where the build runs. */
export function knownCall(name: string, args: readonly unknown[], cwd: string): unknown {
  const [first] = args;
  if (/(^|\.)(defineConfig|freeze|resolve)$/.test(name) && isTable(first)) return first;
  if (name.endsWith('defineConfig')) return first;
  if (/^webpack-merge(\.merge)?$|\.mergeConfig$/.test(name)) return args.flat().reduce(merged, {});
  if (name === 'Object.assign' && isTable(first)) {
    return Object.assign(first, ...args.slice(1).filter(isTable)) as unknown;
  }
  if (name === 'Object.fromEntries' && Array.isArray(first) && first.every(Array.isArray)) {
    return Object.fromEntries(first);
  }
  if (name === 'Object.keys' && isTable(first)) return Object.keys(first);
  if (name === 'Object.entries' && isTable(first)) return Object.entries(first);
  if (name === 'JSON.stringify' && first !== undefined && isPlain(first)) return JSON.stringify(first);
  if (name === 'Promise.all') return first;
  if (name === 'process.cwd') return cwd;
  if (args.every((arg): arg is string => typeof arg === 'string')) {
    const [text = '', second] = args;
    if (/^path(\.posix)?\.resolve$/.test(name)) return path.resolve(cwd, ...args);
    if (/^path(\.posix)?\.join$/.test(name)) return path.join(...args);
    if (name === 'path.dirname') return path.dirname(text);
    if (name === 'path.basename') return path.basename(text, second);
    if (name === 'url.fileURLToPath' && text.startsWith('file:///')) return fileURLToPath(text);
    if (/^(url\.)?URL$/.test(name) && URL.canParse(text, second)) return new URL(text, second).href;
  }
  return new Opaque(name, args);
}

/** The result of a method of a list or a text. Undefined for one that we do not know. */
export function knownMethod(target: unknown, name: string, args: readonly unknown[]): { value: unknown } | undefined {
  const [first, second] = args;
  if (Array.isArray(target)) {
    const each = (): unknown[] => target.map((item, index) => (first as Closure).read(item, index));
    if (name === 'push') return { value: target.push(...args) };
    if (name === 'concat') return { value: target.concat(...args) };
    if (name === 'includes') return { value: target.includes(first) };
    if (name === 'slice' && isPlain(args)) return { value: target.slice(first as number, second as number) };
    if (name === 'filter' && first instanceof Opaque && first.name === 'Boolean') {
      return { value: target.filter(Boolean) };
    }
    if (/^(map|forEach)$/.test(name) && first instanceof Closure) return { value: each() };
    if (name === 'some' && target.length === 0) return { value: false };
  }
  if (typeof target === 'string' && (typeof first === 'string' || first instanceof RegExp)) {
    if (name === 'replace' && typeof second === 'string') return { value: target.replace(first, second) };
    if (typeof first === 'string' && (name === 'includes' || name === 'startsWith' || name === 'endsWith')) {
      return { value: target[name](first) };
    }
  }
  return undefined;
}
