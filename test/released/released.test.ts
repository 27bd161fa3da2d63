// Each folder here was written by the commit that it is named after, and is never to be written again.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { parseFlags } from '../../src/command/flags.js';
import { flagsOf } from '../../src/command/help.js';
import { resolveSettings } from '../../src/run/settings.js';
import { TASKS } from '../../tasks/index.js';
import { ROOT } from '../support/tools.js';
import {
  copyOf,
  declarationKeys,
  documentKeys,
  exported,
  keyPaths,
  pythonNames,
  wheelOf,
  type Names,
} from './surface.js';

const read = (name: string) => JSON.parse(fs.readFileSync(path.join(ROOT, name), 'utf8'));
const keysOf = (value: object) => Object.keys(value);

const surfaceOf = (commit: string) => read(`test/released/${commit}/surface.json`);

function expectAll(recorded: Names, now: Names) {
  for (const [part, names] of Object.entries(recorded)) expect(now[part], part).to.include.members(names);
}

/** `changed` are the options whose default is no longer one value. */
function keepsCommandLine(commit: string, changed: string[] = []) {
  const { options, tasks } = surfaceOf(commit);

  it('its tasks, with their flags', () => {
    for (const [name, flags] of Object.entries<string[]>(tasks)) {
      expect(flagsOf(TASKS.find((task) => task.name === name)), name).to.include.members(flags);
    }
  });

  it('its flags and options, with their values and defaults', () => {
    const defaults = resolveSettings({});
    for (const name of keysOf(options)) {
      const { flags, type, choices = ['1'], default: fallback } = options[name];
      for (const flag of flags) {
        for (const value of type === 'boolean' ? [undefined] : choices) {
          const parsed = parseFlags([flag, value ?? []].flat(), {});
          expect([parsed.problems, String(parsed.options[name])], flag).to.deep.equal([
            [],
            value ?? String(fallback !== true),
          ]);
          if (options[name].choices) expect(String(resolveSettings(parsed.options)[name])).to.equal(value);
        }
      }
      if (fallback !== undefined && !changed.includes(name)) {
        expect(defaults[name], name).to.deep.equal(type === 'path' ? path.resolve(fallback) : fallback);
      }
    }
  });
}

describe('what commit 624c714 offered', () => {
  // These two are now chosen for each suite. Where a released project runs, test/e2e checks that it is as before.
  keepsCommandLine('624c714', ['framework', 'jobs']);

  it('its exports', async () => {
    const recorded = {
      entries: ['.', './testing', './schema.json', './package.json'],
      bin: ['wheelpack lib/src/cli.js'],
      values: ['Wheelpack', 'bundle', 'src', 'transpile'],
      '.': ['Options', 'WheelpackOptions', 'PackageFile'],
      './testing': ['load', 'mock', 'reset', 'describeWith', 'Replacements', 'SuiteModules'],
    };
    expectAll(recorded, await exported());
  });

  it('the keys of its JSON documents', async () => {
    const ws = copyOf('624c714');
    const json = async (line: string) => JSON.parse((await ws.start(`${line} --json`).ended).stdout);
    const has = (value: object, keys: string) => expect(keysOf(value)).to.include.members(keys.split(' '));
    const scan = await json('registry-scan');
    has(scan.packages[0], 'name version');
    for (const list of ['modules', 'resources', 'tests']) has(scan[list][0], 'id path package');
    has(await json('npm-manifest --view'), 'name dependencies devDependencies');
    has(await json('lint'), 'ok files warnings');
    const tested = await json('test');
    has(tested, 'ok passed failed skipped results problems');
    has(tested.results[0], 'file suites title state duration');
    for (const task of ['bundle', 'build', 'artifact --no-test']) {
      has((await json(task)).artifacts[0], 'path size gzip');
    }
    has(await json('package --in-place --no-test'), 'ok written');
    has(await json('explain ms'), 'ok text');
    has(await json('init --dry-run'), 'ok changed');
    has(await json('clean'), 'ok removed');
    ws.write({ 'src/shop/cart.js': 'exports.a = ;' });
    const failure = await json('lint');
    expect(failure).to.deep.include({ ok: false, code: 'lint' });
    has(failure.problems[0], 'message hint package file line column');
  });
});

