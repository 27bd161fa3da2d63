// Runs first, so that chunks and assets load from wherever the artifact itself came from.
import { nodeRequire } from './page.js';

if (nodeRequire) {
  __webpack_require__.l = function (url, done) {
    if (nodeRequire) nodeRequire('./' + url);
    done({ type: 'load' });
  };
} else if (typeof document === 'object') {
  var script = __wheelpack_script__;
  if (script && script.nonce) __webpack_nonce__ = script.nonce;
  // Loaded with type="module", it has no element. Then the top of a stack trace has its URL.
  var frame = script ? null : /^(?:Error\n)?.*?(https?:\/\/.*):\d+:\d+/.exec(__wheelpack_trace__.stack || '');
  var source = script ? script.src : frame && frame[1];
  __webpack_public_path__ = source ? source.replace(/[?#].*$/, '').replace(/[^/]*$/, '') : __wheelpack_served_at__;
}
