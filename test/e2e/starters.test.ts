import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { OPTIONS, type Template } from '../../src/run/options.js';
import { filesBelow } from '../../src/support/disk/files.js';
import { visit } from '../support/browser.js';
import { buildWheel, makeEnvironment } from '../support/distribution.js';
import { freePort, labFlags } from '../support/jupyterlab.js';
import { project } from '../support/packages.js';
import { CLI, ROOT, tool } from '../support/tools.js';
import { membersOf } from '../support/wheels.js';
import { until, Workspace, type Files } from '../support/workspace.js';

const HOSTS = ['anywidget==0.11.0', 'jupyterlab==4.7.0', 'streamlit==1.69.0', 'django==5.2.20'];

const shop = (options = {}, files: Files = {}) => ({
  ...project('shop', {}, { declared: false, ...options }),
  ...files,
});
const commandsIn = (output: string) => output.split('Next:\n')[1].trim().split(/\n +/);

describe('init --template', () => {
  it('has a folder for each choice, and lists them for an unknown name', async () => {
    expect(fs.readdirSync(path.join(ROOT, 'starters'))).to.have.members(OPTIONS.template.choices);
    expect(await new Workspace().fails('init --template flask', 2)).to.match(
      /page, widget, streamlit, django,? (or )?jupyterlab/,
    );
  });

  it('writes nothing with --dry-run', async () => {
    const ws = new Workspace({}, 'My Dial');
    expect((await ws.ok('init --template widget --dry-run')).stdout)
      .to.contain('+name = "my-dial"')
      .and.contain('+++ src/my_dial/widget.py')
      .and.contain('from my_dial.widget import Counter');
    expect(ws.list('.')).to.deep.equal([]);
  });

  const refused: [string, Template, Files, string, string?][] = [
    ['a script', 'page', shop({}, { 'src/shop/static/a.js': '' }), 'front end already (see src/shop/static/a.js)'],
    ['a package.json', 'page', { 'ui/package.json': {} }, 'front end already (see ui/package.json)'],
    ['a declaration', 'page', shop({ declared: true }), 'front end already (see pyproject.toml)'],
    [
      'its files',
      'widget',
      shop({}, { 'example.ipynb': '', 'src/shop/widget.py': '' }),
      'example.ipynb, src/shop/widget.py',
    ],
    ['a file for a folder', 'page', { frontend: '' }, 'place of frontend,'],
    ['a module for a package', 'django', shop({}, { 'src/shop/hello.py': '' }), 'place of src/shop/hello.py'],
    ['files in its output', 'page', shop({}, { 'src/shop/static/shop/a.css': '' }), 'place of src/shop/static/shop,'],
    ['Python with no name', 'django', { 'manage.py': '' }, "no pyproject.toml that states the project's name"],
    ["its host's name", 'django', {}, '"django", which is taken', 'Django'],
    ["a name of Python's", 'page', {}, '"site", which is taken', 'site'],
    ['a digit first', 'page', {}, '"3d", which Python cannot import', '3d'],
  ];
  for (const [what, template, files, message, folder] of refused) {
    it(`changes nothing where it finds ${what}`, async () => {
      const ws = new Workspace(files, folder);
      const before = ws.snapshot('.');
      expect(await ws.fails(`init --template ${template}`)).to.contain(message);
      expect(ws.snapshot('.')).to.deep.equal(before);
    });
  }

  it("puts the host among the project's dependencies, wherever those are", async () => {
    const start = async (toml: string) => {
      const ws = new Workspace({ 'pyproject.toml': toml, 'shop/__init__.py': '' });
      return (await ws.ok('init --template django')).stdout + ws.read('pyproject.toml');
    };
    const named = '[project]\nname = "shop"\n';
    expect(await start(`${named}dependencies = ["rich"]`)).to.contain('["django>=4.2", "rich"]');
    expect(await start(`${named}dependencies = ["Django<6"]`)).not.to.contain('django>=');
    expect(await start('[tool.poetry]\nname = "shop"')).to.contain('[tool.poetry.dependencies]\ndjango = ">=4.2"');
    expect(await start(`${named}dynamic = ["dependencies"]`))
      .to.contain('add django>=4.2 to them yourself')
      .and.contain('install -e . "django>=4.2"');
  });
});

