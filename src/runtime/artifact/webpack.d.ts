// What the bundler defines for code inside a bundle.
declare const __webpack_require__: import('./internals.js').BundleRequire;
declare const __webpack_modules__: import('./internals.js').Internals['factories'];
declare let __webpack_nonce__: string | undefined;
/** Put in after bundling. */
declare const __wheelpack_facts__: import('./internals.js').Facts;
declare const define: import('./internals.js').AmdDefine;
declare const requirejs: import('./internals.js').AmdRequire | undefined;
