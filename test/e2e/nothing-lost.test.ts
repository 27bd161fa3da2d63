import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { PASSING_TEST, project, wheel } from '../support/packages.js';
import { CLI, tool } from '../support/tools.js';
import { makeWheel } from '../support/wheels.js';
import { processesWith, until, within, Workspace } from '../support/workspace.js';

const source = (n: number) => ({ 'src/shop/a.js': `exports.n = ${n}; exports.bulk = '${String(n).repeat(200_000)}';` });
const shop = () =>
  new Workspace({ ...project('shop', { 'a.test.js': PASSING_TEST }, { backend: 'flit' }), ...source(1) });

describe('nothing is lost [full]', () => {
  const rounds = Number(process.env.KILLS ?? 9);

  it(`after ${rounds} kills at seeded moments, each published file is the old one or the new one`, async function () {
    this.timeout(rounds * 30_000);
    const ws = shop();
    fs.mkdirSync(ws.path('wheels'));
    await makeWheel(ws, 'wheels/shop-1.0-py3-none-any.whl', wheel('shop', { 'a.js': '' }));
    const lines = [
      'artifact',
      'package --no-test --wheel wheels/shop-1.0-py3-none-any.whl',
      `package --no-test --python ${tool('python')}`,
    ];
    const published = () =>
      Object.assign({}, ...['dist', 'wheels', 'src/shop/static'].map((folder) => within(folder, ws.snapshot(folder))));
    const durations: number[] = [];
    for (const line of lines) {
      const started = Date.now();
      await ws.ok(`${line} --no-cache`);
      durations.push(Date.now() - started);
    }

    let killed = 0;
    for (const [round, moment] of fc.sample(fc.nat(1000), { seed: 9, numRuns: rounds, unbiased: true }).entries()) {
      const before = published();
      const run = ws.write(source(round + 2)).start(lines[round % 3]);
      // Half of the kills come just as something is being published, which chance alone would seldom hit.
      const watcher =
        round % 2
          ? fs.watch(ws.path(['dist', 'wheels', 'src/shop/static/shop'][round % 3]), () =>
              setTimeout(() => run.child.kill('SIGKILL'), moment % 4),
            )
          : undefined;
      if (!watcher) await sleep((moment / 1000) * durations[round % 3]).then(() => run.child.kill('SIGKILL'));
      killed += Number((await run.ended).status === null);
      watcher?.close();
      const between = published();
      await ws.ok(lines[round % 3]);
      const after = published();
      for (const name of Object.keys(after)) {
        expect([before[name], after[name]].includes(between[name]), `${name} in round ${round}`).to.equal(true);
      }
      expect(Object.keys(after)).to.deep.equal(Object.keys(before));
    }
    expect(killed).to.be.at.least(rounds / 2);
    await until(() => processesWith(ws.root).length === 0);
  });

  it('a full disk gets a clear error, and leaves the last good output', async () => {
    const ws = shop();
    await ws.ok('artifact');
    const good = ws.snapshot('dist');
    await ws.write(source(2)).ok('bundle');
    // A cap on file size stands in for the disk: the write fails part-way, in the same place.
    const { status, output } = await ws.spawn('sh', [
      '-c',
      'ulimit -f 100; exec "$@"',
      'sh',
      process.execPath,
      CLI,
      'artifact',
      '--no-test',
      ...ws.flags,
    ]).ended;
    expect([status, ws.snapshot('dist')]).to.deep.equal([1, good]);
    expect(output).to.match(/dist\/shop\.js\n +The file is larger than this system allows/);
  });

  it('a read-only folder gets a clear error', async () => {
    const ws = shop();
    // Root may write anywhere, unless it gives that right up.
    const [command, ...args] = [
      ...(process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : []),
      process.execPath,
      CLI,
      'artifact',
      '--no-test',
    ];
    for (const folder of ['dist', '.wheelpack']) {
      ws.remove(folder);
      fs.mkdirSync(ws.path(folder), { mode: 0o555 });
      const { status, output } = await ws.spawn(command, args).ended;
      expect([status, new RegExp(`${folder}.*\n +Permission denied`).test(output)], output).to.deep.equal([1, true]);
    }
  });

  it('runs at once in one folder each give their own right result', async () => {
    const names = ['a', 'b', 'c'];
    const ws = new Workspace().install(
      ...names.map((name) =>
        wheel(name, {
          'm.js': `exports.name = '${name}';`,
          'm.test.js': `it('is own', () => expect(require('./m').name).to.equal('${name}'));`,
        }),
      ),
    );
    await Promise.all([...names, 'a'].map((name) => ws.ok(`artifact --package ${name}`)));
    for (const name of names) {
      expect(ws.evaluate(`dist/${name}.js`, '__calmjs__.modules')).to.deep.equal({ [`${name}/m`]: { name } });
    }
  });

  it('a build writes nothing into the environment or the sources, and takes over no folder of yours', async () => {
    const ws = new Workspace({
      ...project('shop', { 'a.js': '', 'a.test.js': PASSING_TEST }, { requires: ['base'] }),
      'mine/package.json': '{}',
    }).install(wheel('base', { 'b.js': '' }));
    const before = [ws.snapshot('.venv/lib'), ws.snapshot('src')];
    await ws.ok('artifact --coverage');
    expect([ws.snapshot('.venv/lib'), ws.snapshot('src')]).to.deep.equal(before);
    expect(await ws.fails('bundle --build-dir mine')).to.contain('would replace its package.json');
  });
});

describe('clean [full]', () => {
  it('removes only what we made', async () => {
    const ws = shop();
    await ws.ok('artifact --no-test');
    await ws.ok('artifact --no-test --export-target js/edited.js');
    ws.write({
      'dist/mine.whl': '',
      'dist/js/edited.js': 'mine now',
      '.wheelpack/notes.txt': '',
      'outside/file': '',
      'dist/forged.manifest.json': { generator: 'wheelpack', files: { '../pyproject.toml': {}, 'link/file': {} } },
    });
    fs.symlinkSync('../outside', ws.path('dist/link'));
    expect((await ws.ok('clean')).stderr).to.contain('has been changed since it was built');
    expect([ws.list('dist'), ws.list('.wheelpack'), ws.has('pyproject.toml'), ws.has('outside/file')]).to.deep.equal([
      ['js/edited.js', 'link', 'mine.whl'],
      ['notes.txt'],
      true,
      true,
    ]);
  });

  it('refuses a folder that is, or contains, the project, the home folder or an environment', async () => {
    const ws = shop().write({ 'users/me/file': '' });
    ws.env.HOME = ws.path('users/me');
    ws.venv('envs/one');
    fs.symlinkSync('.', ws.path('link'));
    const before = ws.list('..');
    for (const [folder, what] of [
      ['.', 'the project'],
      ['..', 'the project'],
      ['link', 'the project'],
      ['users', 'the home folder'],
      ['envs/one', 'a Python environment'],
      ['envs', 'a Python environment'],
    ]) {
      for (const flag of ['--out', '--build-dir']) expect(await ws.fails(`clean ${flag} ${folder}`)).to.contain(what);
    }
    expect(ws.list('..')).to.deep.equal(before);
  });
});
