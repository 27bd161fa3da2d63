// One table of behaviours for every test framework, and then what only the projects' own runners have.
import { expect } from 'chai';
import { wheel } from '../support/packages.js';
import { tool } from '../support/tools.js';
import { until, Workspace, type Files } from '../support/workspace.js';

const PYPROJECT = `[project]
name = "shop"
version = "1.0"
dependencies = ["kit"]

[tool.wheelpack]
sources = "front"
define = { "process.env.API" = "'/api/'", LIMIT = "3" }
provide = { shout = ["kit/shout", "shout"] }
artifacts."app.js" = { entry = "front/cart.ts", format = "iife" }
`;

function shop(files: Files) {
  return new Workspace({
    'pyproject.toml': PYPROJECT,
    'shop/__init__.py': '',
    'front/cart.ts': `import { price } from 'kit/price';
export const total = (count: number): number => count * price();
export function unused(): number {
  return 0;
}
`,
    ...files,
  }).install(
    wheel('kit', {
      'price.ts': 'export const price = (): number => 2;\n',
      'shout.js': 'exports.shout = (text) => text.toUpperCase();\n',
      'old.js': "define(['./shout'], function (loud) { return loud.shout('amd'); });\n",
      'note.txt': 'a note',
      'data.json': '{ "size": 1 }',
      'look.module.css': '.box { color: red; }',
    }),
  );
}

const FRAMEWORKS = {
  mocha: { head: '', equal: (a, b) => `expect(${a}).to.deep.equal(${b})`, only: 'it.only', skip: 'it.skip' },
  jasmine: { head: '', equal: (a, b) => `expect(${a}).toEqual(${b})`, only: 'fit', skip: 'xit' },
  jest: { head: '', equal: (a, b) => `expect(${a}).toEqual(${b})`, only: 'it.only', skip: 'it.skip' },
  vitest: {
    head: "import { describe, expect, it } from 'vitest';",
    equal: (a, b) => `expect(${a}).toEqual(${b})`,
    only: 'it.only',
    skip: 'it.skip',
  },
  node: {
    head: "import { describe, it } from 'node:test'; import assert from 'node:assert';",
    equal: (a, b) => `assert.deepStrictEqual(${a}, ${b})`,
    only: 'it.only',
    skip: 'it.skip',
  },
};

