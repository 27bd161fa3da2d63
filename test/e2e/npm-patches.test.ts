// Patches apply however the project applies them, with a lock file or without.
import { expect } from 'chai';
import { built, lockWith, use } from '../support/npm.js';
import { project } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

const MARK = "require('ms').mark ?? 'unpatched'";
const shop = (manifest: object, files = {}, code = MARK) =>
  new Workspace({
    ...project('shop', { 'a.js': `module.exports = ${code};` }),
    'package.json': { dependencies: { ms: '2.1.3' }, ...manifest },
    ...files,
  });
/** Fits ms 2.1.2 and 2.1.3. */
const marking = (mark: string, folder = '') =>
  `diff --git a/${folder}index.js b/${folder}index.js\n--- a/${folder}index.js\n+++ b/${folder}index.js\n` +
  `@@ -38,2 +38,3 @@\n };\n+module.exports.mark = '${mark}';\n \n`;
const IN_MS = 'node_modules/ms/';

describe('patches', () => {
  it('that a script applies in another way are refused, as is one that is missing', async () => {
    const scripts = { postinstall: 'npm run fix', fix: 'patch -p1 -i fixes/ms.patch' };
    expect(await shop({ scripts }).fails('npm-manifest')).to.match(/package\.json\n.*"fix" patches npm packages/);
    const gone = shop({ pnpm: { patchedDependencies: { ms: 'gone.patch' } } });
    expect(await gone.fails('npm-manifest')).to.match(/gone\.patch\n.*does not exist/);
  });

  it("of patch-package's apply with no lock: from its folder, in sequence, nested, and renaming [full]", async () => {
    const ws = shop(
      {
        dependencies: { ms: '2.1.3', debug: '4.3.4' },
        scripts: { postinstall: 'npx patch-package --patch-dir fixes' },
      },
      {
        'fixes/ms+2.1.3+001+mark.patch': marking('top', IN_MS),
        'fixes/ms+2.1.3+002+move.patch': `diff --git a/${IN_MS}index.js b/${IN_MS}moved.js\nrename from ${IN_MS}index.js\nrename to ${IN_MS}moved.js\n`,
        'fixes/debug++ms+2.1.2.patch': marking('nested', `node_modules/debug/${IN_MS}`),
        'fixes/absent+1.0.0.dev.patch': marking('', 'node_modules/absent/'),
      },
      "[require('ms/moved.js').mark, require('debug').humanize.mark]",
    );
    expect(await built(ws)).to.deep.equal(['top', 'nested']);
    ws.write({ 'fixes/debug++ms+2.1.2.patch': marking('', `node_modules/debug/${IN_MS}`).replace(' };', ' other') });
    expect(await ws.fails('npm-manifest')).to.match(/debug\+\+ms\+2\.1\.2\.patch\n.*does not fit ms 2\.1\.2/);
  });

  it("leave pnpm's store as it was, and go when they are removed [full]", async () => {
    const ws = shop({ pnpm: { patchedDependencies: { 'ms@2.1.3': 'ms.patch' } } }, { 'ms.patch': marking('pnpm') });
    ws.flags.push('--package-manager', use(ws, 'pnpm 10'));
    ws.write({ '.npmrc': `store-dir=${ws.path('../store')}\npackage-import-method=hardlink` });
    expect(await built(ws)).to.equal('pnpm');
    const stored = ws.list('../store').filter((name) => name.includes('/files/'));
    const sources = stored
      .map((name) => ws.read(`../store/${name}`))
      .filter((text) => text.includes('function fmtShort'));
    expect(sources.map((text) => text.includes('exports.mark'))).to.deep.equal([false]);
    expect(await built(ws.write({ 'package.json': { dependencies: { ms: '2.1.3' } } }))).to.equal('unpatched');
  });

  it("of yarn's apply with no lock [full]", async () => {
    const ms = 'patch:ms@npm%3A2.1.3#~/.yarn/patches/ms.patch';
    const ws = shop({ dependencies: { ms } }, { '.yarn/patches/ms.patch': marking('yarn') });
    expect(await built(ws)).to.equal('yarn');
  });

  it("of npm 12's apply under an npm that does not know them [full]", async () => {
    const added = "--- /dev/null\n+++ b/more.js\n@@ -0,0 +1 @@\n+module.exports = 'more';\n";
    const ws = shop(
      { patchedDependencies: { 'ms@2.1.3': 'patches/ms.patch' } },
      { 'patches/ms.patch': marking('npm').replace(/^diff.*\n/, '') + added },
      `[${MARK}, require('ms/more')]`,
    );
    await lockWith(ws, 'npm 12', '.');
    use(ws, 'npm 10');
    expect(await built(ws, '--frozen')).to.deep.equal(['npm', 'more']);
    use(ws, 'npm 12');
    ws.remove('.wheelpack');
    expect(await built(ws, '--frozen')).to.deep.equal(['npm', 'more']);
  });

  it("of patch-package's that are gone do not stay through the project's node_modules [full]", async () => {
    const manifest = { devDependencies: { 'patch-package': '8.0.1' }, scripts: { postinstall: 'patch-package' } };
    const ws = shop(manifest, { 'patches/ms+2.1.3.patch': marking('old', IN_MS) });
    await ws.exec('npm', ['install', '--prefer-offline']);
    expect(await built(ws)).to.equal('old');
    ws.remove('patches');
    await ws.exec('npm', ['install', '--prefer-offline']);
    expect([ws.read(`${IN_MS}index.js`).includes("'old'"), await built(ws)]).to.deep.equal([true, 'unpatched']);
  });
});
