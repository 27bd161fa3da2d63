import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { describeForEachBundler } from '../support/bundlers.js';
import { project } from '../support/packages.js';
import { until, Workspace } from '../support/workspace.js';

/** Versions of each file, to move between at random. */
const VERSIONS: Record<string, (string | object | undefined)[]> = {
  'src/shop/a.js': [
    'exports.n = 1;',
    'exports.n = 2;',
    "'use strict';\n\nexports.n = 3;\n// The end.",
    'exports.n = 4; exports.more = function () {\n  return `\n`;\n};\n\n\n',
    'module.exports = { n: 5 };',
    "Object.defineProperty(exports, '__esModule', { value: true }); exports.n = 6;",
    'export const n = 7;',
    "exports.n = require('lib').n;",
    "exports.n = '\\\n/***/ }),\\\n/* 7 */';",
    'exports.n = module.id;',
  ],
  'src/shop/b.ts': [
    "import { n } from './a';\nexport const b: number = n;",
    "import { n } from './a';\n\nexport const b = n + 1;",
    "import * as a from './a';\nexport const b = a, c = 1;",
    "export * from './a';\nexport const b = 0;",
    "export const b = () => import('lib');",
  ],
  'src/shop/c.js': [
    "require('./a'); require('./b');",
    "require('./b'); require('./a');",
    "require('./a'); require('./b'); this.x = 1;",
    "define(['./b'], function (b) { return b; });",
    "define(['./b'], function (b) {\n return [b]; });",
    'exports.get = (id) => require(id);',
    'exports.get = (name) => require(name + 1);',
  ],
  'src/shop/d.js': [undefined, "import './d.css';", "import './d.css'; console.log(1);"],
  'src/shop/d.css': ['p { top: 1px }', 'p { top: 2px }'],
  'src/shop/e.js': ['', "export const start = () => new Worker(new URL('./worker.js', import.meta.url));"],
  'src/shop/f.js': ['', "export const later = () => import('lazy');"],
  'node_modules/lazy/index.js': ['exports.n = 1;', 'exports.n = 2;'],
  'src/shop/worker.js': ['globalThis.postMessage?.(1);', "import { n } from './a';\nglobalThis.postMessage?.(n);"],
  'src/shop/a.test.js': ['', '// Edited.'],
  'src/shop/package.json': [
    undefined,
    { wheelpack: { exclude: ['c.js'] } },
    { wheelpack: { aliases: { lib: 'lib/other.js' } } },
  ],
  'node_modules/lib/index.js': ['exports.n = 1;', 'exports.n = 2;'],
};

function start(workspace: (files) => Workspace) {
  const first = Object.entries(VERSIONS).flatMap(([name, [contents]]) =>
    contents === undefined ? [] : [[name, contents]],
  );
  return workspace({
    ...project('shop', {}),
    ...Object.fromEntries(first),
    'node_modules/lib/other.js': 'exports.n = 9;',
  });
}

/** Keeps the modification time, as some tools do. */
function edit(ws: Workspace, name: string, contents: string | object | undefined) {
  if (contents === undefined) return ws.remove(name);
  ws.write({ [name]: contents });
  fs.utimesSync(ws.path(name), 1e9, 1e9);
}

async function expectSameAsCold(ws: Workspace, flags: string, why: string) {
  ws.remove('cold');
  await Promise.all([ws.ok(`bundle ${flags}`), ws.ok(`bundle --no-cache --build-dir cold ${flags}`)]);
  expect(ws.snapshot('.wheelpack/bundle'), why).to.deep.equal(ws.snapshot('cold/bundle'));
}

function seededEdits(count: number) {
  const names = Object.keys(VERSIONS);
  const anEdit = fc
    .constantFrom(...names, ...names.slice(0, 3), names[0])
    .chain((name) => fc.tuple(fc.constant(name), fc.constantFrom(...VERSIONS[name])));
  return fc.sample(fc.array(anEdit, { minLength: 1, maxLength: 2 }), {
    seed: Number(process.env.SEED ?? 8),
    numRuns: Number(process.env.CACHE_EDITS ?? count),
    unbiased: true,
  });
}

