// The cache that a user's projects share: what may reach it, damage, and folders that cannot be written.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { buildWheel, makeEnvironment } from '../support/distribution.js';
import { built } from '../support/npm.js';
import { project } from '../support/packages.js';
import { ROOT, sh } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

/** What reads, resolves, rewrites or joins the code of a bundle. */
const SHAPING =
  /^(@jridgewell\/.*|acorn|enhanced-resolve|esbuild|eslint-scope|get-tsconfig|oxc-minify|webpack(-sources|-stream)?)$/;

describe('the tool cache', () => {
  it("gets the bundlers that npm's install of this release gets", () => {
    const read = (name: string) => JSON.parse(fs.readFileSync(path.join(ROOT, name), 'utf8'));
    const [{ dependencies }, { packages }] = [read('package.json'), read('package-lock.json')];
    const names = Object.keys(dependencies).filter((name) => SHAPING.test(name));
    expect(names).to.include.members(['webpack', 'webpack-sources', 'esbuild', 'oxc-minify']);
    for (const name of names) expect(dependencies[name], name).to.equal(packages[`node_modules/${name}`].version);
  });

  it('is no more needed than the home folder, by npm or by pnpm [full]', async () => {
    const files = {
      'a.js': "module.exports = require('ms')('2s');",
      'package.json': { dependencies: { ms: '2.1.3' } },
    };
    const ws = new Workspace({ ...project('shop', files), '../file': '' });
    const userconfig = sh('npm', ['config', 'get', 'userconfig']).trim();
    const unset = { WHEELPACK_CACHE_DIR: undefined, XDG_CACHE_HOME: undefined, XDG_DATA_HOME: undefined };
    ws.env = { ...unset, HOME: ws.path('../file/home'), npm_config_userconfig: userconfig };
    expect(await built(ws)).to.equal(2000);
    ws.env.PATH = [path.join(ROOT, 'node_modules/.bin'), ws.environment().PATH].join(path.delimiter);
    expect(await built(ws, '--package-manager pnpm')).to.equal(2000);
    ws.env.npm_config_cache = ws.path('../file/npm');
    expect(await ws.fails('npm-manifest')).to.contain('Set the environment variable npm_config_cache');
  });

  describe('of the Python distribution [full]', () => {
    let ws: Workspace;
    let bin: string;
    const run = (...args: string[]) => ws.spawn(`${bin}/wheelpack`, ['bundle', '--no-cache', ...args]).ended;
    const inCache = (ending: string) =>
      ws.path(
        '../cache',
        ws.list('../cache').find((name) => name.endsWith(ending)),
      );

    before(async () => {
      const files = { 'a.js': "require('./a.less');", 'a.less': 'p { top: (1px + 1) }' };
      // Either would leave out the native half of esbuild, which is an optional dependency.
      ws = new Workspace({ ...project('shop', files), '.npmrc': 'omit=optional\ndry-run=true' });
      bin = await makeEnvironment(ws, [await buildWheel()]);
      ws.env = { WHEELPACK_CACHE_DIR: ws.path('../cache'), npm_config_os: 'aix', npm_config_prefer_offline: 'true' };
    });

    it("is filled without the project's settings", async () => {
      const { status, output } = await run();
      expect(status, output).to.equal(0);
    });

    it('is mended where files are gone, cut short or changed', async () => {
      const [code, part, tool] = ['/lib/src/cli.js', '/webpack/lib/Compiler.js', '/less/package.json'].map(inCache);
      const whole = [code, part, tool].map(ws.read);
      fs.truncateSync(code, 0);
      fs.writeFileSync(part, Buffer.alloc(fs.statSync(part).size));
      fs.utimesSync(part, 1, 1);
      fs.rmSync(tool);
      expect((await run('--no-install')).stderr).to.match(/damaged in .*\n.*without --no-install/);
      expect((await run()).status).to.equal(0);
      expect([code, part, tool].map(ws.read)).to.deep.equal(whole);
    });

    it('is only read once it is warm, as a copy with new dates too, and with the npm of the node extra', async () => {
      sh('cp', ['-R', ws.path('../cache'), ws.path('../copy')]);
      const state = () => sh('find', [ws.path('../copy'), '-printf', '%p %C@\n']);
      const before = state();
      const npm = path.dirname(fs.realpathSync(sh('sh', ['-c', 'command -v npm']).trim()));
      ws.write({ 'package.json': { dependencies: { ms: '2.1.3' } } }).remove('.npmrc');
      ws.env = { WHEELPACK_CACHE_DIR: ws.path('../copy'), WHEELPACK_NPM: npm };
      const { status, output } = await run();
      expect(status, output).to.equal(0);
      expect(state()).to.equal(before);
    });
  });
});
