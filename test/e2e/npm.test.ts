import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect } from 'chai';
import { calmjsWheel, project, wheel } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import { processesWith, until, Workspace } from '../support/workspace.js';

const native = (name: string, manifest: object, requires: string[] = []) =>
  wheel(name, { 'a.js': '', 'package.json': manifest }, { requires });
const legacy = (name: string, manifest: object | undefined, requires: string[] = []) =>
  calmjsWheel(name, { 'a.js': '' }, { requires, metadata: manifest && { 'package.json': manifest } });
const wants = (dependencies: object) => ({ dependencies });
const view = async (ws: Workspace, flags = '') =>
  JSON.parse((await ws.ok(`npm-manifest --view --package top ${flags}`)).stdout);

describe('merging npm dependencies', () => {
  it('names both packages, both ranges and the way out of a conflict', async () => {
    const ws = new Workspace().install(
      native('top', {}, ['shop.cart', 'shop.admin']),
      native('shop.cart', wants({ react: '^16.0.0' })),
      native('shop.admin', wants({ react: '^18.2.0' })),
    );
    expect(await ws.fails('npm-manifest --view --package top')).to.contain(
      'npm conflict on "react"\n  shop.cart   wants ^16.0.0  (top > shop.cart)\n  shop.admin  wants ^18.2.0  (top > shop.admin)\nChoose one in the package.json of top, which depends on both.',
    );
    expect((await view(ws, '--on-conflict last')).dependencies).to.deep.equal({ react: '^18.2.0' });
    ws.install(native('top', wants({ react: '^17.0.0' }), ['shop.cart', 'shop.admin']));
    expect((await view(ws)).dependencies).to.deep.equal({ react: '^17.0.0' });
    expect(ws.has('.wheelpack')).to.equal(false);
  });

  it('keeps every kind of spec as npm takes it', async () => {
    const specs = {
      a: '0.3.6alpha',
      b: 'latest',
      c: '1 || 2',
      d: 'npm:e@^1',
      f: 'git+https://example.org/f.git#v1',
      g: 'owner/g',
    };
    const ws = new Workspace().install(
      native('top', wants({ ...specs, h: 'file:../h' }), ['base']),
      native('base', wants(specs)),
    );
    expect((await view(ws)).dependencies).to.deep.equal({ ...specs, h: `file:${ws.venv()}/h` });
  });

  it('merges peers, optional dependencies and overrides of native packages, and honours the flags', async () => {
    const base = {
      peerDependencies: { p: '^1.0.0' },
      optionalDependencies: { o: '1' },
      overrides: { x: { y: '2' } },
      devDependencies: { d: '1' },
      scripts: { lost: '' },
    };
    const ws = new Workspace().install(
      native('top', { ...wants({ t: '1' }), license: 'MIT', wheelpack: {} }, ['base']),
      native('base', base),
    );
    const { scripts: _scripts, ...merged } = base;
    expect(await view(ws, '--development')).to.deep.equal({
      name: 'top',
      license: 'MIT',
      dependencies: { t: '1' },
      ...merged,
    });
    expect((await view(ws, '--production')).devDependencies).to.deep.equal({});
    expect(await view(ws, '--explicit')).to.deep.equal({
      name: 'top',
      license: 'MIT',
      dependencies: { t: '1' },
      devDependencies: {},
    });
    ws.install(native('top', wants({ p: '^2.0.0' }), ['base']));
    expect((await view(ws)).dependencies).to.deep.equal({ p: '^2.0.0' });
  });

  describe('where we differ from calmjs', () => {
    const dependenciesOf = async (...distributions) =>
      (await view(new Workspace().install(...distributions))).dependencies;

    it('a package overrides what it depends on, whatever the order of the walk', async () => {
      expect(
        await dependenciesOf(
          legacy('top', undefined, ['l', 'z']),
          legacy('l', wants({ x: '1' }), ['z']),
          legacy('z', wants({ x: '2' })),
        ),
      ).to.deep.equal({ x: '1' });
    });
    it('compatible ranges of unrelated packages are narrowed', async () => {
      expect(
        await dependenciesOf(
          legacy('top', undefined, ['a', 'b']),
          legacy('a', wants({ x: '~1.4.0' })),
          legacy('b', wants({ x: '^1.0.0' })),
        ),
      ).to.deep.equal({ x: '~1.4.0' });
    });
    it('nulls never leak out, nor remove what an unrelated package needs', async () => {
      expect(
        await dependenciesOf(
          legacy('top', undefined, ['a', 'b']),
          legacy('a', wants({ y: '1' })),
          legacy('b', wants({ x: null, y: null }), ['c']),
          legacy('c', wants({ x: '1' })),
        ),
      ).to.deep.equal({ y: '1' });
    });
    it("calmjs's own npm dependencies are left out", async () => {
      expect(
        await dependenciesOf(
          legacy('top', wants({ x: '1' }), ['calmjs.dev']),
          legacy('calmjs.dev', wants({ karma: '1' })),
        ),
      ).to.deep.equal({ x: '1' });
    });
    it('a pin of webpack or karma is not installed', async () => {
      const ws = new Workspace().install(legacy('top', { devDependencies: { webpack: '~2.6.0', karma: '~1.3.0' } }));
      expect((await ws.ok('bundle --package top')).stdout).to.contain('no npm packages');
    });
    it('an unknown package and invalid JSON are failures', async () => {
      const ws = new Workspace().install(
        calmjsWheel('top', { 'a.js': '' }, { metadata: { 'package.json': '{\n"dependencies": {},\n}' } }),
      );
      expect(await ws.fails('npm-manifest --view --package top')).to.match(/package\.json:2:19\n.*trailing comma/);
      expect(await ws.fails('npm-manifest --view --package nope')).to.contain('not installed');
    });
  });

  it('--init refuses to change a different package.json, and shows the difference', async () => {
    const ws = new Workspace().install(native('top', wants({ a: '2' })));
    const init = 'npm-manifest --init --package top';
    await ws.ok(init);
    await ws.ok(init);
    const mine = { private: true, dependencies: { a: '1', mine: '1' } };
    ws.write({ 'package.json': mine });
    expect(await ws.fails(init)).to.match(/- +"a": "1"[^]*\+ +"a": "2"[^]*--merge/);
    expect(ws.json('package.json')).to.deep.equal(mine);
    await ws.ok(`${init} --merge`);
    expect(ws.json('package.json')).to.deep.equal({
      name: 'top',
      private: true,
      dependencies: { a: '2', mine: '1' },
      devDependencies: {},
    });
    await ws.ok(`${init} --overwrite`);
    expect(ws.json('package.json')).to.deep.equal({ name: 'top', dependencies: { a: '2' }, devDependencies: {} });
  });
});

