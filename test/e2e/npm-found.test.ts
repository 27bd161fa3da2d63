// A node_modules that the user filled counts only on their package manager's own record.
import { expect } from 'chai';
import { built, pack, use, type Manager } from '../support/npm.js';
import { project } from '../support/packages.js';
import { sh } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const FOUND = 'found in ./node_modules';
const shop = (code: string, manifest: object) =>
  new Workspace({ ...project('shop', { 'a.js': `module.exports = ${code};` }), 'package.json': manifest });
const outcome = async (ws: Workspace) => (await ws.ok('npm-manifest')).stdout;

/** Gives a function that installs as a developer would. */
function installer(ws: Workspace, manager: Manager) {
  const command = use(ws, manager);
  if (manager === 'yarn 4') {
    ws.write({ 'yarn.lock': '', '.yarnrc.yml': 'nodeLinker: node-modules' });
    ws.env.YARN_NPM_REGISTRY_SERVER = sh('npm', ['config', 'get', 'registry']).trim();
  }
  return (...flags: string[]) => ws.exec(command, ['install', ...flags]);
}

/** Brings the lock up to date and leaves node_modules as it was, as a pull does. */
async function pull(ws: Workspace, install: () => Promise<unknown>) {
  await ws.exec('mv', ['node_modules', '../aside']);
  await install();
  ws.remove('node_modules');
  await ws.exec('mv', ['../aside', 'node_modules']);
}

describe("a locked project's own node_modules", () => {
  it('is used while its manager vouches for it, and not after an edit or with no record', async () => {
    const ws = shop("require('ms')('1s')", { dependencies: { ms: '2.1.1' } });
    await installer(ws, 'npm')('--prefer-offline');
    expect(await outcome(ws)).to.contain(FOUND);
    expect(await built(ws.write({ 'node_modules/ms/index.js': 'module.exports = () => 0;' }))).to.equal(1000);
    ws.remove('node_modules/.package-lock.json');
    expect(await outcome(ws)).not.to.contain(FOUND);
  });

  for (const manager of ['npm', 'pnpm 10', 'yarn 1', 'yarn 4'] satisfies Manager[]) {
    it(`${manager}: is not used once the lock gives a package another of the versions that it holds [full]`, async () => {
      // Only 2.1.3 reads a negative time. Each version stays in the lock under an alias.
      const dependencies = { debug: '4.1.1', older: 'npm:ms@2.1.1', newer: 'npm:ms@2.1.3' };
      const choosing = (ms: string) => ({
        dependencies,
        ...(manager === 'npm' ? { overrides: { debug: { ms } } } : {}),
        ...(manager === 'pnpm 10' ? { pnpm: { overrides: { 'debug>ms': ms } } } : {}),
        ...(manager.startsWith('yarn') ? { resolutions: { 'debug/ms': ms } } : {}),
      });
      const ws = shop("require('debug').humanize('-10.5h') ?? 0", choosing('2.1.1'));
      const install = installer(ws, manager);
      await install();
      expect(await outcome(ws)).to.contain(FOUND);
      ws.write({ 'package.json': choosing('2.1.3') });
      if (manager === 'npm') ws.remove('package-lock.json');
      await pull(ws, install);
      expect(await built(ws, '--frozen')).to.equal(-37800000);
    });
  }

  it('is not used once the lock names another commit, though npm has rewritten its record too [full]', async () => {
    const ws = shop("require('word')", {}).write({ '../word/package.json': { name: 'word', version: '1.0.0' } });
    const commit = async (word: string) => {
      ws.write({ '../word/index.js': `module.exports = '${word}';` });
      const line = 'git init -q && git add -A && git -c user.name=t -c user.email=t@example.org commit -qm t';
      const hash = await ws.exec('sh', ['-c', `${line} && git rev-parse HEAD`], '../word');
      return `word@git+file://${ws.path('../word')}#${hash.trim()}`;
    };
    const install = installer(ws.write({ '.npmrc': 'allow-git=all' }), 'npm');
    await install(await commit('old'));
    await install('--package-lock-only', await commit('new'));
    expect(await built(ws)).to.equal('new');
  });

  it('is not used in place of wheelpack-lock.json when it holds another tarball of that version [full]', async () => {
    const ws = shop("require('ms')('1s')", { dependencies: { ms: '2.1.1' } });
    await ws.ok('npm-manifest');
    const install = installer(ws, 'npm');
    await install('--no-save', '--prefer-offline');
    expect(await outcome(ws)).to.contain(FOUND);
    pack(ws, 'ms', 'a fork', { version: '2.1.1' });
    await install('--no-save', './ms.tgz');
    expect(await built(ws, '--frozen')).to.equal(1000);
  });
});
