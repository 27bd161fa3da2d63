import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { linesHit } from '../support/lcov.js';
import { application, project, wheel } from '../support/packages.js';
import { CLI, PYTHON } from '../support/tools.js';
import { processesWith, until, Workspace, type Files } from '../support/workspace.js';

const testOf = (name: string) => `it('${name}', () => expect(require('./${name}').n).to.equal(1));`;
const SHOP = project(
  'shop',
  {
    'a.js': 'exports.n = 1;',
    'b.js': "exports.n = require('base/c').n;",
    'a.test.js': testOf('a'),
    'b.test.js': testOf('b'),
  },
  { requires: ['base'] },
);
const BASE = wheel('base', { 'c.js': 'exports.n = 1;' });

/** Follows a running watcher, round by round. */
function follow(ws: Workspace, run: ReturnType<Workspace['start']>) {
  let seen = 0;
  const output = async (edit?: Files | (() => void)) => {
    if (typeof edit === 'function') edit();
    else if (edit) ws.write(edit);
    const end = await until(
      () => /^\d+ passed.*\r?\n/m.exec(run.output.slice(seen)),
      () => run.output,
    );
    return run.output.slice(seen, (seen += end.index + end[0].length));
  };
  /** The tests that ran in the next round, and its last line. */
  const round = async (edit?: Files | (() => void)) => {
    const text = await output(edit);
    return `${(text.match(/(?<=^(not )?ok \d+ )\w+/gm) ?? []).sort().join(' ')}: ${text.trim().split('\n').at(-1)}`;
  };
  return { output, round };
}

async function watching(
  ws: Workspace,
  flags: string,
  work: (watcher: ReturnType<typeof follow>, run: ReturnType<Workspace['start']>) => Promise<void>,
) {
  const run = ws.start(`watch --reporter tap ${flags}`);
  try {
    await work(follow(ws, run), run);
  } finally {
    run.child.kill('SIGINT');
    await run.ended;
  }
  await until(() => processesWith(ws.root).length === 0);
}

describeForEachBundler('watch', (workspace) => {
  it('reruns what an edit reaches, survives errors, sees files come and go, and leaves nothing running', async () => {
    const ws = workspace(SHOP).install(BASE);
    await watching(ws, '', async ({ round, output }) => {
      expect(await round()).to.equal('a b: 2 passed, 0 failed');
      expect(await round({ 'src/shop/a.js': 'exports.n = 1; exports.edited = true;' })).to.equal(
        'a: 1 passed, 0 failed',
      );
      await until(() => ws.read('.wheelpack/bundle/shop.js').includes('edited'));

      // In another Python package, installed the ordinary way, and saved by renaming.
      const saveBase = (code: string) => () =>
        fs.renameSync(ws.write({ swap: code }).path('swap'), ws.path(ws.venv(), 'base/c.js'));
      expect(await round(saveBase('exports.n = 2;'))).to.equal('b: 0 passed, 1 failed');
      expect(await round({ 'src/shop/a.js': 'exports.n = 1;' })).to.equal('a b: 1 passed, 1 failed');
      expect(await round(saveBase('exports.n = 1;'))).to.equal('b: 1 passed, 0 failed');

      expect(await output({ 'src/shop/a.js': '\nexports.n = ;' })).to.contain('src/shop/a.js:2');
      expect(await round({ 'src/shop/a.js': 'exports.n = 1;' })).to.equal('a: 1 passed, 0 failed');
      expect(
        await round({
          'src/shop/new/any.test.js': "it('any', () => expect(require(['shop', 'a'].join('/')).n).to.equal(1));",
        }),
      ).to.equal('any: 1 passed, 0 failed');
      expect(await round({ 'src/shop/lonely.js': '' })).to.equal('any: 1 passed, 0 failed');
      expect(await output(() => fs.renameSync(ws.path('src/shop/b.js'), ws.path('src/shop/moved.js')))).to.contain(
        'Cannot find the module "./b"',
      );
      expect(await round(() => ws.remove('src/shop/b.test.js'))).to.equal('any: 1 passed, 0 failed');

      expect(await output({ 'src/shop/package.json': '{' })).to.contain('Invalid JSON');
      expect(await round({ 'src/shop/package.json': { wheelpack: { exclude: ['new'] } } })).to.equal(
        'a: 1 passed, 0 failed',
      );
    });
  });
});

