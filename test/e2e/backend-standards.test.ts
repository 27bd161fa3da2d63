import { expect } from 'chai';
import { buildWheel, makeEnvironment, requirementOn } from '../support/distribution.js';
import { tool } from '../support/tools.js';
import { makeWheel, membersOf, validateRecord } from '../support/wheels.js';
import { Workspace, type Files } from '../support/workspace.js';

const PROJECT = '[project]\nname = "shop"\nversion = "1"\nrequires-python = ">=3.9"\n';
const SETUPTOOLS = '[tool.setuptools]\npackages = ["shop"]\n';
const [WHEEL, SDIST] = ['../out/shop-1-py3-none-any.whl', '../out/shop-1.tar.gz'];

describe('wheelpack.backend and the packaging standards [full]', () => {
  let wheel: string;
  let python: string;
  let index: Workspace;
  before(async () => {
    wheel = await buildWheel();
    index = new Workspace();
    python = `${await makeEnvironment(index, [wheel, 'setuptools', 'setuptools-scm', 'hatchling'])}/python`;
    for (const version of ['1', '2']) {
      await makeWheel(index, `base-${version}-py3-none-any.whl`, {
        'base/word.js': `export default "base ${version}";`,
        [`base-${version}.dist-info/METADATA`]: `Metadata-Version: 2.1\nName: base\nVersion: ${version}\n`,
        [`base-${version}.dist-info/entry_points.txt`]: '[wheelpack]\nbase = base\n',
        [`base-${version}.dist-info/RECORD`]: '',
      });
    }
    await index.exec(tool('uv'), ['pip', 'install', '-p', python, 'base-2-py3-none-any.whl']);
  });

  function shop(backend: string, project: string, files: Files = {}, declared = '') {
    const ws = new Workspace({
      'pyproject.toml': `[build-system]
requires = ["${backend.split('.')[0]}", "${requirementOn(wheel)}"]
build-backend = "wheelpack.backend"
${project}
[tool.wheelpack]
backend = "${backend}"
sources = "web"
${declared}
[tool.wheelpack.artifacts."app.js"]
entry = "web/main.js"
format = "iife"
`,
      'shop/__init__.py': '',
      'web/main.js': 'globalThis.said = "first";',
      '../out/.keep': '',
      ...files,
    });
    ws.env.PYTHONDONTWRITEBYTECODE = '1';
    return ws;
  }
  const USES_BASE = { 'web/main.js': 'import word from "base/word"; globalThis.said = word;' };

  const start = (ws: Workspace, call: string) =>
    ws.spawn(python, ['-I', '-B', '-c', `import json, wheelpack.backend as b; print(json.dumps(${call}))`]).ended;
  async function hook(ws: Workspace, call: string) {
    const { status, stdout, output } = await start(ws, call);
    expect(status, output).to.equal(0);
    return JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
  }
  async function installed(ws: Workspace, file: string, ending: string) {
    return (await validateRecord(ws, file)).filter((name) => name.endsWith(ending)).map((name) => `installed/${name}`);
  }

  it('wraps a backend in the tree that has only the two hooks that the standard demands', async () => {
    const own = 'from hatchling.build import build_sdist, build_wheel';
    const project = `${PROJECT}dynamic = ["dependencies"]`;
    const ws = shop('own', project, { 'tools/own.py': own }, 'backend-path = ["tools"]');
    const asked = '[hasattr(b, name) for name in ("build_editable", "prepare_metadata_for_build_wheel")]';
    expect(await hook(ws, `[${asked}, b.build_wheel("../out")][0]`)).to.deep.equal([false, false]);
    expect(await membersOf(ws, WHEEL)).to.include('shop/static/shop/app.js');
  });

  it("asks for requirements as an installer reads them, and before the backend's own are there", async () => {
    const spelled = 'dependencies = ["base @ {root:uri}/base", "shop[ui]"]\noptional-dependencies.ui = ["kit"]';
    const hatch = `${PROJECT}${spelled}\n[tool.hatch.metadata]\nallow-direct-references = true`;
    const ws = shop('hatchling.build', hatch, USES_BASE);
    ws.env.PIP_BUILD_TRACKER = ws.root;
    const asked: string[] = await hook(ws, 'b.get_requires_for_build_wheel()');
    expect(asked.map((one) => one.replaceAll(' ', '').split(';')[0])).to.deep.equal([
      `base@file://${ws.root}/base`,
      'kit',
    ]);

    const late = shop('setuptools.build_meta', '', {
      ...USES_BASE,
      'setup.py': `from setuptools import setup
from setuptools.command.build_py import build_py
class Build(build_py):
    def finalize_options(self):
        import late
setup(name="shop", packages=["shop"], setup_requires=["late"], install_requires=["base"], cmdclass={"build_py": Build})`,
    });
    expect(await hook(late, 'b.get_requires_for_build_sdist()')).to.have.members(['late', 'base']);
  });

  it('fails where a requirement is absent, and an artifact would just lack its modules', async () => {
    const declared = '[tool.wheelpack.artifacts."all.js"]';
    const { status, stderr } = await start(
      shop('hatchling.build', `${PROJECT}dependencies = ["kit"]`, {}, declared),
      'b.build_wheel("../out")',
    );
    expect(stderr).to.match(/It requires kit[^]*\[build-system]/);
    expect(status).to.equal(1);
  });

  it('makes the wheel require the version whose JavaScript it holds, and pip keeps to that', async () => {
    const project = `${PROJECT}dependencies = ["base>=1; python_version > '3'", "packaging"]\n${SETUPTOOLS}`;
    const ws = shop('setuptools.build_meta', project, USES_BASE);
    const pip = ['--python', python, 'install', '--dry-run', '--no-build-isolation', '--no-index', '-f', index.root];
    const refused = await ws.spawn(tool('pip'), [...pip, '.', 'base==1']).ended;
    expect(refused.output).to.match(/shop 1 depends on base==2; python_version > "3"/);
    expect(refused.status).to.equal(1);

    const requirements = async (flags: string) => {
      await ws.ok(`package --no-test --no-lint --python ${python} --wheel ${WHEEL} ${flags}`);
      return ws.read((await installed(ws, WHEEL, '/METADATA'))[0]).match(/(?<=^Requires-Dist: )[^;\n]*/gm);
    };
    ws.env.WHEELPACK_SKIP = '1';
    await hook(ws, 'b.build_wheel("../out")');
    expect(await requirements('--no-pin')).to.have.members(['base>=1', 'packaging']);
    expect(await requirements('')).to.have.members(['base==2', 'base>=1', 'packaging']);
  });

  it('puts the artifacts beside a package in .data/purelib, and in the links of a strict editable install', async () => {
    const ws = shop('setuptools.build_meta', PROJECT + SETUPTOOLS, {
      'setup.py': `from setuptools import setup
from setuptools.command.bdist_wheel import bdist_wheel
class Platform(bdist_wheel):
    def finalize_options(self):
        super().finalize_options()
        self.root_is_pure = False
setup(cmdclass={"bdist_wheel": Platform})`,
    });
    const file = `../out/${await hook(ws, 'b.build_wheel("../out")')}`;
    await ws.ok(`package --no-test --no-lint --python ${python} --wheel ${file}`);
    expect((await membersOf(ws, file)).filter((name) => name.endsWith('app.js'))).to.deep.equal([
      'shop-1.data/purelib/shop/static/shop/app.js',
    ]);

    const editable = await hook(ws, 'b.build_editable("../out", {"editable_mode": "strict"})');
    const links = ws.read((await installed(ws, `../out/${editable}`, '.pth'))[0]).trim();
    ws.write({ 'shop/static/shop/app.js': 'globalThis.said = "watched";' });
    expect(ws.evaluate(`${links}/shop/static/shop/app.js`, 'said')).to.equal('watched');
  });

  it('leaves a checkout clean and its version that of the tag, with no bundle committed or an old one', async () => {
    const project = `[project]\nname = "shop"\ndynamic = ["version", "dependencies"]\n${SETUPTOOLS}[tool.setuptools_scm]`;
    const ws = shop('setuptools.build_meta', project, { '.gitignore': 'build\n*.egg-info\ninstalled' }, 'hash = true');
    const git = (line: string) => ws.exec('git', `-c user.name=a -c user.email=a@example.com ${line}`.split(' '));
    const release = async () => {
      for (const line of ['init -q', 'add .', 'commit -qm release', 'tag -f 1']) await git(line);
    };
    const said = async () => {
      expect(await hook(ws, 'b.build_wheel("../out")')).to.equal('shop-1-py3-none-any.whl');
      expect(await git('status --porcelain')).to.equal('');
      return (await installed(ws, WHEEL, '.js')).map((file) => ws.evaluate(file, 'said'));
    };
    await release();
    expect([await said(), ws.has('shop/static')]).to.deep.equal([['first'], false]);

    await ws.ok(`package --no-test --no-lint --python ${python} --in-place`);
    ws.write({ 'web/main.js': 'globalThis.said = "second";' });
    await release();
    expect(await said()).to.deep.equal(['second']);
    await hook(ws, 'b.build_sdist("../out")');
    await ws.exec('tar', ['-xzf', SDIST, '-C', '..']);
    const scripts = ws.list('../shop-1/shop/static/shop').filter((name) => name.endsWith('.js'));
    expect(scripts.map((name) => ws.evaluate(`../shop-1/shop/static/shop/${name}`, 'said'))).to.deep.equal(['second']);
  });

  it('gives an sdist every file that was read but no token, and a wheel no node_modules', async () => {
    const read = {
      'tsconfig.json': { extends: './config/base.json' },
      'config/base.json': { extends: '../../above.json' },
      'postcss.config.cjs': 'require("./config/colours.cjs"); module.exports = { plugins: [] };',
      'config/colours.cjs': '',
      'web/main.css': 'a { background: url(../art/dot.svg) }',
      'art/dot.svg': '<svg/>',
    };
    const only = '[tool.hatch.build.targets.sdist]\nonly-include = ["shop"]';
    const ws = shop('hatchling.build', PROJECT + only, {
      ...read,
      'web/main.js': 'import "./main.css";',
      '../above.json': {},
      '.npmrc': 'fund=false',
    });
    const { stderr } = await start(ws, 'b.build_sdist("../out")');
    expect(stderr).to.match(/cannot hold:\s+\.\.\/above\.json\n/);
    expect(await membersOf(ws, SDIST))
      .to.include.members(Object.keys(read).map((name) => `shop-1/${name}`))
      .and.not.include('shop-1/.npmrc');

    const flat = shop('setuptools.build_meta', `${PROJECT + SETUPTOOLS}package-data.shop = ["**/*"]`, {
      'shop/node_modules/ms/index.js': '',
    });
    expect((await start(flat, 'b.build_wheel("../out")')).stderr).to.match(/holds shop\/node_modules[^]*exclude/);
    expect(flat.has(WHEEL)).to.equal(false);
  });
});