describe('what users stored with commit 624c714', () => {
  it('a declaration gives the same ids, a lock file the same versions, and a manifest still tells what is ours', async () => {
    const ws = copyOf('624c714');
    const [old, lock] = [ws.json('published/shop.manifest.json'), ws.read('wheelpack-lock.json')];
    const [script] = old.artifacts['shop.js'].loadOrder;
    const offered = (file: string) =>
      ws.evaluate(file, "[Object.keys(__calmjs__.modules), __calmjs__.require('shop/note.tpl'), started]");
    const before = offered(`published/${script}`);
    // Most such projects have a package.json at their top, for gulp.
    ws.write({ 'package.json': { devDependencies: { gulp: '^5.0.0', sass: '^1' } } });

    await ws.ok('artifact --frozen --no-test --out published');
    expect(offered('published/shop.js')).to.deep.equal(before);
    expect(ws.evaluate('published/app.js', "[started, 'shop/main' in globalThis]")).to.deep.equal([3, true]);
    expect([ws.json('.wheelpack/node_modules/ms/package.json').version, ws.read('wheelpack-lock.json')]).to.deep.equal([
      '2.0.0',
      lock,
    ]);
    expect(ws.list('published')).to.deep.equal([
      'app.js',
      'app.js.map',
      'shop.js',
      'shop.js.map',
      'shop.manifest.json',
    ]);
    const now = ws.json('published/shop.manifest.json');
    expect(keysOf(now)).to.include.members(keysOf(old));
    expect(keysOf(now.artifacts['app.js'])).to.include.members(keysOf(old.artifacts['app.js']));
    expect(now.version).to.equal(1);
  });

  it('an artifact is tested, and a new one builds on it', async () => {
    const ws = copyOf('624c714');
    const old = `published/${ws.json('published/shop.manifest.json').artifacts['shop.js'].loadOrder[0]}`;
    ws.write({ 'src/shop/cart.js': "exports.total = () => 'broken in the sources';" });
    expect((await ws.ok(`test --artifact ${old}`)).output).to.contain('1 passed, 0 failed');
    ws.write({ 'src/shop/addon.js': "exports.n = require('shop/cart').total([5]);" });
    await ws.ok('artifact --no-test --export-target addon.js --external shop/cart');
    expect(ws.evaluate([old, 'dist/addon.js'], "__calmjs__.require('shop/addon').n")).to.equal(5);
  });
});

describe('what commit 6a1f6a2 offered', () => {
  const surface = surfaceOf('6a1f6a2');
  keepsCommandLine('6a1f6a2');

  it('its exports', async () => expectAll(surface.exports, await exported()));

  it('the keys of its declaration, with their types and values', () =>
    expectAll(surface.declaration, declarationKeys()));

  it("its Python package's modules, hooks, entry points and pytest flags", async () =>
    expectAll(surface.python, await pythonNames(copyOf('6a1f6a2'))));

  it('the keys of its JSON documents [full]', async () =>
    expectAll(surface.documents, await documentKeys(copyOf('6a1f6a2'))));
});

describe('what users stored with commit 6a1f6a2', () => {
  it('an sdist is still current, and gives the same wheel with no Node', async () => {
    expect(await wheelOf(copyOf('6a1f6a2'))).to.deep.equal(surfaceOf('6a1f6a2').wheel);
  });

  it('[tool.wheelpack] and a lock file build the same, and a manifest still tells what is ours [full]', async () => {
    const ws = copyOf('6a1f6a2').write({ 'host.js': "var Host = { name: 'page' };" });
    const out = 'src/shop/static';
    const built = () => {
      const manifest = ws.json(`${out}/shop.manifest.json`);
      const [style, script] = manifest.loadOrder.map((name: string) => `${out}/${name}`);
      const unhashed = (name: string) => name.replace(/\.[\da-f]{12}\./, '.');
      return {
        keys: keyPaths(manifest).map(unhashed),
        same: {
          facts: ws.evaluate(['host.js', script], 'Shop.facts'),
          style: ws.read(style).split(/\s*\/\*#/)[0],
          isMinified: !ws.read(script).includes('prices'),
          files: ws.list(out).map(unhashed),
          versions: [manifest.version, manifest.python, manifest.npm],
          lock: ws.read('wheelpack-lock.json'),
        },
      };
    };
    const before = built();
    expect(before.same.facts).to.deep.equal([3, 'Thanks', '/api/', 1000, 'page']);
    // So that the hash is another, and the old files have to go.
    ws.write({ 'web/cart.js': `${ws.read('web/cart.js')}globalThis.edited = true;` });

    expect((await ws.ok('package --in-place --frozen')).output).to.contain('1 passed, 0 failed');
    const now = built();
    expect(now.same).to.deep.equal(before.same);
    expect(now.keys).to.include.members(before.keys);
    expect(ws.has(`${out}/app.1e415c1af3dc.js`)).to.equal(false);
  });
});