describe('watch [full]', () => {
  it('does nothing while nothing changes', async () => {
    const ws = new Workspace(SHOP).install(BASE);
    await watching(ws, '', async ({ round }, run) => {
      await round();
      const printed = run.output;
      ws.write({ 'src/shop/a.js': SHOP['src/shop/a.js'], 'src/shop/.a.js.swp': '', 'notes.txt': '' });
      await sleep(1500);
      expect(run.output).to.equal(printed);
    });
  });

  it('sees an edit behind any link, and in whatever else the build read', async () => {
    const ws = new Workspace({
      ...project('shop', {
        'z.test.js': "it('sum', () => expect(require('./a').n + require('./b').n + require('lib')).to.equal(3));",
      }),
      'one/a.js': 'exports.n = 1;',
      'two/b.js': 'exports.n = 1;',
      'node_modules/lib/index.js': 'module.exports = 1;',
      'node_modules/lib/other.js': 'module.exports = 0;',
    });
    for (const name of ['one/a.js', 'two/b.js']) fs.symlinkSync(ws.path(name), ws.path('src/shop', name.slice(4)));
    await watching(ws, '', async ({ round }) => {
      expect(await round()).to.equal('sum: 1 passed, 0 failed');
      expect(await round({ 'one/a.js': 'exports.n = 2;' })).to.equal('sum: 0 passed, 1 failed');
      expect(await round({ 'node_modules/lib/package.json': { main: 'other.js' } })).to.equal(
        'sum: 1 passed, 0 failed',
      );
    });
  });

  it('starts a round again without a word if an edit overtakes it', async () => {
    // The fixture runs in mid-round. The first time, it renames a module and the round fails.
    const overtake =
      "import os\ndef value():\n    if os.path.exists('src/shop/a.js'):\n        os.rename('src/shop/a.js', 'src/shop/b.js')\n        raise OSError\n";
    const ws = new Workspace({
      ...project('shop', { 'a.js': 'exports.n = 1;', 'b.test.js': testOf('b') }),
      'overtake.py': overtake,
    });
    await watching(ws, '--fixture value=overtake:value', async ({ output }) => {
      expect(await output())
        .to.contain('1 passed, 0 failed')
        .and.not.contain('error');
    });
  });

  it('--in-place keeps the files of a project with no tests current, and the last good ones after a fault', async () => {
    const declaration =
      'sources = "js"\nstats = "stats.json"\nartifacts."app.js" = { entry = "js/main.js", format = "iife" }';
    const ws = new Workspace(
      application(declaration, { 'js/main.js': "import '../lib/n.js';", 'lib/n.js': 'globalThis.n = 1;' }),
    );
    const served = () => ws.evaluate(`src/shop/static/shop/${ws.json('stats.json').chunks.app[0]}`, 'n');
    await watching(ws, '--in-place --hash', async ({ output }) => {
      expect([await output(), served()].join())
        .to.match(/0 passed, 0 failed\n,1$/)
        .and.not.contain('warning');
      await output({ 'lib/n.js': 'globalThis.n = 2;' });
      expect([served(), ws.list('src/shop/static').length]).to.deep.equal([2, 3]);
      expect(await output({ 'lib/n.js': "import '../new/n.js';" })).to.contain('Cannot find');
      expect(served()).to.equal(2);
      await output({ 'new/n.js': 'globalThis.n = 3;' });
      expect(served()).to.equal(3);
    });
  });

  it('--poll sees edits, and --coverage stays right for the whole suite', async () => {
    const ws = new Workspace({
      ...SHOP,
      'src/shop/a.js': 'exports.n = 1;\nexports.f = () => {\n  return 1;\n};',
    }).install(BASE);
    await watching(ws, '--poll --coverage', async ({ round }) => {
      await round();
      expect(await round({ 'src/shop/a.test.js': "it('a', () => require('./a').f());" })).to.equal(
        'a: 1 passed, 0 failed',
      );
      expect(linesHit(ws.read('coverage/lcov.info'))).to.deep.equal({
        'a.js': { 1: true, 2: true, 3: true },
        'b.js': { 1: true },
        'c.js': { 1: true },
      });
      await round({ 'src/shop/a.test.js': "it('a', () => {});" });
      expect(linesHit(ws.read('coverage/lcov.info'))).to.deep.equal({
        'a.js': { 1: false, 2: false, 3: false },
        'b.js': { 1: true },
        'c.js': { 1: true },
      });
    });
  });

  it('on a terminal, keys rerun all, rerun failures, and quit', async () => {
    const ws = new Workspace({ ...SHOP, 'src/shop/a.js': 'exports.n = 2;' }).install(BASE);
    ws.env.NO_COLOR = '1';
    const terminal = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';
    const run = ws.spawn(PYTHON, ['-c', terminal, process.execPath, CLI, 'watch', '--reporter', 'tap']);
    const press = async (key: string, summary: string, times: number) => {
      run.child.stdin.write(key);
      await until(
        () => run.output.split(summary).length > times,
        () => run.output,
      );
    };
    try {
      await press('', '1 passed, 1 failed', 1);
      await press('f', '0 passed, 1 failed', 1);
      await press('a', '1 passed, 1 failed', 2);
      run.child.stdin.write('q');
      await until(
        () => run.status !== undefined,
        () => run.output,
      );
      expect(run.status).to.equal(0);
    } finally {
      run.child.kill();
    }
  });
});
