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
  if (script && script.src) __webpack_public_path__ = script.src.replace(/[?#].*$/, '').replace(/[^/]*$/, '');
}
