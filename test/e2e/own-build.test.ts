import { expect } from 'chai';
import { lockWith } from '../support/npm.js';
import { commit, ownShop, PRELUDE, runsOf, says, STATIC } from '../support/own-build.js';
import { project, wheel } from '../support/packages.js';
import { CLI } from '../support/tools.js';
import { processesWith, until, Workspace } from '../support/workspace.js';

const APP = `${STATIC}/app.js`;
const HASHED = `emit('${STATIC}/app.' + hash + '.js'); emit('${STATIC}/vendor.js', 'var v;');`;

describe("a project's own build", () => {
  it('runs when something that it may read or has written has changed, and not otherwise', async () => {
    const ws = ownShop({ toml: 'inputs = ["!docs"]', build: `emit('${APP}', source + (process.env.FLAVOUR ?? ''));` });
    const runsAfter = async (change: () => unknown) => {
      const before = runsOf(ws);
      change();
      await ws.ok('bundle');
      return runsOf(ws) - before;
    };
    expect(await runsAfter(() => 0)).to.equal(1);
    expect(await runsAfter(() => ws.write({ ...says('first'), 'docs/a.md': '', 'dist/b': '' }))).to.equal(0);
    expect(await runsAfter(() => ws.write({ 'src/shop/templates/a.html': '<p class=x>' }))).to.equal(1);
    expect(await runsAfter(() => ws.write({ 'web/.env.local': 'A=1' }))).to.equal(1);
    expect(await runsAfter(() => ws.remove(APP))).to.equal(1);
    expect(await runsAfter(() => (ws.env.FLAVOUR = 'said = "mint"'))).to.equal(1);
    expect(ws.evaluate(APP, 'said')).to.equal('mint');
  });

  it('runs again when an ignored file that it names has changed, but for no other [full]', async () => {
    const ws = ownShop({
      build: `emit('${APP}', require('./generated/word')); void 'index.html';`,
      files: {
        '.gitignore': `generated/\ncoverage/\n/${APP}`,
        'web/generated/word.js': 'module.exports = "said = 1";',
        'web/coverage/index.html': 'old',
      },
    });
    await ws.ok('bundle');
    expect((await ws.write({ 'web/coverage/index.html': 'new' }).ok('bundle')).stdout).to.contain('up to date');
    await ws.write({ 'web/generated/word.js': 'module.exports = "said = 2";' }).ok('bundle');
    expect(ws.evaluate(APP, 'said')).to.equal(2);
  });

  it('waits for a job that the script starts in the background [full]', async () => {
    const ws = ownShop({
      files: {
        'web/package.json': { scripts: { build: 'node late.js & node build.js' } },
        'web/late.js': `${PRELUDE}setTimeout(() => emit('${STATIC}/late.js'), 700);`,
      },
    });
    expect((await ws.ok('bundle')).stdout).to.contain('2 files');
    expect(ws.evaluate(`${STATIC}/late.js`, 'said')).to.equal('first');
  });

  it('fails the run if all that it wrote is empty [full]', async () => {
    expect(await ownShop({ build: `emit('${APP}', '');` }).fails('bundle')).to.contain(`is empty: ${APP}`);
  });

  it('takes away its older hashed files and, under clean, its outputs, but no file of the user', async () => {
    const ws = ownShop({ build: HASHED });
    await ws.ok('artifact');
    await ws.write(says('second')).ok('artifact');
    const [app, ...others] = ws.list(STATIC);
    expect([ws.evaluate(`${STATIC}/${app}`, 'said'), others, ws.has('dist')]).to.deep.equal([
      'second',
      ['by-hand.css', 'vendor.js'],
      false,
    ]);
    await ws.ok('clean');
    expect(ws.list(STATIC)).to.deep.equal(['by-hand.css']);
  });

  it('keeps what a script skips by its own cache, and names what it no longer writes [full]', async () => {
    for (const cache of ['node_modules/.cache/seen', '../.seen']) {
      const ws = ownShop({
        files: { 'web/other.js': 'var other;' },
        build: `const seen = fs.existsSync('${cache}') ? JSON.parse(fs.readFileSync('${cache}')) : {};
          for (const name of ['main.js', 'other.js'].filter(fs.existsSync)) {
            const text = fs.readFileSync(name, 'utf8');
            if (seen[name] !== text) emit('${STATIC}/' + name, (seen[name] = text));
          }
          fs.mkdirSync(path.dirname('${cache}'), { recursive: true });
          fs.writeFileSync('${cache}', JSON.stringify(seen));`,
      });
      await ws.ok('bundle');
      for (const change of [says('second'), { 'README.md': 'new' }]) {
        expect((await ws.write(change).ok('bundle')).stdout, cache).to.contain('2 files');
      }
      expect([ws.evaluate(`${STATIC}/main.js`, 'said'), ws.has(`${STATIC}/other.js`)]).to.deep.equal(['second', true]);
      ws.remove('web/other.js');
      expect((await ws.ok('bundle')).stdout).to.contain(`no longer written, so left out: ${STATIC}/other.js`);
    }
  });

  it('warns of an earlier output that it no longer writes and that may be written by hand [full]', async () => {
    const ws = ownShop({ build: `fs.writeFileSync('../${STATIC}/' + source.length + '.css', 'p { top: 0 }');` });
    await commit(ws);
    expect((await ws.ok('bundle')).stderr).not.to.contain('still shipped');
    expect((await ws.write(says('second')).ok('bundle')).stderr).to.contain(`still shipped: ${STATIC}/26.css.`);
  });

  it('is a task of gulp, and gives copies to an <out> that is named', async () => {
    const ws = ownShop().linkWheelpack();
    ws.write({
      'gulpfile.mjs':
        "import gulp from 'gulp';\nimport * as w from 'gulp-wheelpack';\ngulp.registry(new w.Wheelpack());",
    });
    const { status, output } = await ws.gulp('artifact --out public');
    expect(status, output).to.equal(0);
    expect([ws.evaluate('public/app.js', 'said'), ws.evaluate(APP, 'said')]).to.deep.equal(['first', 'first']);
    await ws.ok('artifact --out public');
    expect(runsOf(ws)).to.equal(1);
  });

  it("runs a command with the environment's Python, beside an artifact of our engine", async () => {
    const script = `import pathlib, base\npathlib.Path("../${APP}").write_text(f"said = {base.WORD!r}")`;
    const ws = ownShop({
      toml: 'command = ["python", "make.py"]\n[tool.wheelpack.artifacts."ours.js"]\nentry = "web/main.js"',
      files: { 'web/make.py': script },
    }).install(wheel('base', { '__init__.py': 'WORD = "python"' }, { entryPoints: '' }));
    await ws.ok('artifact');
    expect([ws.evaluate(APP, 'said'), ws.has('dist/ours.js')]).to.deep.equal(['python', true]);
  });

  it('is not run for a project that another depends on', async () => {
    const shop = ownShop();
    const ws = new Workspace(project('site', { 'a.js': 'exports.a = 1;' }, { requires: ['shop'] }));
    const link = { dir_info: { editable: true }, url: `file://${shop.root}` };
    ws.install(wheel('shop', {}, { entryPoints: '', metadata: { 'direct_url.json': link } }));
    await ws.ok('artifact');
    expect([runsOf(shop), ws.has('dist/site.js')]).to.deep.equal([0, true]);
  });

  it('fails the run if it fails, is missing, writes nothing or builds the wheel, and the last files stay', async () => {
    const ws = ownShop({ toml: '#more' });
    await ws.ok('bundle');
    const failing = (build: string) => ws.write({ 'web/build.js': PRELUDE + build }).fails('artifact');
    expect(await failing('console.error("out of ink"); process.exit(3);')).to.match(/run build" failed[^]*out of ink/);
    expect(ws.evaluate(APP, 'said')).to.equal('first');
    expect(await failing('')).to.contain('Nothing to ship was written');
    const again = `require('child_process').spawnSync(process.execPath, [${JSON.stringify(CLI)}, 'package'], { cwd: root });`;
    expect(await failing(again)).to.contain('calls wheelpack');
    ws.write({ 'pyproject.toml': ws.read('pyproject.toml').replace('#more', 'outputs = ["src/shop/absent"]') });
    expect(await failing(`emit('${APP}');`)).to.contain('there is no file for "src/shop/absent"');
    ws.write({ 'web/package.json': { scripts: { built: 'node build.js' } } });
    expect(await ws.fails('artifact')).to.match(/"build"[^]*built/);
  });

  it('shows its output as it goes, dies with us, and leaves the earlier outputs', async () => {
    const ws = ownShop();
    await ws.ok('bundle');
    const run = ws.write({ 'web/build.js': 'console.log("warming up"); setInterval(() => 0, 99);' }).start('bundle');
    await until(() => /^warming up/m.test(run.output));
    run.child.kill('SIGKILL');
    await until(() => processesWith(ws.root).length === 0);
    expect(ws.evaluate(APP, 'said')).to.equal('first');
  });

  it('is compared with the committed files by package --check, which changes none', async () => {
    const ws = ownShop({ files: { '.gitignore': '.wheelpack/' } });
    await ws.ok('package --in-place');
    await commit(ws);
    await ws.ok('package --check');
    expect(await ws.write(says('second')).fails('package --check')).to.contain(`${APP} is out of date`);
    expect(ws.evaluate(APP, 'said')).to.equal('first');
  });

  it('runs again after each edit under watch --in-place', async () => {
    const ws = ownShop();
    const run = ws.start('watch --in-place');
    const shows = (word: string) => () => ws.has(APP) && ws.read(APP).includes(word);
    try {
      await until(shows('first'), () => run.output);
      ws.write(says('second'));
      await until(shows('second'), () => run.output);
    } finally {
      run.child.kill('SIGINT');
      await run.ended;
    }
    expect(runsOf(ws)).to.be.within(2, 3);
  });

  it("is gated by the project's test script", async () => {
    const scripts = { build: 'node build.js', test: 'node check.js' };
    const check = 'require("./main.js"); require("assert").equal(said, "first");';
    const ws = ownShop({ files: { 'web/package.json': { scripts }, 'web/check.js': check } });
    expect((await ws.ok('test')).output).to.contain('1 passed');
    expect(await ws.write(says('second')).fails('package')).to.contain('AssertionError');
    expect(ws.has('dist')).to.equal(false);
  });
});

describe("the tools of a project's own build [full]", () => {
  const build = `emit('${APP}', 'said = ' + JSON.stringify([require('ms/package.json').version, process.env.npm_config_user_agent]));`;

  for (const [manager, agent] of [
    ['npm', 'npm/'],
    ['pnpm 10', 'pnpm/10'],
    ['yarn 1', 'yarn/1'],
    ['yarn 4', 'yarn/4'],
  ] as const) {
    it(`are ${manager}, which need not be installed, and its lock file's versions`, async () => {
      const scripts = { build: 'node build.js' };
      const ws = ownShop({ build, files: { 'web/package.json': { scripts, devDependencies: { ms: '<=2.1.1' } } } });
      await lockWith(ws, manager, 'web');
      ws.remove('web/node_modules');
      const lock = ws.list('web').find((name) => name.includes('lock'));
      // The range now allows a later version than the locked one.
      for (const name of [lock, 'package.json']) {
        ws.write({ [`web/${name}`]: ws.read(`web/${name}`).replaceAll('<=2.1.1', '<=2.1.3') });
      }
      const locked = ws.read(`web/${lock}`);
      await ws.ok('bundle --frozen');
      const [version, userAgent] = ws.evaluate(APP, 'said');
      expect([version, userAgent.slice(0, agent.length), ws.read(`web/${lock}`)]).to.deep.equal([
        '2.1.1',
        agent,
        locked,
      ]);
    });
  }

  for (const packageManager of ['npm@10.9.0', 'yarn@1.22.22', 'pnpm@10.24.0']) {
    it(`follow the ignored files of a file: dependency, under ${packageManager}`, async () => {
      const ws = ownShop({
        build: `emit('${APP}', 'said = ' + require('kit'));`,
        files: {
          'web/package.json': {
            packageManager,
            scripts: { build: 'node build.js' },
            dependencies: { kit: 'file:../kit' },
          },
          'kit/package.json': { name: 'kit', version: '1.0.0', main: 'dist/kit.js', files: ['dist'] },
        },
      });
      for (const value of [1, 2]) {
        ws.remove('kit/dist');
        await ws.write({ 'kit/dist/kit.js': `module.exports = ${value};` }).ok('bundle');
        expect(ws.evaluate(APP, 'said')).to.equal(value);
      }
    });
  }

  for (const manager of ['npm@10.9.0', 'pnpm@10.24.0']) {
    it(`refuse a tarball that has changed behind the lock file, with a true hint, under ${manager}`, async () => {
      const ws = ownShop({
        build: `emit('${APP}', 'said = ' + require('kit'));`,
        files: {
          'web/package.json': { packageManager: manager, scripts: { build: 'node build.js' } },
          'kit/package/package.json': { name: 'kit', version: '1.0.0' },
        },
      });
      const shell = (line: string) => ws.exec('sh', ['-ec', line]);
      const pack = (value: number) =>
        shell(`echo 'module.exports = ${value}' > kit/package/index.js; tar czf web/kit.tgz -C kit package`);
      const add = () => shell(`cd web; npx --yes ${manager} add file:kit.tgz`);
      await pack(1).then(add);
      await ws.ok('bundle');
      await pack(2);
      expect(await ws.fails('bundle')).to.match(/kit\.tgz has changed[^]*npm add file:kit\.tgz/);
      await add();
      await ws.ok('bundle');
      expect(ws.evaluate(APP, 'said')).to.equal(2);
    });
  }

  it('follow a tarball that is packed again under its name, under yarn 1 with no lock file', async () => {
    const ws = ownShop({
      build: `emit('${APP}', 'said = ' + require('kit'));`,
      files: {
        'web/package.json': {
          packageManager: 'yarn@1.22.22',
          scripts: { build: 'node build.js' },
          dependencies: { kit: 'file:kit.tgz' },
        },
        'kit/package/package.json': { name: 'kit', version: '1.0.0' },
      },
    });
    for (const value of [1, 2]) {
      await ws
        .write({ 'kit/package/index.js': `module.exports = ${value};` })
        .exec('tar', ['czf', 'web/kit.tgz', '-C', 'kit', 'package']);
      await ws.ok('bundle');
      expect(ws.evaluate(APP, 'said')).to.equal(value);
    }
  });

  it('are the newer Node that it asks for, and the programs of its build requirements', async () => {
    const ws = ownShop({
      build: `emit('${APP}', 'said = ' + parseInt(process.versions.node));`,
      files: {
        'web/package.json': { engines: { node: '24.9.0' }, scripts: { build: 'cowsay -t moo && node build.js' } },
      },
    });
    ws.write({ 'pyproject.toml': ws.read('pyproject.toml').replace('["hatchling"]', '["hatchling", "cowsay==6.1"]') });
    expect((await ws.ok('bundle')).output).to.contain('| moo |');
    expect(ws.evaluate(APP, 'said')).to.be.at.least(24);
  });
});