describe('init --template, in a Python project [full]', () => {
  const projects = {
    'setuptools with listed packages': shop({ layout: '.', toml: '[tool.setuptools]\npackages = ["shop"]\n' }),
    'no backend and no package yet': { 'pyproject.toml': '[project]\nname = "shop"\nversion = "1.0"\n', 'main.py': '' },
  };
  for (const [kind, files] of Object.entries(projects)) {
    it(`gives a whole wheel for ${kind}`, async () => {
      const ws = new Workspace(files);
      await ws.ok('init --template django');
      await ws.ok(`package --no-test --python ${tool('python')}`);
      expect(await membersOf(ws, 'dist/shop-1.0-py3-none-any.whl')).to.include.members([
        'shop/hello/views.py',
        'shop/hello/templates/hello/index.html',
        'shop/hello/static/hello/main.js',
      ]);
    });
  }
});

describe('the starters [full]', () => {
  it('are in the npm package and in the Python wheel', async () => {
    const ws = new Workspace();
    const files = filesBelow(path.join(ROOT, 'starters'), /^__pycache__$/).map((name) => `lib/src/starters/${name}`);
    // A copy with no scripts, since npm would run `prepare`, and build lib/ again under the other tests.
    ws.write({
      'package.json': { ...JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8')), scripts: {} },
    });
    fs.cpSync(path.join(ROOT, 'lib'), ws.path('lib'), { recursive: true });
    const [packed] = JSON.parse(await ws.exec('npm', ['pack', '--dry-run', '--json']));
    expect(packed.files.map((file) => file.path)).to.include.members(files);
    expect(await membersOf(ws, await buildWheel())).to.include.members(files.map((name) => `wheelpack/npm/${name}`));
  });
});

interface Host {
  /** Added to the command that init prints, to keep the host on loopback and away from other sites. */
  flags(port: number): string;
  readonly path?: string;
  use(page: Page): Promise<void>;
}

const styleOf = (page: Page, selector: string, property: string) =>
  page.locator(selector).evaluate((element, name) => getComputedStyle(element).getPropertyValue(name), property);

const greets = (from: string) => async (page: Page) => {
  await page.getByLabel('Name').fill('Zoë');
  await page.getByRole('button').click();
  expect(await page.locator('output:not(:empty)').textContent()).to.contain(`Hello, Zoë, from ${from}`);
  expect(await styleOf(page, 'output', 'display')).to.equal('block');
};

const IN_HOST: Record<Template, Host> = {
  page: { flags: (port) => `${port}`, use: greets('Python 3.') },
  django: { flags: (port) => `127.0.0.1:${port} --noreload`, use: greets('Django 5.2.20') },
  jupyterlab: {
    flags: labFlags,
    path: 'lab?token=secret',
    async use(page) {
      await page.locator('.jp-Launcher').waitFor();
      await page.getByRole('menuitem', { name: 'Help' }).click();
      await page.getByText('Say Hello').click();
      expect(await page.locator('.hello-panel').textContent()).to.equal('Hello, JupyterLab!');
      expect(await styleOf(page, '.hello-panel', 'padding-top')).to.equal('32px');
    },
  },
  streamlit: {
    flags: (port) =>
      [
        `--server.address 127.0.0.1 --server.port ${port} --server.headless true`,
        '--browser.gatherUsageStats false --theme.primaryColor "#1d4ed8"',
      ].join(' '),
    async use(page) {
      for (const count of [0, 1]) {
        await page.getByRole('button', { name: `Count: ${count}` }).click();
        await page.getByText(`Python has ${count + 1}`).waitFor();
      }
      expect(await styleOf(page, 'button:has-text("Count: 2")', 'background-color')).to.equal('rgb(29, 78, 216)');
    },
  },
  widget: {
    flags: labFlags,
    path: 'lab/tree/example.ipynb?token=secret',
    async use(page) {
      const run = async (text: string) => {
        await page.locator('.jp-Cell .cm-content', { hasText: text }).click();
        await page.keyboard.press('Shift+Enter');
      };
      await page.getByText('| Idle').waitFor();
      await run('import Counter');
      for (const count of [0, 1]) await page.getByRole('button', { name: `Count: ${count}` }).click();
      expect(await styleOf(page, '.counter-button', 'background-color')).to.equal('rgb(29, 78, 216)');
      // ipywidgets holds a change back until the kernel has taken the one before.
      await until(async () => {
        await run('counter.value');
        return (await page.locator('.jp-OutputArea-output', { hasText: 'Python has' }).innerText()).includes('has 2');
      });
    },
  },
};

/** Runs a shell script whose last line starts a host, and uses that in Chromium. */
async function show(ws: Workspace, commands: string[], host: Host) {
  const port = await freePort();
  const script = [...commands.slice(0, -1), `exec ${commands.at(-1)} ${host.flags(port)}`].join('\n');
  const server = ws.spawn('sh', ['-ec', script]);
  try {
    const url = `http://127.0.0.1:${port}/`;
    const answers = () => fetch(url, { redirect: 'manual' }).then(Boolean, () => false);
    await until(
      () => server.status !== undefined || answers(),
      () => server.output,
    );
    expect(server.status, server.output).to.equal(undefined);
    await visit(url + (host.path ?? ''), async (page, errors) => {
      await host.use(page);
      expect(errors).to.deep.equal([]);
    });
  } finally {
    server.child.kill();
    await server.ended;
  }
}

/** An empty folder, with `wheelpack` on the path, and what the hosts would keep in the home folder beside it. */
function emptyFolder(name: string, ...bins: string[]) {
  const ws = new Workspace({}, name);
  fs.mkdirSync(ws.path('../bin'));
  fs.symlinkSync(CLI, ws.path('../bin/wheelpack'));
  fs.symlinkSync(tool('uv'), ws.path('../bin/uv'));
  ws.env.PATH = [ws.path('../bin'), ...bins, ws.environment().PATH].join(path.delimiter);
  for (const name of ['JUPYTER_CONFIG_DIR', 'JUPYTER_DATA_DIR', 'IPYTHONDIR']) ws.env[name] = ws.path('..', name);
  return ws;
}

describe('each template, in its host [full]', () => {
  let bin: string;
  before(async () => {
    bin = await makeEnvironment(new Workspace(), HOSTS);
  });

  it('shows itself by the commands that init prints, with no environment at first', async () => {
    const ws = emptyFolder('first-page');
    await show(ws, commandsIn((await ws.ok('init --template page')).stdout), IN_HOST.page);
  });

  for (const template of OPTIONS.template.choices) {
    it(`${template}: passes its test, and works from its wheel`, async () => {
      const ws = emptyFolder(`my-${template}`, bin);
      ws.env.VIRTUAL_ENV = path.dirname(bin);
      const commands = commandsIn((await ws.ok(`init --template ${template}`)).stdout);
      await ws.exec('sh', ['-ec', commands.slice(0, -1).join('\n')]);
      expect((await ws.ok('package')).output)
        .to.match(/[1-9] passed, 0 failed/)
        .and.not.contain('warning');

      // An installer would write through an extension's link, into the sources that are removed below.
      ws.remove(`${bin}/../share/jupyter/labextensions/my-${template}`);
      await ws.exec('uv', [
        'pip',
        'install',
        '--reinstall-package',
        `my-${template}`,
        `dist/my_${template}-0.1.0-py3-none-any.whl`,
      ]);
      for (const folder of ['src', 'frontend']) ws.remove(folder);
      await show(ws, commands.slice(-1), IN_HOST[template]);
    });
  }
});