for (const [framework, { head, equal, only, skip }] of Object.entries(FRAMEWORKS)) {
  const test = `test --no-lint --framework ${framework}`;
  const file = (body: string) => `${head}\nimport { total } from './cart';\n${body}\n`;
  const PASSING = {
    'front/a.test.ts': file(
      `describe('cart', () => { it('adds', () => { ${equal('total(2)', 4)}; }); ${skip}('later', () => {}); });`,
    ),
    'front/b.test.ts': file(`it('is empty', () => { ${equal('total(0)', 0)}; });`),
  };

  describe(`--framework ${framework}${framework === 'vitest' ? '' : ' [full]'}`, () => {
    it('has the ids and the values of an artifact, a DOM, and our reports', async () => {
      const ws = shop({
        ...PASSING,
        'front/values.test.ts':
          file(`import note from 'kit/note.txt'; import data from 'kit/data.json'; import old from 'kit/old';
          import look from 'kit/look.module.css'; import raw from './plain.css?raw'; import './plain.css';
          it('has values', () => {
            const all = [note, data.size, old, /^look_\\w{6}_box$/.test(look.box), raw, process.env.API, LIMIT, shout('a'), document.title];
            ${equal('all', "['a note', 1, 'AMD', true, 'p {}', '/api/', 3, 'A', '']")};
          });`),
        'front/plain.css': 'p {}',
      });
      const { stdout, stderr } = await ws.ok(`${test} --json --junit report.xml --coverage`);
      expect(stderr).to.match(/^3 passed, 0 failed, 1 skipped$/m);
      const { results, files } = JSON.parse(stdout);
      expect(results.find(({ title }) => title === 'adds')).to.deep.include({ file: 'shop/a.test', suites: ['cart'] });
      expect(files['shop/a.test']).to.equal(ws.path('front/a.test.ts'));
      expect(ws.read('report.xml')).to.match(/<testcase [^>]*name="[^"]*adds"/);
      const lcov = ws.read('coverage/lcov.info');
      expect(lcov)
        .to.match(/cart\.ts\n[^]*?DA:2,[1-9][^]*?DA:4,0/)
        .and.match(/price\.ts\n[^S]*?DA:1,[1-9]/);
    });

    it('takes --grep, --shard and --cover-threshold [full]', async () => {
      const ws = shop(PASSING);
      expect((await ws.ok(test, '--grep', 'cart adds')).stdout).to.match(/^1 passed, 0 failed$/m);
      expect(await ws.fails(`${test} --grep nothing`)).to.include('No test matches');
      expect((await ws.ok(`${test} --shard 2/2`)).stdout)
        .to.include('is empty')
        .and.match(/^1 passed, 0 failed$/m);
      expect(await ws.fails(`${test} --cover-threshold 99`)).to.include('below the threshold');
    });

    it('stops with --bail, says where, and lets nothing be published [full]', async () => {
      const ws = shop({
        'front/a.test.ts': file(
          `it('one', () => { ${equal('total(1)', 5)}; });\nit('two', () => { ${equal(1, 2)}; });`,
        ),
      });
      const output = await ws.fails(`artifact --no-lint --bail --framework ${framework}`);
      expect(output)
        .to.match(/^0 passed, 1 failed/m)
        .and.include('front/a.test.ts:3:');
      expect(ws.has('dist')).to.equal(false);
    });

    it('has no false success [full]', async () => {
      const ws = shop({});
      expect(await ws.fails(test)).to.include('No test file was found');
      ws.write({ ...PASSING, 'front/b.test.ts': file("throw new Error('broken at once');") });
      expect(await ws.fails(test)).to.match(/does not load[^]*broken at once/);
      ws.write({
        'front/b.test.ts': file("it('dies', () => { globalThis.process.kill(globalThis.process.pid, 'SIGKILL'); });"),
      });
      expect(await ws.fails(test)).to.match(/^\d+ passed, [1-9]\d* failed/m);
      ws.write({ 'front/b.test.ts': file("it('leaves', () => { globalThis.process.exit(0); });") });
      expect(await ws.fails(test)).to.match(/^\d+ passed, [1-9]\d* failed/m);
      ws.write({ 'front/b.test.ts': file(`${only}('alone', () => {});`) });
      ws.env.CI = 'true';
      expect(await ws.fails(test)).to.include('.only');
    });

    it('reports a build that fails, shows no test, and waits for none [full]', async () => {
      const ws = shop({
        ...PASSING,
        'pyproject.toml': PYPROJECT.replace('front/cart.ts', 'front/main.js'),
        'front/main.js': "import './gone';",
        'front/b.test.ts': file("console.log('has begun'); for (;;);"),
      });
      expect(await ws.fails(test))
        .to.include('./gone')
        .and.not.match(/adds|has begun|passed/);
    });

    it('reruns under watch what an edit reaches [full]', async () => {
      const ws = shop(PASSING);
      const run = ws.start(`watch --no-lint --framework ${framework}`);
      try {
        await until(
          () => run.stdout.includes('2 passed, 0 failed'),
          () => run.output,
        );
        ws.write({ 'front/b.test.ts': file(`it('is wrong', () => { ${equal('total(0)', 1)}; });`) });
        await until(
          () => /^0 passed, 1 failed$/m.test(run.stdout),
          () => run.output,
        );
      } finally {
        run.child.kill('SIGINT');
        await run.ended;
      }
    });
  });
}

const MOCKED = (api: string) => `import { total } from './cart';
${api}.mock('kit/price', () => ({ price: () => 10 }));
it('mocks an id', () => { expect(total(2)).toBe(20); });
it('has its setup', () => { expect(globalThis.ready).toBe(true); });
it('maps a name', async () => { expect((await import('~/cart')).total).toBe(total); });
`;

