// surface.json and project/ were written by version 0.1.0 (commit 624c714). They are never to be written again.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { parseFlags } from '../../src/command/flags.js';
import { flagsOf } from '../../src/command/help.js';
import { resolveSettings } from '../../src/run/settings.js';
import { TASKS } from '../../tasks/index.js';
import { ROOT } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const read = (name: string) => JSON.parse(fs.readFileSync(path.join(ROOT, name), 'utf8'));
const keysOf = (value: object) => Object.keys(value);

function stored() {
  const ws = new Workspace();
  fs.cpSync(path.join(ROOT, 'test/released/project'), ws.root, { recursive: true });
  return ws;
}

describe('what version 0.1.0 offered', () => {
  const { options, tasks } = read('test/released/surface.json');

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
      // These two are now chosen for each suite. Where a released project runs, test/e2e checks that it is as before.
      if (fallback !== undefined && !['framework', 'jobs'].includes(name)) {
        expect(defaults[name], name).to.deep.equal(type === 'path' ? path.resolve(fallback) : fallback);
      }
    }
  });

  it('its exports', async () => {
    const { exports, bin } = read('package.json');
    expect(keysOf(exports)).to.include.members(['.', './testing', './schema.json', './package.json']);
    expect(bin.wheelpack).to.equal('lib/src/cli.js');
    const api = await import(pathToFileURL(path.join(ROOT, exports['.'].default)).href);
    expect(keysOf(api)).to.include.members(['Wheelpack', 'bundle', 'src', 'transpile']);
    const declared = (entry: string) => fs.readFileSync(path.join(ROOT, exports[entry].types), 'utf8').match(/\w+/g);
    expect(declared('.')).to.include.members(['Options', 'WheelpackOptions', 'PackageFile']);
    expect(declared('./testing')).to.include.members([
      'load',
      'mock',
      'reset',
      'describeWith',
      'Replacements',
      'SuiteModules',
    ]);
  });

  it('the keys of its JSON documents', async () => {
    const ws = stored();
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

describe('what users stored with version 0.1.0', () => {
  it('a declaration gives the same ids, a lock file the same versions, and a manifest still tells what is ours', async () => {
    const ws = stored();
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
    const ws = stored();
    const old = `published/${ws.json('published/shop.manifest.json').artifacts['shop.js'].loadOrder[0]}`;
    ws.write({ 'src/shop/cart.js': "exports.total = () => 'broken in the sources';" });
    expect((await ws.ok(`test --artifact ${old}`)).output).to.contain('1 passed, 0 failed');
    ws.write({ 'src/shop/addon.js': "exports.n = require('shop/cart').total([5]);" });
    await ws.ok('artifact --no-test --export-target addon.js --external shop/cart');
    expect(ws.evaluate([old, 'dist/addon.js'], "__calmjs__.require('shop/addon').n")).to.equal(5);
  });
});
