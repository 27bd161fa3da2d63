import type { Internals, Row } from './internals.js';

function facts(): Internals['facts'] {
  // The name ends its line, so that putting the facts in its place moves nothing that a source map points to.
  return __wheelpack_facts__;
}

export function internalsOf(rows: Row[], cache: Internals['cache']): Internals {
  return {
    version: 1,
    rows: rows,
    facts: facts(),
    load: __webpack_require__,
    factories: __webpack_modules__,
    cache: cache,
  };
}
