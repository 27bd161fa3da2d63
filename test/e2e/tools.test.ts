import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'chai';
import { PINNED_TOOLS } from '../../src/npm/tools/tool-cache.js';
import { project } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import { until, Workspace } from '../support/workspace.js';

function withEmptyCache(files = {}) {
  const sources = {
    'a.js': "require('./a.less'); require('./b.less');",
    'a.less': 'p { top: (1px + 1) }',
    'b.less': '',
  };
  const ws = new Workspace({ ...project('shop', sources), ...files });
  ws.env.WHEELPACK_CACHE_DIR = ws.path('../cache');
  return ws;
}

describe('tools that install themselves', () => {
  it('are pinned at the versions that our own tests use', () => {
    const { packages } = JSON.parse(fs.readFileSync(`${ROOT}/package-lock.json`, 'utf8'));
    for (const name of ['sass', '@rspack/core', '@babel/core', 'jasmine-core', 'typescript', 'typedoc', 'jsdoc']) {
      expect(PINNED_TOOLS[name], name).to.equal(packages[`node_modules/${name}`].version);
    }
  });

  it('all work where wheelpack is installed with nothing but its dependencies [full]', async () => {
    const ws = new Workspace({
      ...project('shop', {
        'a.ts': "import './a.scss';\n/** One. */\nexport const n: number = 1;",
        'a.scss': 'p { b { top: 0 } }',
        'a.test.js': "import { n } from './a';\nit('is one', () => expect(n).toBe(1));",
      }),
      'babel.config.json': {},
    });
    for (const name of ['lib', 'package.json']) {
      fs.cpSync(`${ROOT}/${name}`, ws.path('../bare', name), { recursive: true });
    }
    for (const name of Object.keys(ws.json('../bare/package.json').dependencies)) {
      fs.mkdirSync(ws.path('../bare/node_modules', name, '..'), { recursive: true });
      fs.symlinkSync(`${ROOT}/node_modules/${name}`, ws.path('../bare/node_modules', name));
    }
    const run = (line: string) => ws.exec(process.execPath, ['../bare/lib/src/cli.js', ...line.split(' ')]);
    expect(await run('artifact --bundler rspack --framework jasmine --typecheck --babel')).to.contain(
      '1 passed, 0 failed',
    );
    await run('docs');
    expect(ws.has('dist/docs/index.html')).to.equal(true);
    ws.env.WHEELPACK_CACHE_DIR = ws.path('../empty');
    const { output } = await ws.spawn(process.execPath, ['../bare/lib/src/cli.js', 'bundle', '--no-install']).ended;
    expect(output).to.contain('Sass needs the npm package sass');
  });

  it('are named once under --no-install', async () => {
    const output = await withEmptyCache().fails('bundle --no-install');
    expect(output.match(/Less needs the npm package less .*\n.*without --no-install/g)).to.have.length(1);
  });

  it('survive a dead registry, a killed run and two runs at once [full]', async () => {
    const ws = withEmptyCache();
    let asked = false;
    let answers = true;
    const registry = http.createServer((_request, response) =>
      answers ? response.writeHead(404).end() : (asked = true),
    );
    await new Promise<void>((resolve) => registry.listen(0, '127.0.0.1', resolve));
    try {
      ws.write({ '.npmrc': `registry=http://127.0.0.1:${(registry.address() as AddressInfo).port}/` });
      ws.env.npm_config_noproxy = '127.0.0.1';
      expect(await ws.fails('bundle')).to.match(/Less needs the npm package less[^]*Check the network/);
      answers = false;
      const killed = ws.start('bundle');
      await until(() => asked);
      killed.child.kill('SIGKILL');
      await killed.ended;
    } finally {
      registry.closeAllConnections();
      registry.close();
    }
    ws.remove('.npmrc');
    const runs = await Promise.all(['a', 'b'].map((name) => ws.ok(`bundle --build-dir ../${name}`)));
    expect(runs.filter(({ stdout }) => /tools +installing less 4/.test(stdout))).to.have.length(1);
    expect(fs.readdirSync(ws.path('../cache/tools')).filter((name) => name.includes('partial'))).to.deep.equal([]);
    await ws.ok('artifact --no-install --extract-css');
    expect(ws.read('dist/shop.css')).to.contain('top: 2px');
  });

  it("give way to the project's own version, and go in the build folder where the cache cannot be made [full]", async () => {
    const own = withEmptyCache({ 'src/shop/package.json': { devDependencies: { less: '3.13.1' } } });
    await own.ok('artifact --extract-css');
    expect([own.has('../cache'), own.read('dist/shop.css').includes('top: 2px')]).to.deep.equal([false, true]);
    const homeless = withEmptyCache({ '../cache': 'a file' });
    expect((await homeless.ok('bundle')).stdout).to.match(/installing less .*\.wheelpack/);
  });
});
