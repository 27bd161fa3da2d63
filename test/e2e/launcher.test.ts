import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { showPage } from '../support/browser.js';
import { buildWheel, hideNode, makeEnvironment, requirementOn } from '../support/distribution.js';
import { need, pythons, ROOT, tool } from '../support/tools.js';
import { validateRecord } from '../support/wheels.js';
import { processesWith, until, Workspace } from '../support/workspace.js';

const { version } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
const SHOP = {
  'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\n[project.entry-points.wheelpack]\nshop = "shop"\n',
  'shop/__init__.py': '',
  'shop/a.js': 'export default 1;',
  'shop/a.test.js': "import a from './a.js'; it('is one', () => expect(a).to.equal(1));",
};

describe('the Python distribution [full]', () => {
  let wheel: string;
  let bin: string;
  before(async () => {
    wheel = await buildWheel();
    bin = await makeEnvironment(new Workspace(), [wheel]);
  });

  it('follows the guide word for word, with no Node and an empty cache, to a page that works', async () => {
    const ws = hideNode(new Workspace());
    Object.assign(ws.env, { PIP_COMPILE: '0', WHEELPACK: wheel, WHEELPACK_CACHE_DIR: ws.path('../cache') });
    const guide = fs.readFileSync(path.join(ROOT, 'docs/with-pip.md'), 'utf8');
    const blocks = [...guide.matchAll(/(?:^`([^`\n]+)`:\n\n)?^```(\w*)\n([^]*?)^```/gm)];
    const script = blocks.flatMap(([, file, language, code]) =>
      file ? `cat > '${file}' <<'END'\n${code}END` : language === 'sh' ? code : [],
    );
    expect(await ws.exec('sh', ['-ec', script.join('\n')])).to.contain('1 passed');

    const files = await validateRecord(ws, 'dist/greeter-1.0-py3-none-any.whl');
    const home = path.dirname(files.find((name) => name.endsWith('greeter/__init__.py')));
    const [, , , html] = blocks.find(([, , language]) => language === 'html');
    await showPage(ws.path('installed', home), html, async (page, errors) => {
      expect([await page.textContent('p'), errors]).to.deep.equal(['Hello, Python!', []]);
    });
  });

  it('installs once under killed and concurrent runs, and for a build no tool of the tests', async () => {
    const ws = new Workspace(SHOP);
    ws.env.WHEELPACK_CACHE_DIR = ws.path('../cache');
    const start = (...args: string[]) => ws.spawn(`${bin}/wheelpack`, args);
    expect((await start('--no-install').ended).stderr).to.contain('Run once without --no-install');

    const killed = start('--version');
    const home = ws.path('../cache/command', fs.readdirSync(ws.path('../cache/command'))[0]);
    await until(() => fs.readdirSync(home).some((name) => ws.has(`${home}/${name}/node_modules`)));
    killed.child.kill('SIGKILL');
    await until(() => processesWith(home).length === 0);

    const runs = await Promise.all([1, 2, 3].map(() => start('--version').ended));
    expect(runs.map(({ stdout }) => stdout)).to.deep.equal(Array(3).fill(`${version}\n`));
    expect(runs.filter(({ stderr }) => stderr.includes('installing wheelpack'))).to.have.length(1);
    expect(fs.readdirSync(home).filter((name) => name.includes('partial'))).to.deep.equal([]);

    expect(await start('bundle').ended).to.include({ status: 0, stderr: '' });
    const present = (name: string) => ws.has(`${home}/node_modules/${name}`);
    const names = ['webpack', 'jsdom', 'karma', 'istanbul-lib-instrument', 'mocha', 'eslint', 'gulp'];
    expect(names.filter(present)).to.deep.equal(['webpack']);

    // Here no node_modules of the checkout lies above, to stand in for a package that a part lacks.
    await ws.exec(`${bin}/wheelpack`, ['artifact', '--browser', 'ChromeHeadless', '--coverage']);
    expect(ws.has('coverage/lcov.info')).to.equal(true);
  });

  it('passes on arguments, exit codes and signals, on Python 3.9 too', async function () {
    const ws = new Workspace(SHOP);
    const old = await makeEnvironment(ws, [wheel], 'old', need(this.test.ctx, pythons().get('3.9'), 'Python 3.9'));
    const module = (...args: string[]) => ws.spawn(`${old}/python`, ['-m', 'wheelpack', ...args]);
    const wrong = await module('no such task').ended;
    expect([wrong.status, wrong.stderr.includes('Unknown task "no such task"')]).to.deep.equal([2, true]);

    const serving = module('serve', '--no-lint');
    await until(
      () => serving.output.includes('http://'),
      () => serving.output,
    );
    serving.child.kill('SIGTERM');
    await serving.ended;
    await until(() => processesWith(ws.root).length === 0);
  });

  it('names the extra where there is no Node, and the variable where the cache cannot be', async () => {
    const bare = await hideNode(new Workspace()).spawn(`${bin}/wheelpack`, []).ended;
    expect(bare.status).to.equal(1);
    expect(bare.stderr).to.match(/^error: wheelpack needs Node.*\nThe "node" extra.*\n$/);

    const ws = new Workspace({ file: '' });
    ws.env.WHEELPACK_CACHE_DIR = ws.path('file/cache');
    expect((await ws.spawn(`${bin}/wheelpack`, []).ended).stderr).to.contain('Set WHEELPACK_CACHE_DIR');
  });

  it("reads the environment that it is installed in, unless that is a tool's", async () => {
    const ws = new Workspace();
    Object.assign(ws.env, { UV_TOOL_DIR: ws.path('tools'), UV_TOOL_BIN_DIR: ws.path('bin') });
    await ws.exec(tool('uv'), ['tool', 'install', wheel]);
    const asked = async (...line: string[]) =>
      /not installed for (.*)\.$/m.exec(
        (await ws.spawn(line[0], [...line.slice(1), 'registry-scan', '--package', 'absent']).ended).stderr,
      )[1];
    const onPath = path.join(ws.environment().PATH.split(path.delimiter)[0], 'python3');
    expect(path.dirname(await asked(`${bin}/wheelpack`))).to.equal(bin);
    expect(await asked(ws.path('bin/wheelpack'))).to.equal(onPath);
    expect(await asked(tool('uv'), 'tool', 'run', '--isolated', '--from', wheel, 'wheelpack')).to.equal(onPath);
  });

  it('has init require it from where it came, or else from a wheel that it makes again', async () => {
    const ws = new Workspace(SHOP);
    const required = async (commands: string) => {
      await ws.write(SHOP).exec(`${commands}/wheelpack`, ['init', '--build-hook']);
      return /"(wheelpack @ [^"]*)"/.exec(ws.read('pyproject.toml'))[1];
    };
    expect(await required(bin)).to.equal(requirementOn(wheel));

    const gone = ws.path('..', path.basename(wheel));
    fs.copyFileSync(wheel, gone);
    const orphan = await makeEnvironment(ws, [gone]);
    fs.rmSync(gone);
    const again = await makeEnvironment(ws, [await required(orphan)], 'again');
    expect(await ws.exec(`${again}/wheelpack`, ['--version'])).to.equal(`${version}\n`);

    const [site] = fs.readdirSync(`${orphan}/../lib`);
    ws.write({
      [`${orphan}/../lib/${site}/site-packages/wheelpack-${version}.dist-info/direct_url.json`]: {
        url: 'https://example.com/w.git',
        vcs_info: { vcs: 'git', commit_id: 'abc' },
        subdirectory: 'python',
      },
    });
    expect(await required(orphan)).to.equal('wheelpack @ git+https://example.com/w.git@abc#subdirectory=python');
  });
});
