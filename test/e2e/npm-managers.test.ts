// Local dependencies, overrides and install scripts mean the same under every package manager.
import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'chai';
import { built, pack, use, type Manager } from '../support/npm.js';
import { project } from '../support/packages.js';
import { processesWith, until, Workspace } from '../support/workspace.js';

const shop = (manifest: object, code = '') => project('shop', { 'a.js': code, 'package.json': manifest });
const local = (name: string, code: string, manifest = {}) => ({
  [`libs/${name}/package.json`]: { name, version: '1.0.0', ...manifest },
  [`libs/${name}/index.js`]: `module.exports = ${code};`,
});
const versionOf = (name: string) => `require('${name}/package.json').version`;

for (const manager of ['npm 10', 'npm 12', 'pnpm 10', 'pnpm 11', 'pnpm 12', 'yarn 1'] satisfies Manager[]) {
  describe(`under ${manager} [full]`, () => {
    const start = (files) => {
      const ws = new Workspace(files);
      ws.flags.push('--package-manager', use(ws, manager));
      return ws;
    };

    it('every change in a local dependency is bundled, and its scripts run only when allowed', async () => {
      const scripts = { postinstall: 'node build.js', prepare: 'exit 1' };
      const ws = start({
        ...shop(
          {
            dependencies: { a: 'link:../../libs/a', tar: '..\\..\\tar.tgz', 'is-odd': '3.0.1' },
            overrides: { 'is-number': 'file:../../libs/number' },
          },
          "module.exports = [require('a'), require('tar'), require('is-odd')(3)];",
        ),
        'package.json': { workspaces: ['libs/*'] },
        ...local('a', "require('b')", { dependencies: { b: 'workspace:*' } }),
        ...local('b', "'b1'", { scripts }),
        'libs/b/build.js': `require('fs').writeFileSync('index.js', "module.exports = 'built';");`,
        ...local('number', '() => true', { name: 'is-number' }),
      });
      pack(ws, 'tar', 't1');
      expect(await built(ws)).to.deep.equal(['b1', 't1', true]);
      expect(ws.read('wheelpack-lock.json')).not.to.contain(ws.root);
      pack(ws, 'tar', 't2');
      ws.write(local('a', `require('b') + ${versionOf('ms')}`, { dependencies: { b: '../b', ms: '2.1.1' } }));
      expect(await built(ws, '--allow-scripts')).to.deep.equal(['built2.1.1', 't2', true]);
      expect(ws.read('libs/b/index.js')).to.contain('b1');
    });

    it('every form of override holds, also when it is added to a lock', async () => {
      const dependencies = { debug: '4.3.4', 'is-odd': '3.0.1', 'is-even': '1.0.0', 'kind-of': '6.0.3' };
      const ws = start(shop({ dependencies }));
      await ws.ok('npm-manifest');
      const overrides = {
        debug: { '.': '4.3.1', ms: '2.0.0' },
        'is-number@^6': '7.0.0',
        'is-number@^3': '7.0.0',
        'is-even': { 'is-odd': '$is-odd' },
        'kind-of': 'npm:isarray@2.0.5',
      };
      await ws.write(shop({ dependencies, overrides })).ok('npm-manifest');
      const installed = ws
        .list('.wheelpack/node_modules')
        .filter((name) => /(^|node_modules\/)[^/.]+\/package\.json$/.test(name) && name.split('/').length % 2 === 0)
        .map((name) => ws.json(`.wheelpack/node_modules/${name}`))
        .map(({ name, version }) => `${name}@${version}`);
      expect([...new Set(installed)].sort().join(' ')).to.equal(
        'debug@4.3.1 is-even@1.0.0 is-number@7.0.0 is-odd@3.0.1 isarray@2.0.5 ms@2.0.0',
      );
    });
  });
}

