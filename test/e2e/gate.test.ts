// The tests before publishing, where they cannot see into the artifact.
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { application } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import { Workspace, type Files } from '../support/workspace.js';

const ONLY_MINIFIED = 'pass on the sources, and fail only once the code is minified, as in app.js';

function shop(keys: string, files: Files) {
  return application(`sources = "js"\nlint = false\nartifacts."app.js" = { entry = "js/main.js", ${keys} }`, {
    'js/main.js': "import { kind } from './shapes.js';\nglobalThis.result = kind();",
    'js/shapes.js': `export class Circle { static all = [Circle]; }
export const kind = () => Circle.name;
export function refuse() {
  throw new Error('refused');
}`,
    ...files,
  });
}

describeForEachBundler('the gate of an artifact with an entry', (workspace) => {
  it('fails on a name that minifying changed, and passes with the setting that it offers', async () => {
    const ws = workspace(
      shop('minify = true', {
        'js/shapes.test.js': `import { kind } from './shapes.js';
          it('names a shape', () => expect(kind()).to.equal('Circle'));
          it('is not minified itself', () => { class Own {} expect(Own.name).to.equal('Own'); });`,
      }),
    );
    const output = await ws.fails('artifact');
    expect(output).to.contain('1 passed, 1 failed').and.contain(ONLY_MINIFIED).and.contain('keep-names = true');
    expect(ws.has('dist')).to.equal(false);
    ws.write({ 'pyproject.toml': `${ws.read('pyproject.toml')}keep-names = true\n` });
    expect((await ws.ok('artifact')).stdout).to.contain('2 passed, 0 failed');
    expect(ws.evaluate('dist/app.js', 'result')).to.equal('Circle');
  });

  it('covers npm code and targets, and blames the build only where it is the cause [full]', async () => {
    const ws = workspace(
      shop('format = "iife"', {
        'node_modules/lib/package.json': { name: 'lib', version: '1.0.0' },
        'node_modules/lib/index.js': 'exports.pick = (value) => value?.long;',
        'js/main.js': "import 'lib';\nimport './shapes.js';",
        'js/a.test.js': "it('reads text', () => expect(String(require('lib').pick)).to.contain('value?.long'));",
      }),
    );
    const minified = await ws.fails('artifact --minify');
    expect(minified).to.contain(ONLY_MINIFIED).and.contain('build without minify').and.not.contain('keep-names');

    ws.write({ 'js/a.test.js': "it('names', () => expect(require('./shapes.js').kind()).to.equal('Circle'));" });
    expect(await ws.fails('artifact --target es2018')).to.match(/once the code is lowered to es2018[^]*keep-names/);
    await ws.ok('artifact --target es2018 --keep-names --browser ChromeHeadless');

    ws.write({ 'js/a.test.js': "it('throws', () => require('./shapes.js').refuse());" });
    expect(await ws.fails('artifact --minify'))
      .to.contain('js/shapes.js:4:')
      .and.not.contain('pass on the sources');
  });
});

describe('the gate of a minified artifact [full]', () => {
  const TRANSFORM = `const { transformSync } = require(${JSON.stringify(`${ROOT}/node_modules/esbuild`)});
    exports.createTransformer = (options) => ({ process: (code) => ({ code: transformSync(code, options).code }) });`;
  const RUNNERS: [title: string, framework: string, files: Files][] = [
    ['Jest', 'jest', {}],
    [
      "Jest, after the project's own transform",
      'jest',
      {
        'transform.cjs': TRANSFORM,
        'package.json': { jest: { transform: { '\\.js$': ['<rootDir>/transform.cjs', { loader: 'js' }] } } },
        'js/shapes.js': 'class Circle {}\nexports.kind = () => new Circle().constructor.name;',
        'js/a.test.js': "it('names', () => expect(require('./shapes.js').kind()).toBe('Circle'));",
      },
    ],
    ['Vitest', 'vitest', {}],
    ['node:test', 'node', {}],
  ];
  for (const [title, framework, files] of RUNNERS) {
    it(`holds for ${title}`, async () => {
      const ws = new Workspace(
        shop('minify = true', {
          'js/main.js': "import { kind } from './shapes.js';\nimport { one } from './old.js';\nconsole.log(kind, one);",
          'js/old.js': 'const one = () => 1;\nconst two = () => 2;\nmodule.exports = { one, two };',
          'js/a.test.js': `${framework === 'node' ? "import { it } from 'node:test';" : ''}
            import assert from 'node:assert';
            import { two } from './old.js';
            import { kind } from './shapes.js';
            it('names', () => assert.equal(kind() + two(), 'Circle2'));`,
          ...files,
        }),
      );
      const output = await ws.fails(`artifact --framework ${framework}`);
      expect(output).to.contain(ONLY_MINIFIED).and.contain('keep-names = true');
    });
  }
});
