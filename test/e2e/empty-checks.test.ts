// A check that measured nothing does not pass, and what we write gets in the way of none of the user's tools.
import { expect } from 'chai';
import { linesHit } from '../support/lcov.js';
import { application, calmjsWheel, PASSING_TEST, project } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

const SIGN = "export function sign(n) {\n  if (n < 0) {\n    return 'minus';\n  }\n  return 'plus';\n}\n";

describe('a check with nothing to measure', () => {
  it('fails: a threshold with no line or no test, lint and --typecheck with no file [full]', async () => {
    const ws = new Workspace(project('shop', { 'a.js': '// Nothing yet.', 'a.test.js': PASSING_TEST }));
    expect((await ws.ok('test --no-lint --coverage')).stderr).to.contain('No coverage was measured');
    expect(await ws.fails('merge-coverage coverage --cover-threshold 1')).to.contain('No coverage was measured');
    expect(await ws.fails('test --no-lint --cover-threshold 1')).to.contain('No coverage was measured');
    ws.remove('src/shop/a.test.js');
    expect(await ws.fails('artifact --no-lint --cover-threshold 1')).to.contain('since no test was run');
    expect(ws.has('dist')).to.equal(false);
    expect(await ws.fails('transpile --typecheck')).to.contain('--typecheck checked nothing');
    ws.remove('src/shop/a.js');
    expect(await ws.fails('lint')).to.contain('Nothing was linted');
  });
});

describe('coverage of scripts that are served as they are [full]', () => {
  const HEADS = {
    mocha: '',
    jest: '',
    vitest: "import { it } from 'vitest';",
    node: "import { it } from 'node:test';",
  };
  for (const [framework, head] of Object.entries(HEADS)) {
    it(`counts them, and neither helpers nor vendored code, under ${framework}`, async () => {
      const ws = new Workspace(
        project(
          'shop',
          {
            'main.js': 'export const one = 1;',
            'static/shop/sign.js': SIGN,
            'static/shop/vendor/other.js': 'export const other = 1;',
            'tests/helper.js': 'export const two = 2;',
            'tests/sign.test.js': `${head} import '../main.js'; import './helper.js'; import '../static/shop/vendor/other.js';
              import { sign } from '../static/shop/sign.js'; it('signs', () => void sign(1));`,
          },
          { layout: '.' },
        ),
      );
      expect(await ws.fails(`test --no-lint --framework ${framework} --cover-threshold 99`)).to.contain(
        'Coverage is 75%',
      );
      expect(linesHit(ws.read('coverage/lcov.info'))).to.deep.equal({
        'main.js': { 1: true },
        'sign.js': { 2: true, 3: false, 5: true },
      });
    });
  }
});

describe('advice', () => {
  it('names the old ESLint configuration that is there', async () => {
    const ws = new Workspace(project('shop', { 'a.js': 'export const a = 1;', '.eslintrc.yml': 'rules: {}' }));
    expect((await ws.ok('lint')).stderr).to.contain('migrate-config src/shop/.eslintrc.yml\n');
  });

  it('of migrate and init says what git ignores, and how to commit it', async () => {
    const scripts = { 'a.js': 'exports.a = 1;' };
    const ws = new Workspace({
      '.gitignore': '.venv\n*.json\n*.toml\n!pyproject.toml\n',
      'old/__init__.py': '',
      'old/a.js': scripts['a.js'],
    }).install(calmjsWheel('old', scripts, { metadata: { 'package.json': { dependencies: {} } } }));
    await ws.exec('git', ['init', '--quiet']);
    const { stderr } = await ws.ok('migrate --package old');
    expect(stderr.match(/git ignores.*/g)).to.deep.equal([
      'git ignores this file, by "*.json" in .gitignore, line 2. A fresh clone would lack it.',
    ]);
    await ws.exec('git', /run: git (.*)/.exec(stderr)[1].split(' '));
    expect(await ws.exec('git', ['ls-files'])).to.equal('old/package.json\n');

    ws.write({ '.git/info/exclude': 'gulpfile.*\n' });
    expect((await ws.ok('init --with-gulpfile --dry-run')).stderr).to.contain('git add --force gulpfile.mjs');
  });
});

describe("a project's own runner, started by hand after ours [full]", () => {
  it('finds only its own tests, and its configuration loads with no complaint', async () => {
    const test = "it('passes', () => {});";
    const ws = new Workspace(
      application('sources = "front"\nentry = "front/main.js"', {
        'package.json': {
          name: 'shop',
          scripts: { test: 'vitest run' },
          dependencies: { kit: 'file:kit' },
          devDependencies: { vitest: '4.1.9', jest: '29.7.0' },
        },
        'vitest.config.mjs':
          "import { defineConfig } from 'vitest/config'; export default defineConfig({ test: { globals: true } });",
        'kit/package.json': { name: 'kit', version: '1.0.0' },
        'kit/index.js': 'exports.one = 1;',
        'kit/kit.test.js': test,
        'front/main.js': "console.log(require('kit').one);",
        'front/main.test.js': test,
        'front/__tests__/plain.js': test,
        'front/__mocks__/main.js': '',
        'elsewhere/far.spec.js': test,
      }),
    );
    await ws.exec('npm', ['install', '--package-lock-only', '--prefer-offline', '--no-audit']);
    const { output } = await ws.ok('transpile test --no-lint');
    expect(output)
      .to.contain('3 passed, 0 failed')
      .and.not.match(/UNRESOLVED_IMPORT|could not resolve/i);

    const bin = (name: string) => ws.path('.wheelpack/npm/project/node_modules/.bin', name);
    const names = (text: string) => text.replaceAll(`${ws.root}/`, '').trim().split('\n').sort();
    const own = ['elsewhere/far.spec.js', 'front/main.test.js', 'kit/kit.test.js'];
    ws.remove('vitest.config.mjs');
    expect(names(await ws.exec(bin('vitest'), ['list', '--filesOnly']))).to.deep.equal(own);
    const jest = await ws.exec(bin('jest'), ['--listTests', '--no-cache']);
    expect(jest).not.to.contain('duplicate manual mock');
    expect(names(jest).filter((line) => line.endsWith('.js'))).to.deep.equal(
      [...own, 'front/__tests__/plain.js'].sort(),
    );
  });
});