describe('installing npm dependencies [full]', () => {
  const shop = (manifest: object, code = '') => project('shop', { 'a.js': code, 'package.json': manifest });
  const installed = (ws: Workspace, name: string) => ws.json(`.wheelpack/node_modules/${name}/package.json`).version;

  for (const manager of ['npm', 'yarn', 'pnpm']) {
    it(`${manager}: a dev dependency, an alias to an indirect one, and an override all build, repeatably`, async () => {
      const manifest = {
        devDependencies: { 'is-odd': '3.0.1' },
        overrides: { 'is-number': '7.0.0' },
        wheelpack: { aliases: { number: 'is-number/index.js' } },
      };
      const ws = new Workspace(shop(manifest, "module.exports = [require('is-odd')(3), require('number')('x')];"));
      fs.mkdirSync(ws.path('node_modules/.bin'), { recursive: true });
      if (manager !== 'npm') {
        fs.symlinkSync(path.join(ROOT, 'node_modules/.bin', manager), ws.path('node_modules/.bin', manager));
      }
      await ws.ok(`artifact --package-manager ${manager}`);
      expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a')")).to.deep.equal([true, false]);
      expect((await ws.ok(`npm-manifest --package-manager ${manager}`)).stdout).to.contain('up to date');
      if (manager === 'npm') {
        expect((await ws.ok('explain is-number')).stdout).to.match(/locked at 7\.0\.0\n +required by: +is-odd/);
      }
      ws.remove('.wheelpack');
      await ws.ok(`npm-manifest --frozen --package-manager ${manager}`);
      expect([installed(ws, 'is-number'), ws.has('package.json')]).to.deep.equal(['7.0.0', false]);
    });
  }

  it('the lock keeps versions, and --frozen refuses to change it', async () => {
    const ws = new Workspace(shop(wants({ ms: '2.1.1' })));
    expect(await ws.fails('npm-manifest --frozen')).to.contain('Nothing is locked');
    await ws.ok('npm-manifest');
    const lock = ws.read('wheelpack-lock.json');
    expect(lock)
      .to.match(/^{\n {2}"version": 1,/)
      .and.not.contain('https:');
    ws.write(shop(wants({ ms: '^2.1.1' }))).remove('.wheelpack');
    expect(await ws.fails('npm-manifest --frozen')).to.contain('ms: locked 2.1.1, wanted ^2.1.1');
    expect(ws.read('wheelpack-lock.json')).to.equal(lock);
    await ws.ok('npm-manifest');
    ws.remove('.wheelpack');
    await ws.ok('npm-manifest --frozen');
    expect(installed(ws, 'ms')).to.equal('2.1.1');
    ws.remove('.wheelpack/node_modules/ms');
    await ws.ok('npm-manifest');
    expect(installed(ws, 'ms')).to.equal('2.1.1');
  });

  it('mends a damaged file before a build reads it, and leaves it while the build is up to date [full]', async () => {
    const ws = new Workspace(shop(wants({ ms: '2.1.1' }), 'module.exports = 0;'));
    await ws.ok('bundle');
    ws.write({ '.wheelpack/node_modules/ms/index.js': 'module.exports = () => 0;' });
    expect((await ws.ok('bundle')).stdout).to.include('shop.js, up to date');
    ws.write(shop(wants({ ms: '2.1.1' }), "module.exports = require('ms')('2s');"));
    await ws.ok('bundle');
    expect(ws.evaluate('.wheelpack/bundle/shop.js', "__calmjs__.require('shop/a')")).to.equal(2000);
  });

  it("installs nothing if the project's node_modules will do", async () => {
    const ws = new Workspace({
      ...shop(wants({ mine: '^1.0.0' }), "module.exports = require('mine');"),
      'node_modules/mine/package.json': { name: 'mine', version: '1.2.0' },
      'node_modules/mine/index.js': 'module.exports = 5;',
    });
    await ws.ok('artifact --frozen');
    expect([
      ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a')"),
      ws.has('.wheelpack/node_modules'),
    ]).to.deep.equal([5, false]);
  });

  it('runs install scripts only with --allow-scripts, and never those of a Python package', async () => {
    const ws = new Workspace();
    const touch = (name: string) => ({ postinstall: `touch ${ws.path(name)}` });
    ws.write({
      ...shop({ ...wants({ local: 'file:../../local' }), scripts: touch('ours') }),
      'local/package.json': { name: 'local', version: '1.0.0', scripts: touch('ran') },
    });
    await ws.ok('npm-manifest');
    expect(ws.has('ran')).to.equal(false);
    await ws.ok('npm-manifest --allow-scripts');
    expect([ws.has('ran'), ws.has('ours')]).to.deep.equal([true, false]);
  });

  it('installs a peer, unless it is optional', async () => {
    const ws = new Workspace(
      shop({
        peerDependencies: { ms: '2.1.3', 'is-odd': '*' },
        peerDependenciesMeta: { 'is-odd': { optional: true } },
      }),
    );
    await ws.ok('npm-manifest');
    expect([installed(ws, 'ms'), ws.has('.wheelpack/node_modules/is-odd')]).to.deep.equal(['2.1.3', false]);
  });

  it('recovers from a kill in the middle of an install', async () => {
    const ws = new Workspace(shop(wants({ lodash: '4.17.21' }), "module.exports = require('lodash/zip')([1], [2]);"));
    const run = ws.start('npm-manifest');
    await until(() => ws.has('.wheelpack/node_modules/lodash'));
    run.child.kill('SIGKILL');
    await until(() => processesWith(ws.root).length === 0);
    await ws.ok('artifact');
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a')")).to.deep.equal([[1, 2]]);
  });

  it('notices an edit in a local dependency', async () => {
    const ws = new Workspace({
      ...shop(wants({ local: 'file:../../local' }), "module.exports = require('local');"),
      'local/package.json': { name: 'local', version: '1.0.0' },
    });
    for (const n of [1, 2]) {
      await ws.write({ 'local/index.js': `module.exports = ${n};` }).ok('artifact');
      expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a')")).to.equal(n);
    }
    expect((await ws.ok('npm-manifest')).stdout).to.contain('up to date');
  });

  it('fails on a version that does not exist, naming who asked for it', async () => {
    expect(await new Workspace(shop(wants({ ms: '^999.0.0' }))).fails('bundle')).to.match(
      /npm install failed[^]*"ms" is asked for by:\n +shop +wants \^999/,
    );
  });

  it("says so when the project's registry cannot be reached, and recovers", async () => {
    const registry = net.createServer((socket) => socket.resetAndDestroy());
    await new Promise<void>((resolve) => registry.listen(0, '127.0.0.1', resolve));
    const ws = new Workspace({
      ...shop(wants({ ms: '2.1.3' })),
      '.npmrc': `registry=http://127.0.0.1:${(registry.address() as net.AddressInfo).port}/`,
    });
    expect(await ws.fails('bundle').finally(() => registry.close())).to.contain('The npm registry cannot be reached');
    ws.remove('.npmrc');
    await ws.ok('bundle');
  });
});

describe('explain', () => {
  let ws: Workspace;
  before(() => {
    ws = new Workspace().install(
      wheel(
        'top',
        { 'main.js': "require('base/util');", 'package.json': wants({ jquery: '^3.7.0' }) },
        { requires: ['base'] },
      ),
      wheel(
        'base',
        {
          'util.js': "require('jquery');",
          'x.js': "require('./util');",
          'package.json': { ...wants({ jquery: '^2.0.0' }), wheelpack: { aliases: { $: 'jquery/dist/jquery.js' } } },
        },
        { requires: ['plain'] },
      ),
      wheel('plain', {}, { entryPoints: '' }),
    );
  });
  const explain = async (name: string) => (await ws.ok(`explain ${name} --package top`)).stdout;

  it('shows the tree, with what each package contributes', async () => {
    expect(await explain('')).to.match(
      /top 1\.0: 1 module, npm jquery\n└─ base 1\.0: 2 modules, npm jquery, aliases \$\n {3}└─ plain 1\.0\n/,
    );
  });
  it('shows who asked for an npm package, and who won', async () => {
    expect(await explain('jquery')).to.match(
      /base +wants \^2\.0\.0 +\(top > base\), overridden\n +top +wants \^3\.7\.0 +\(top\)\n[^]*base\/util/,
    );
  });
  it('shows where a module is, and who imports it', async () => {
    expect(await explain('base/util')).to.match(/base\/util\.js[^]*top > base[^]*base\/x, top\/main/);
  });
  it('shows why a Python package is there', async () => {
    expect(await explain('Plain')).to.match(/plain 1\.0[^]*top > base > plain/);
    expect(await ws.fails('explain jqeury --package top')).to.contain('Did you mean jquery?');
    expect(ws.has('.wheelpack')).to.equal(false);
  });
});
