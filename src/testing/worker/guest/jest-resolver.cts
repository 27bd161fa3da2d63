// Jest's resolver: our ids first, then the project's own resolver or Jest's.
import lookup = require('./lookup.cjs');

interface Options {
  readonly basedir: string;
  readonly conditions?: readonly string[];
  defaultResolver(request: string, options: Options): string;
}
type Resolve = Options['defaultResolver'];

const { lookUp, firstOf } = lookup;
const { resolver, kept = [] } = JSON.parse(process.env.WHEELPACK_JEST ?? '{}') as {
  resolver?: string;
  kept?: string[];
};
const theirs = resolver === undefined ? undefined : (module.require(resolver) as Resolve | { sync: Resolve });

export = function resolve(request: string, options: Options): string {
  const found = lookUp(request, options.basedir, false, kept);
  if (typeof found === 'string') return found;
  const next = (typeof theirs === 'object' ? theirs.sync : theirs) ?? options.defaultResolver;
  return firstOf(found, options.basedir, (name, basedir) => next(name, { ...options, basedir }));
};
