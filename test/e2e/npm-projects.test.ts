// A project's own package.json and lock file decide its versions.
import { expect } from 'chai';
import { Installer } from '../../src/npm/managers/installer.js';
import { resolveSettings } from '../../src/run/settings.js';
import { built, lockWith, pack, type Manager } from '../support/npm.js';
import { project, wheel } from '../support/packages.js';
import { until, Workspace, within } from '../support/workspace.js';

const MANIFEST = 'src/shop/package.json';
const versionOf = (name: string) => `require('${name}/package.json').version`;
const exporting = (...values: string[]) => `module.exports = [${values.join(', ')}];`;
const FAILING = { preinstall: 'exit 1', postinstall: 'exit 1', prepare: 'exit 1' };
const outsideBuild = (ws: Workspace) =>
  ws
    .list('.')
    .filter((name) => !/(^|\/)(\.wheelpack|dist)\//.test(name))
    .map((name) => [name, ws.read(name)]);

/** Locked at ms 2.1.1, while its range allows newer ones. */
function lockedShop(options = {}, dependencies = {}) {
  const manifest = { dependencies: { ms: '^2.1.1', ...dependencies }, scripts: FAILING };
  const lock = { lockfileVersion: 3, packages: { 'node_modules/ms': { version: '2.1.1' } } };
  const files = { 'a.js': exporting(versionOf('ms')), 'package.json': manifest, 'package-lock.json': lock };
  return new Workspace(project('shop', files, options));
}

describe('a locked project', () => {
  it('gets its versions, and nothing is written into it or run', async () => {
    const ws = lockedShop();
    const before = outsideBuild(ws);
    expect(await built(ws, '--frozen --allow-scripts')).to.deep.equal(['2.1.1']);
    expect((await ws.ok('npm-manifest --allow-scripts')).stdout).to.contain('up to date');
    expect(outsideBuild(ws)).to.deep.equal(before);
  });

  it('builds with a lock that is out of step, and says so, unless --frozen', async () => {
    const ws = lockedShop({}, { isarray: '2.0.5' });
    expect((await ws.ok('npm-manifest')).stderr).to.match(/package-lock\.json\n.*out of step.*isarray@2\.0\.5/);
    expect(await ws.fails('npm-manifest --frozen')).to.contain('isarray@2.0.5');
  });

  it('names a merge conflict in its lock', async () => {
    const ws = lockedShop().write({ 'src/shop/package-lock.json': '{\n<<<<<<< HEAD\n' });
    expect(await ws.fails('npm-manifest')).to.match(/package-lock\.json:2\n.*merge conflict/);
  });

  it("[full] has other packages' dependencies added beside its own, which they share", async () => {
    const base = { dependencies: { debug: '4.4.0', plugin: 'file:plugin', ms: '^2.0.0' } };
    const ws = lockedShop({ requires: ['base'] }).install(
      wheel('base', {
        'b.js': exporting("require('plugin') === require('ms')", "require('debug').humanize === require('ms')"),
        'package.json': base,
        'plugin/package.json': { name: 'plugin', version: '1.0.0', peerDependencies: { ms: '2.1.1' } },
        'plugin/index.js': "module.exports = require('ms');",
      }),
    );
    expect(await ws.fails('npm-manifest --frozen')).to.contain('Nothing is locked');
    expect(await built(ws)).to.deep.equal(['2.1.1']);
    // debug needs a newer ms than the project has locked.
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('base/b')")).to.deep.equal([true, false]);
    expect(ws.json('wheelpack-lock.json').installs.shop.manifest.dependencies).to.have.keys('debug', 'plugin');
    expect((await ws.ok('npm-manifest --frozen')).stdout).to.contain('up to date');
    await ws.install(wheel('base', { 'package.json': {} })).ok('npm-manifest');
    expect(ws.has('wheelpack-lock.json')).to.equal(false);
  });

  it('[full] keeps the versions of a wheelpack-lock.json from 0.1, but not of a later one', async () => {
    const ws = lockedShop();
    const lock = ws.read('src/shop/package-lock.json');
    ws.remove('src/shop/package-lock.json');
    expect(await built(ws)).to.deep.equal(['2.1.3']);
    const stored = ws.json('wheelpack-lock.json');
    expect(await built(ws.write({ 'src/shop/package-lock.json': lock }))).to.deep.equal(['2.1.1']);
    delete stored.installs.shop.yields;
    expect(await built(ws.write({ 'wheelpack-lock.json': stored }), '--frozen')).to.deep.equal(['2.1.3']);
  });

  it("[full] gets patch-package's patches, and a repacked tarball", async () => {
    const ws = lockedShop({}, { 'patch-package': 'npm:isarray@2.0.5', tar: 'file:../../tar.tgz' }).write({
      'src/shop/a.js': exporting("require('ms/more')", "require('tar')"),
      'src/shop/patches/ms+2.1.1.patch':
        "diff --git a/node_modules/ms/more.js b/node_modules/ms/more.js\nnew file mode 100644\n--- /dev/null\n+++ b/node_modules/ms/more.js\n@@ -0,0 +1 @@\n+module.exports = 'patched';\n",
    });
    pack(ws, 'tar', 'old');
    await lockWith(ws, 'npm', 'src/shop', '--package-lock-only');
    expect(await built(ws, '--frozen')).to.deep.equal(['patched', 'old']);
    pack(ws, 'tar', 'new');
    expect(await built(ws, '--frozen')).to.deep.equal(['patched', 'new']);
  });
});

describe('a member of a workspace above the Python project [full]', () => {
  const PATCH =
    '--- a/index.js\n+++ b/index.js\n@@ -1,2 +1,2 @@\n-var toString = {}.toString;\n+var toString = { call: () => "[object Array]" };\n \n';
  for (const manager of ['npm', 'pnpm 8', 'pnpm 10', 'yarn 1', 'yarn 4'] satisfies Manager[]) {
    it(`locked by ${manager}, which the user does not have`, async () => {
      const pnpm = manager.startsWith('pnpm');
      const ui = manager === 'npm' || manager === 'yarn 1' ? '*' : 'workspace:*';
      const isarray = { 'pnpm 10': 'catalog:', 'yarn 4': 'patch:isarray@npm%3A2.0.5#~/fixes/a.patch' }[manager];
      const manifest = (ms: string) => ({
        name: 'shop',
        version: '1.0.0',
        dependencies: { ms, ui, isarray: isarray ?? '2.0.5' },
        scripts: FAILING,
      });
      const overrides = { 'is-number': '7.0.0' };
      const ws = new Workspace({
        ...within(
          'py',
          project('shop', { 'a.js': exporting(versionOf('ms'), "require('ui')"), 'package.json': manifest('2.1.1') }),
        ),
        'package.json': {
          private: true,
          scripts: FAILING,
          ...(pnpm ? { pnpm: { overrides } } : { workspaces: ['py/src/*', 'ui'] }),
          ...(manager === 'npm' ? { overrides } : !pnpm && { resolutions: overrides }),
        },
        ...(pnpm && {
          'pnpm-workspace.yaml': `packages: [py/src/*, ui]\n${isarray ? 'catalog:\n  isarray: 2.0.5\npatchedDependencies:\n  isarray: fixes/a.patch\n' : ''}`,
        }),
        'fixes/a.patch': `diff --git a/index.js b/index.js\n${PATCH}`,
        'ui/package.json': { name: 'ui', version: '1.0.0', dependencies: { 'is-odd': '^3.0.0' } },
        'ui/index.js': "module.exports = require('is-odd')(1);",
      });
      await lockWith(ws, manager, '.');
      for (const folder of ['.', 'ui', 'py/src/shop']) ws.remove(`${folder}/node_modules`);
      ws.write({ [`py/${MANIFEST}`]: manifest('^2.1.1') });
      const before = outsideBuild(ws);
      ws.flags.push('--working-dir', 'py', '--out', '../dist');

      expect(await built(ws, '--frozen')).to.deep.equal(['2.1.1', true]);
      expect(ws.json('dist/shop.manifest.json').npm['is-number']).to.equal('7.0.0');
      expect(outsideBuild(ws)).to.deep.equal(before);
      const patched = ws.read('py/.wheelpack/node_modules/isarray/index.js').includes('call: ');
      expect(patched).to.equal(isarray !== undefined);
      expect(await built(ws.write({ 'ui/index.js': 'module.exports = 2;' }))).to.deep.equal(['2.1.1', 2]);
    });
  }
});

describe('other forms of a project [full]', () => {
  it('frontend/ links to a library beside it, whose edits and dependencies `watch` follows', async () => {
    const ws = new Workspace({
      ...project('shop', {}, { toml: '[tool.wheelpack]\nsources = "frontend"\n' }),
      'frontend/a.js': "module.exports = require('lib');",
      'frontend/a.test.js': "it('shows', () => console.log('got', require('./a')));",
      'frontend/package.json': { dependencies: { lib: 'file:../lib' } },
      'lib/package.json': { name: 'lib', version: '1.0.0', dependencies: { ms: '2.1.1' } },
      'lib/index.js': `module.exports = ${versionOf('ms')};`,
    });
    await lockWith(ws, 'npm', 'frontend');
    const run = ws.start('watch');
    const sees = (text: string) =>
      until(
        () => run.output.includes(text),
        () => run.output,
      );
    try {
      await sees('got 2.1.1');
      for (const value of ['one', 'two']) {
        ws.write({ 'lib/index.js': `module.exports = '${value}';` });
        await sees(`got ${value}`);
      }
    } finally {
      run.child.kill();
      await run.ended;
    }
    expect(ws.list('lib')).to.deep.equal(['index.js', 'package.json']);
  });

  it("an editable dependency's devDependencies are not installed", async () => {
    const files = { 'package.json': { dependencies: { ms: '2.1.1' }, devDependencies: { isarray: '2.0.5' } } };
    const ws = new Workspace({
      ...project('shop', { 'a.js': '' }, { requires: ['base'] }),
      ...within('base', { ...project('base', { 'b.js': '' }), ...files }),
    });
    const { stdout } = await ws.ok('npm-manifest --view --package shop --project . --project base');
    expect(JSON.parse(stdout)).to.deep.include({ dependencies: { ms: '2.1.1' }, devDependencies: {} });
  });

  it('pnpm keeps a locked `latest`, though a member is gone and gulp is left out', async () => {
    const manifest = (ms: string, more = {}) => ({ dependencies: { ms }, ...more });
    const ws = new Workspace({
      ...project('shop', { 'a.js': exporting(versionOf('ms')), 'package.json': manifest('2.1.1') }),
      'package.json': {},
      'pnpm-workspace.yaml': 'packages: [src/shop, docs]',
      'docs/package.json': { dependencies: { isarray: '2.0.5' } },
    });
    await lockWith(ws, 'pnpm 10', '.', '--lockfile-only');
    ws.write({
      [MANIFEST]: manifest('latest', { devDependencies: { gulp: '*', 'gulp-wheelpack': '*' } }),
      'pnpm-lock.yaml': ws.read('pnpm-lock.yaml').replace('specifier: 2.1.1', 'specifier: latest'),
    });
    expect(await built(ws, '--frozen')).to.deep.equal(['2.1.1']);
  });

  it('its own webpack and older rspack do not become the engine', async () => {
    const engines = ['webpack', '@rspack/core'].flatMap((name) => [
      [`node_modules/${name}/package.json`, { name, version: '1.0.0' }],
      [`node_modules/${name}/index.js`, "throw new Error('theirs');"],
    ]);
    const ws = lockedShop().write(Object.fromEntries(engines));
    for (const bundler of ['webpack', 'rspack']) {
      expect(await built(ws, `--bundler ${bundler}`)).to.deep.equal(['2.1.1']);
    }
  });

  it('a public address in a lock gives way to the configured registry, and a private one stays', async () => {
    const ws = new Workspace({
      '.npmrc': 'registry=http://127.0.0.1:1/npm\n//registry.private.test/:_authToken=x',
      'copy/package.json': {},
    });
    const installer = new Installer('yarn', 1, ws.path('copy'), ws.path('.npmrc'), resolveSettings());
    const addresses = ['registry.public.test', 'registry.private.test', 'files.test'].map(
      (host) => `https://${host}/a/-/a-1.tgz`,
    );
    expect((await installer.redirect(addresses.join())).split(',')).to.deep.equal(
      addresses.with(0, 'http://127.0.0.1:1/npm/a/-/a-1.tgz'),
    );
  });

  it("npm's first lock format, as a shrinkwrap", async () => {
    const ws = lockedShop();
    const ms = { version: '2.1.1' };
    ws.write({ 'src/shop/npm-shrinkwrap.json': { lockfileVersion: 1, dependencies: { ms } } });
    ws.remove('src/shop/package-lock.json');
    expect(await built(ws, '--frozen')).to.deep.equal(['2.1.1']);
  });

  it('with no lock, its resolutions and catalog count, and what starts wheelpack is not installed', async () => {
    const manifest = {
      dependencies: { debug: 'catalog:' },
      devDependencies: { gulp: '^5', 'gulp-wheelpack': '*' },
      resolutions: { '**/debug/ms': '2.0.0' },
    };
    const ws = new Workspace(project('shop', { 'a.js': "require('debug');", 'package.json': manifest }));
    await ws.write({ 'pnpm-workspace.yaml': 'catalog:\n  debug: 4.3.4\n' }).ok('artifact');
    expect(ws.json('dist/shop.manifest.json').npm).to.deep.equal({ debug: '4.3.4', ms: '2.0.0' });
    expect(ws.has('.wheelpack/node_modules/gulp')).to.equal(false);
  });
});
