(function webpackUniversalModuleDefinition(root, factory) {
	if(typeof exports === 'object' && typeof module === 'object')
		module.exports = factory();
	else if(typeof define === 'function' && define.amd)
		define("__calmjs__", [], factory);
	else if(typeof exports === 'object')
		exports["__calmjs__"] = factory();
	else
		root["__calmjs__"] = factory();
})((typeof globalThis === 'object' ? globalThis : self), () => {
return /******/ (() => { // webpackBootstrap
/******/ 	var __webpack_modules__ = ([
/* 0 */
/***/ ((__unused_webpack___webpack_module__, __webpack_exports__, __webpack_require__) => {

"use strict";
__webpack_require__.r(__webpack_exports__);
/* harmony import */ var _page_js__WEBPACK_IMPORTED_MODULE_0__ = __webpack_require__(1);
// Runs first, so that chunks and assets load from wherever the artifact itself came from.

if (_page_js__WEBPACK_IMPORTED_MODULE_0__.nodeRequire) {
    __webpack_require__.l = function (url, done) {
        if (_page_js__WEBPACK_IMPORTED_MODULE_0__.nodeRequire)
            (0,_page_js__WEBPACK_IMPORTED_MODULE_0__.nodeRequire)('./' + url);
        done({ type: 'load' });
    };
}
else if (typeof document === 'object') {
    var script = document.currentScript;
    if (script && script.src)
        __webpack_require__.p = script.src.replace(/[?#].*$/, '').replace(/[^/]*$/, '');
}


/***/ }),
/* 1 */
/***/ ((__unused_webpack___webpack_module__, __webpack_exports__, __webpack_require__) => {

"use strict";
__webpack_require__.r(__webpack_exports__);
/* harmony export */ __webpack_require__.d(__webpack_exports__, {
/* harmony export */   earlier: () => (/* binding */ earlier),
/* harmony export */   has: () => (/* binding */ has),
/* harmony export */   nodeRequire: () => (/* binding */ nodeRequire),
/* harmony export */   offers: () => (/* binding */ offers),
/* harmony export */   root: () => (/* binding */ root)
/* harmony export */ });
var root = (typeof globalThis === 'object' ? globalThis : self);
/** The artifact that was loaded before this one. */
var earlier = root.__calmjs__;
/** Node's own `require`, which RequireJS's must not be taken for. */
var nodeRequire = typeof require === 'function' && 'cache' in require ? require : undefined;
function has(object, key) {
    return Object.prototype.hasOwnProperty.call(object, key);
}
/** Whether a registry's `require` knows an id. One that calmjs built can only be asked for the module itself. */
function offers(registry, id) {
    var load = registry && registry.require;
    return load ? (load.defined ? load.defined(id) : load(id) !== undefined) : false;
}


/***/ }),
/* 2 */
/***/ ((module, __unused_webpack_exports, __webpack_require__) => {

module.exports = (__webpack_require__(3).publish)(true);


/***/ }),
/* 3 */
/***/ ((module, __unused_webpack_exports, __webpack_require__) => {

module.exports = (__webpack_require__(4).createTable)([
  ["basket", /*require.resolve*/(6), 1],
  ["shop/cart", /*require.resolve*/(6), 1],
  ["shop/main", /*require.resolve*/(7), 1],
  ["shop/note.tpl", /*require.resolve*/(8), 0],
  ["text!shop/note.tpl", /*require.resolve*/(8), 0],
  ["text!shop/welcome.txt", /*require.resolve*/(9), 1]
], __webpack_require__.c);


/***/ }),
/* 4 */
/***/ ((__unused_webpack___webpack_module__, __webpack_exports__, __webpack_require__) => {

"use strict";
__webpack_require__.r(__webpack_exports__);
/* harmony export */ __webpack_require__.d(__webpack_exports__, {
/* harmony export */   createTable: () => (/* binding */ createTable)
/* harmony export */ });
/* harmony import */ var _bundle_internals_js__WEBPACK_IMPORTED_MODULE_0__ = __webpack_require__(5);
/* harmony import */ var _page_js__WEBPACK_IMPORTED_MODULE_1__ = __webpack_require__(1);
// The modules of a UMD, ESM or CommonJS artifact, offered as calmjs offers them.


function makeRequire(defined, get) {
    var load = function (ids, callback, errback) {
        if (typeof ids === 'string')
            return get(ids);
        if (typeof callback !== 'function')
            throw new TypeError('require([ids]) needs a callback');
        var missing = ids.filter(function (id) {
            return !defined(id);
        });
        if (missing.length === 0 || !errback)
            return callback.apply(null, ids.map(get));
        var error = new Error('Cannot find module ' + missing.join(', '));
        error.requireModules = missing;
        return errback(error);
    };
    load.defined = defined;
    return load;
}
function createTable(rows, cache) {
    var internals = (0,_bundle_internals_js__WEBPACK_IMPORTED_MODULE_0__.internalsOf)(rows, cache);
    var keys = Object.create(null);
    internals.facts.npm.concat(rows).forEach(function (row) {
        keys[row[0]] = row[1];
    });
    var modules = {};
    function defined(id) {
        return id in keys || (0,_page_js__WEBPACK_IMPORTED_MODULE_1__.offers)(_page_js__WEBPACK_IMPORTED_MODULE_1__.earlier, id);
    }
    function get(id) {
        return id in keys ? __webpack_require__(keys[id]) : _page_js__WEBPACK_IMPORTED_MODULE_1__.earlier && _page_js__WEBPACK_IMPORTED_MODULE_1__.earlier.require && _page_js__WEBPACK_IMPORTED_MODULE_1__.earlier.require(id);
    }
    var offered = makeRequire(defined, get);
    offered.wheelpack = internals;
    return {
        // Code in the artifact also finds what add-ons have added since, as a plugin loader must.
        require: makeRequire(function (id) {
            return defined(id) || (0,_page_js__WEBPACK_IMPORTED_MODULE_1__.has)(modules, id);
        }, function (id) {
            return !defined(id) && (0,_page_js__WEBPACK_IMPORTED_MODULE_1__.has)(modules, id) ? modules[id] : get(id);
        }),
        internals: internals,
        publish: function (chained) {
            var listed = rows.filter(function (row) {
                return row[2];
            });
            var values = listed.map(function (row) {
                return __webpack_require__(row[1]);
            });
            if (chained && _page_js__WEBPACK_IMPORTED_MODULE_1__.earlier && _page_js__WEBPACK_IMPORTED_MODULE_1__.earlier.modules)
                modules = _page_js__WEBPACK_IMPORTED_MODULE_1__.earlier.modules;
            listed.forEach(function (row, index) {
                // Defined, not assigned: an id may be __proto__.
                Object.defineProperty(modules, row[0], {
                    value: values[index],
                    enumerable: true,
                    writable: true,
                    configurable: true,
                });
            });
            return { require: offered, modules: modules };
        },
    };
}


/***/ }),
/* 5 */
/***/ ((__unused_webpack___webpack_module__, __webpack_exports__, __webpack_require__) => {

"use strict";
__webpack_require__.r(__webpack_exports__);
/* harmony export */ __webpack_require__.d(__webpack_exports__, {
/* harmony export */   internalsOf: () => (/* binding */ internalsOf)
/* harmony export */ });
function facts() {
    // The name ends its line, so that putting the facts in its place moves nothing that a source map points to.
    return {"npm":[],"externals":[],"imports":[]};
}
function internalsOf(rows, cache) {
    return {
        version: 1,
        rows: rows,
        facts: facts(),
        load: __webpack_require__,
        factories: __webpack_require__.m,
        cache: cache,
    };
}


/***/ }),
/* 6 */
/***/ ((__unused_webpack_module, exports) => {

exports.total = (prices) => prices.reduce((sum, price) => sum + price, 0);


/***/ }),
/* 7 */
/***/ ((__unused_webpack_module, __unused_webpack_exports, __webpack_require__) => {

globalThis.started = (__webpack_require__(6).total)([1, 2]);


/***/ }),
/* 8 */
/***/ ((module) => {

module.exports = "Hello\n";

/***/ }),
/* 9 */
/***/ ((module) => {

module.exports = "Welcome\n";

/***/ })
/******/ 	]);
/************************************************************************/
/******/ 	// The module cache
/******/ 	const __webpack_module_cache__ = {};
/******/ 	
/******/ 	// The require function
/******/ 	function __webpack_require__(moduleId) {
/******/ 		// Check if module is in cache
/******/ 		const cachedModule = __webpack_module_cache__[moduleId];
/******/ 		if (cachedModule !== undefined) {
/******/ 			return cachedModule.exports;
/******/ 		}
/******/ 		// Create a new module (and put it into the cache)
/******/ 		const module = __webpack_module_cache__[moduleId] = {
/******/ 			id: moduleId,
/******/ 			loaded: false,
/******/ 			exports: {}
/******/ 		};
/******/ 	
/******/ 		// Execute the module function
/******/ 		__webpack_modules__[moduleId](module, module.exports, __webpack_require__);
/******/ 	
/******/ 		// Flag the module as loaded
/******/ 		module.loaded = true;
/******/ 	
/******/ 		// Return the exports of the module
/******/ 		return module.exports;
/******/ 	}
/******/ 	
/******/ 	// expose the modules object (__webpack_modules__)
/******/ 	__webpack_require__.m = __webpack_modules__;
/******/ 	
/******/ 	// expose the module cache
/******/ 	__webpack_require__.c = __webpack_module_cache__;
/******/ 	
/************************************************************************/
/******/ 	/* webpack/runtime/define property getters */
/******/ 	// define getter/value functions for harmony exports
/******/ 	__webpack_require__.d = (exports, definition) => {
/******/ 		for(var key in definition) {
/******/ 			if(__webpack_require__.o(definition, key) && !__webpack_require__.o(exports, key)) {
/******/ 				Object.defineProperty(exports, key, { enumerable: true, get: definition[key] });
/******/ 			}
/******/ 		}
/******/ 	};
/******/ 	
/******/ 	/* webpack/runtime/hasOwnProperty shorthand */
/******/ 	__webpack_require__.o = (obj, prop) => (Object.prototype.hasOwnProperty.call(obj, prop));
/******/ 	
/******/ 	/* webpack/runtime/make namespace object */
/******/ 	// define __esModule on exports
/******/ 	__webpack_require__.r = (exports) => {
/******/ 		Object.defineProperties(exports, { [Symbol.toStringTag]: { value: 'Module' }, __esModule: { value: true } });
/******/ 	};
/******/ 	
/************************************************************************/
/******/ 	
/******/ 	// module factories are used so entry inlining is disabled
/******/ 	// startup
/******/ 	// Load entry module and return exports
/******/ 	__webpack_require__(0);
/******/ 	let __webpack_exports__ = __webpack_require__(2);
/******/ 	
/******/ 	return __webpack_exports__;
/******/ })()
;
});
//# sourceMappingURL=shop.37a7564b0a01.js.map