describe('what a manager cannot do is refused [full]', () => {
  for (const [manager, overrides, said] of [
    ['pnpm 10', { 'is-even': { 'is-number': '7.0.0' } }, 'is-odd gets is-number 3.0.0, but 7.0.0 is what the override'],
    ['yarn 1', { 'is-number@^6': '7.0.0' }, 'is-odd gets is-number 7.0.0, but ^3.0.0 is asked for'],
  ] as const) {
    it(`${manager}: ${JSON.stringify(overrides)}, which npm then installs`, async () => {
      const ws = new Workspace(shop({ dependencies: { 'is-even': '1.0.0' }, overrides }));
      expect(await ws.fails(`npm-manifest --package-manager ${use(ws, manager)}`))
        .to.contain(said)
        .and.contain('--package-manager npm');
      await ws.ok('npm-manifest --package-manager npm');
    });
  }

  it('npm 12: a URL, until the hint is followed', async () => {
    const ws = new Workspace();
    pack(ws, 'far', 'here');
    const server = http.createServer((_request, response) => response.end(ws.bytes('far.tgz')));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    try {
      const far = `http://127.0.0.1:${(server.address() as AddressInfo).port}/far.tgz`;
      use(ws.write(shop({ dependencies: { far } }, "module.exports = require('far');")), 'npm 12');
      const [, line] = /add the line (\S+) to your project's \.npmrc/.exec(await ws.fails('npm-manifest')) ?? [];
      expect(await built(ws.write({ '.npmrc': line }))).to.equal('here');
    } finally {
      server.close();
    }
  });
});

describe('a local dependency [full]', () => {
  it('is refused by name if it leads nowhere, as is an override that refers to nothing', async () => {
    const said = (manifest: object) => new Workspace(shop(manifest)).fails('npm-manifest');
    expect(await said({ dependencies: { a: './gone' } })).to.match(
      /package\.json\n.*"a" points to .*gone, which does not/,
    );
    expect(await said({ dependencies: { a: 'workspace:*' } })).to.contain('no workspace at or above');
    expect(await said({ dependencies: { a: '1' }, overrides: { b: '$c' } })).to.contain('"c" is not among');
  });

  it('may change under --frozen, but not come to need what is not locked', async () => {
    const ws = new Workspace({
      ...shop({ dependencies: { a: '../../libs/a' } }, "module.exports = require('a');"),
      ...local('a', "require('./x')"),
      'libs/a/x.js': 'module.exports = 1;',
    });
    await ws.ok('npm-manifest');
    const lock = ws.read('wheelpack-lock.json');
    ws.write({ 'libs/a/x/index.js': "module.exports = require('../package.json');" }).remove('libs/a/x.js');
    expect(await built(ws, '--frozen')).to.deep.equal({ name: 'a', version: '1.0.0' });
    ws.write(local('a', '2', { dependencies: { ms: '2.1.1' } }));
    expect(await ws.fails('npm-manifest --frozen')).to.contain('ms@2.1.1: not locked');
    expect(ws.read('wheelpack-lock.json')).to.equal(lock);
  });
});

describe('the build folder [full]', () => {
  for (const manager of ['npm', 'pnpm 10', 'yarn 1'] as const) {
    it(`${manager}${manager === 'npm' ? '' : ''}: a truncated file of an indirect package is repaired`, async () => {
      const ws = new Workspace(shop({ dependencies: { 'is-odd': '2.0.0' } }));
      const run = `npm-manifest --package-manager ${use(ws, manager)}`;
      const file = '.wheelpack/node_modules/is-number/index.js';
      await ws.ok(run);
      const whole = ws.read(file);
      ws.remove(file);
      ws.write({ [file]: whole.slice(0, 50) });
      await ws.ok(run);
      expect(ws.read(file)).to.equal(whole);
    });
  }

  it('a missing indirect package is repaired, even if our record went with it', async () => {
    const ws = new Workspace(shop({ dependencies: { 'is-odd': '2.0.0' } }));
    await ws.ok('npm-manifest');
    for (const name of [
      '.wheelpack/node_modules/is-number',
      '.wheelpack/node_modules/.wheelpack-stamp',
      'wheelpack-lock.json',
    ]) {
      ws.remove(name);
    }
    await ws.ok('npm-manifest');
    expect(ws.has('.wheelpack/node_modules/is-number/index.js')).to.equal(true);
  });

  it('keeps no .npmrc after a kill', async () => {
    const registry = http.createServer();
    await new Promise<void>((resolve) => registry.listen(0, '127.0.0.1', resolve));
    const ws = new Workspace({
      ...shop({ dependencies: { ms: '2.1.3' } }),
      '.npmrc': `registry=http://127.0.0.1:${(registry.address() as AddressInfo).port}/`,
    });
    const run = ws.start('npm-manifest');
    await until(() => ws.has('.wheelpack/.npmrc'));
    run.child.kill('SIGKILL');
    await until(() => processesWith(ws.root).length === 0).finally(() => registry.close());
    expect(fs.readdirSync(ws.path('.wheelpack'))).not.to.include('.npmrc');
  });
});