describe("a project's own runner [full]", () => {
  for (const version of ['27.5.1', '28.1.3', '29.7.0']) {
    const tag = version.startsWith('28') ? ' [wide]' : '';
    it(`Jest ${version}, with its configuration, mocks, spies and snapshots${tag}`, async () => {
      const ws = shop({
        'package.json': { devDependencies: { jest: version, 'lodash-es': '4.17.21' } },
        'jest.config.js': `module.exports = { testMatch: ['**/*.check.js'], setupFiles: ['./front/boot.js'], moduleNameMapper: { '^~/(.*)': '<rootDir>/front/$1' } };`,
        'front/boot.js': 'globalThis.ready = true;',
        'front/a.check.js': MOCKED('jest'),
        'checks/b.check.js': `import * as kit from 'kit/price'; import { chunk } from 'lodash-es'; import { total } from 'shop/cart';
          it('spies', () => { jest.spyOn(kit, 'price').mockReturnValue(7); expect(chunk([total(1)], 1)).toMatchSnapshot(); });`,
        'front/never.test.js': 'throw new Error("Not among its patterns.");',
      });
      expect(await ws.fails('test')).to.match(/^3 passed, 1 failed$/m);
      expect(ws.has('checks/__snapshots__')).to.equal(false);
      ws.flags.push('--', '-u');
      await ws.ok('test');
      expect(ws.read('checks/__snapshots__/b.check.js.snap')).to.include('7');
      ws.flags.splice(-2);
      expect(await ws.fails('test --browser ChromeHeadless', 2)).to.include('--browser does not work with Jest');
    });
  }

  it('lets Jest keep its cache from run to run, which still sees an edit', async () => {
    const ws = shop({
      'front/a.test.js': "import { total } from './cart';\nit('adds', () => { expect(total(2)).toBe(4); });",
    });
    ws.env.CI = 'true';
    const cached = async () => (await ws.ok('test --framework jest'), ws.list('.wheelpack/cache/runners'));
    expect(await cached()).to.deep.equal(await cached());
    ws.write({ [`${ws.venv()}/kit/price.ts`]: 'export const price = (): number => 3;\n' });
    expect(await ws.fails('test --framework jest')).to.include('Received: 6');
  });

  it('gives ids to an import() that a CommonJS test of node:test reaches', async () => {
    const ws = shop({
      'front/lazy.js': "exports.load = () => import('kit/price');",
      'front/a.test.js': `require('node:test').test('loads', async () => {
        require('node:assert').equal((await require('./lazy').load()).price(), 2);
      });`,
    });
    expect((await ws.ok('test')).stdout).to.match(/^1 passed, 0 failed$/m);
  });

  it('Vitest 3, with its configuration, mocks and snapshots', async () => {
    const ws = shop({
      'package.json': { type: 'module', devDependencies: { vitest: '3.2.4', vite: '6' } },
      'vitest.config.ts': `import { defineConfig } from 'vitest/config';
        export default defineConfig({ resolve: { alias: { '~': new URL('front', import.meta.url).pathname } },
          test: { globals: true, include: ['**/*.check.js'], setupFiles: './front/boot.js', environment: 'jsdom' } });`,
      'front/boot.js': 'globalThis.ready = true;',
      'front/a.check.js': `${MOCKED('vi')}it('is as it was', () => { expect([LIMIT, document.title]).toMatchSnapshot(); });`,
    });
    expect(await ws.fails('test')).to.match(/^3 passed, 1 failed$/m);
    expect(ws.has('front/__snapshots__')).to.equal(false);
    await ws.ok('test --runner-arg=-u');
    expect(ws.read('front/__snapshots__/a.check.js.snap')).to.include('3');
  });

  it('runs the tests of an installed package, and writes nothing there', async () => {
    const ws = new Workspace().install(
      wheel('kit', {
        'package.json': { scripts: { test: 'jest' } },
        'one.js': 'export default 1;',
        'setupTests.js': 'throw new Error("In no artifact.");',
        '__tests__/one.js': "import one from '../one';\nit('is one', () => { expect(one).toMatchSnapshot(); });",
        '__tests__/__snapshots__/one.js.snap':
          '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`is one 1`] = `1`;\n',
      }),
    );
    const before = ws.snapshot(ws.venv());
    expect((await ws.ok('artifact --package kit')).stdout).to.match(/^1 passed, 0 failed$/m);
    expect(ws.evaluate('dist/kit.js', 'Object.keys(__calmjs__.modules)')).to.deep.equal(['kit/one']);
    expect(await ws.fails('test --package kit --runner-arg=-u', 2)).to.include('in a Python environment');
    expect(ws.snapshot(ws.venv())).to.deep.equal(before);
  });

  it('is node:test if the tests import it, and stays mocha for a library that was tested so', async () => {
    const ws = shop({
      'front/a.test.js': "const { test } = require('node:test');\ntest('loads', () => { require('kit/price'); });",
    });
    expect((await ws.ok('test')).stdout)
      .to.include('with node:test')
      .and.match(/^1 passed, 0 failed$/m);
    ws.install(
      wheel('lib', {
        'package.json': { scripts: { test: 'jest' } },
        'a.test.js': "it('is', () => { expect(1).to.equal(1); });",
      }),
    );
    expect((await ws.ok('test --package lib')).stdout).to.include('in Node');
  });

  it('django-debug-toolbar: Vitest, from its sdist', async () => {
    const ws = new Workspace();
    const name = 'django-debug-toolbar';
    await ws.exec(tool('pip'), [
      'download',
      '--quiet',
      '--no-deps',
      '--no-binary',
      name,
      '--dest',
      '..',
      `${name}==8.0.0`,
    ]);
    await ws.exec('tar', ['-xzf', `../${ws.list('..')[0]}`, '--strip-components=1']);
    expect((await ws.ok(`init test --python ${tool('python')}`)).stdout).to.match(/^18 passed, 0 failed$/m);
  });
});