describeForEachBundler('the cache [full]', (workspace) => {
  it('gives the bytes of a cold build after each of a seeded series of edits', async () => {
    const ws = start(workspace);
    for (const name of ['d', 'e', 'f'].map((stem) => `src/shop/${stem}.js`)) edit(ws, name, VERSIONS[name][1]);
    const rounds = seededEdits(ws.flags.includes('webpack') ? 10 : 6);
    for (const [round, edits] of rounds.entries()) {
      // Beside what chance brings, a stylesheet, a worker and a chunk change in turn.
      const inTurn = ['src/shop/d.css', 'src/shop/worker.js', 'node_modules/lazy/index.js'][round % 3];
      edits.push([inTurn, VERSIONS[inTurn].find((version) => version !== ws.read(inTurn))]);
      for (const [name, contents] of edits) edit(ws, name, contents);
      await expectSameAsCold(
        ws,
        ['', '--format amd', '--format esm --extract-css', '--minify'][Math.floor((4 * round) / (rounds.length + 2))],
        JSON.stringify([round, edits]),
      );
    }
  });

  it('gives those bytes under watch too, where a compiler is kept', async () => {
    const ws = start(workspace);
    for (const name of ['d', 'e', 'f'].map((stem) => `src/shop/${stem}.js`)) edit(ws, name, VERSIONS[name][1]);
    const flags = '--minify';
    const run = ws.start(`watch --no-test ${flags}`);
    try {
      for (const edits of seededEdits(6)) {
        for (const [name, contents] of edits) edit(ws, name, contents);
        ws.remove('../cold');
        await ws.ok(`bundle --no-cache --build-dir ${ws.path('../cold')} ${flags}`);
        const isSame = () => isDeepStrictEqual(ws.snapshot('.wheelpack/bundle'), ws.snapshot('../cold/bundle'));
        await until(isSame).catch(() => undefined);
        expect(ws.snapshot('.wheelpack/bundle'), JSON.stringify(edits)).to.eql(ws.snapshot('../cold/bundle'));
      }
    } finally {
      run.child.kill('SIGINT');
      await run.ended;
    }
  });
});

describe('the cache [full]', () => {
  const withWebpack = (files) => Object.assign(new Workspace(files), { flags: [] });
  const loaded = async (ws: Workspace, flags = '') => {
    ws.env.NODE_DEBUG = 'module';
    const { stderr } = await ws.ok(`bundle ${flags}`);
    delete ws.env.NODE_DEBUG;
    return /node_modules\/(webpack|esbuild|vinyl)\//.test(stderr);
  };

  it('loads no bundler when nothing changed, and notices an edit that keeps size and time', async () => {
    const ws = start(withWebpack);
    edit(ws, 'src/shop/a.js', "exports.n = require('lib').n + 1;");
    edit(ws, 'node_modules/lib/index.js', 'exports.n = 1;');
    expect([await loaded(ws), await loaded(ws, '--quiet')]).to.deep.equal([true, false]);
    const value = async () => (
      await ws.ok('bundle'),
      ws.evaluate('.wheelpack/bundle/shop.js', "__calmjs__.require('shop/a').n")
    );
    edit(ws, 'src/shop/a.js', "exports.n = require('lib').n + 2;");
    expect(await value()).to.equal(3);
    edit(ws, 'node_modules/lib/index.js', 'exports.n = 5;');
    expect(await value()).to.equal(7);
  });

  it("brings an edit to a worker's module into the worker's chunk", async () => {
    const ws = withWebpack(
      project('shop', {
        'main.js':
          "import { rate } from './rate'; export default [rate, () => new Worker(new URL('./work.js', import.meta.url))];",
        'work.js': "import { rate } from './rate'; if (typeof postMessage === 'function') postMessage(rate);",
        'rate.js': "export const rate = 'OLD_RATE';",
      }),
    );
    await ws.ok('bundle');
    edit(ws, 'src/shop/rate.js', "export const rate = 'NEW_RATE';");
    await expectSameAsCold(ws, '', 'after the edit');
    const scripts = Object.entries(ws.snapshot('.wheelpack/bundle')).filter(([name]) => name.endsWith('.js'));
    expect(scripts.map(([, code]) => code.match(/\w+_RATE/g))).to.deep.equal([['NEW_RATE'], ['NEW_RATE']]);
  });

  it('recovers from damage to anything in the build folder', async () => {
    const ws = start(withWebpack);
    await ws.ok('build');
    const good = ws.snapshot('.wheelpack/bundle');
    for (const damage of [
      (text: string) => text.slice(0, text.length / 2),
      () => '{"entry":{"outputs":7},"clean":3}',
      (text: string) => text.replaceAll('shop', 'shap'),
    ]) {
      for (const folder of ['cache', 'bundle', 'modules']) {
        for (const name of ws.list(`.wheelpack/${folder}`)) {
          ws.write({ [`.wheelpack/${folder}/${name}`]: damage(ws.read(`.wheelpack/${folder}/${name}`)) });
        }
        await ws.ok('build');
        expect(ws.snapshot('.wheelpack/bundle')).to.deep.equal(good);
      }
    }
  });
});
