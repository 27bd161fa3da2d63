// What the bundler defines for code inside a bundle.
declare const __webpack_require__: import('./internals.js').BundleRequire;
declare const __webpack_modules__: import('./internals.js').Internals['factories'];
declare let __webpack_public_path__: string;
declare let __webpack_nonce__: string | undefined;
/** Put in after bundling. */
declare const __wheelpack_facts__: import('./internals.js').Facts;
declare const define: import('./internals.js').AmdDefine;
declare const requirejs: import('./internals.js').AmdRequire | undefined;
/** The script that chunks and assets lie beside. */
declare const __wheelpack_script__: HTMLScriptElement | null;
/** An error that was made in that script. */
declare const __wheelpack_trace__: Error;
/** The `public-path`, for a script that stands in the page and has no URL. */
declare const __wheelpack_served_at__: string;
