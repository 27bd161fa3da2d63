// What wheelpack adds to Jest, Vitest and node:test, on a suite that each can also run alone.
import assert from 'node:assert';
import { CLI, sh } from '../test/support/tools.js';
import { Workspace } from '../test/support/workspace.js';
import { measure, type Target } from './measure.js';

const FILES = 30;
const NODE = process.execPath;
/** Or a runner that runs alone would find the copies of the tests in there. */
const APART = ['--build-dir', '../build'];
const RUNNERS = {
  jest: {
    npm: { jest: '30.5.2', 'jest-environment-jsdom': '30.5.2' },
    head: '',
    own: 'node_modules/jest/bin/jest.js --json',
  },
  vitest: {
    npm: { vitest: '4.1.12', jsdom: '29.1.1' },
    head: '',
    own: 'node_modules/vitest/vitest.mjs run --reporter=json',
  },
  node: { npm: {}, head: "const { it } = require('node:test');", own: '--test --test-reporter=tap front' },
  'node with ES modules': { npm: {}, head: "import { it } from 'node:test';", own: '--test --test-reporter=tap front' },
};

export function benchRunners(runs: number): Target[] {
  return Object.entries(RUNNERS).map(([runner, { npm, head, own }]) => {
    const numbers = Array.from({ length: FILES }, (_unused, index) => index);
    const isEsm = head.startsWith('import');
    const ws = new Workspace({
      'pyproject.toml':
        '[project]\nname = "shop"\nversion = "1"\n[tool.wheelpack]\nsources = "front"\nbundler = "rspack"\n',
      'shop/__init__.py': '',
      'package.json': {
        type: isEsm ? 'module' : undefined,
        devDependencies: npm,
        jest: runner === 'jest' ? { testEnvironment: 'jsdom' } : undefined,
      },
      ...(runner === 'vitest' && {
        'vitest.config.mjs': "export default { test: { globals: true, environment: 'jsdom' } };",
      }),
      ...Object.fromEntries(
        numbers.flatMap((n) => [
          [`front/m${n}.js`, `${isEsm ? 'export const ' : 'exports.'}times = (x) => x * ${n};\n`],
          [
            `front/m${n}.test.js`,
            [
              head,
              isEsm
                ? `import assert from 'node:assert'; import { times } from './m${n}.js';`
                : `const assert = require('node:assert'), { times } = require('./m${n}.js');`,
              `it('multiplies', () => { assert.equal(times(2), ${2 * n}); });\n`,
            ].join('\n'),
          ],
        ]),
      ),
    });
    sh('npm', ['install', '--no-audit', '--no-fund'], { cwd: ws.root, env: ws.environment() });
    ws.venv();
    let edits = 0;
    const edit = (): void => void ws.write({ 'front/edited.js': `globalThis.edits = ${edits++};\n` });
    const passes = (pattern: string) => (stdout: string) =>
      assert.match(stdout, new RegExp(pattern.replaceAll('N', `${FILES}`)));
    const cases = [
      { name: 'alone', ws, command: [NODE, ...own.split(' ')], check: passes('"numPassedTests":N|# pass N') },
      { name: 'wheelpack build', ws, before: edit, command: [NODE, CLI, 'build', ...APART] },
      {
        name: 'wheelpack test',
        ws,
        before: edit,
        command: [NODE, CLI, 'test', ...APART],
        check: passes('N passed, 0 failed'),
      },
    ];
    measure(`${runner}, filling the caches`, cases, 1);
    const [alone, build, through] = Object.values(
      measure(`${runner}, ${FILES} files`, cases, runner === 'vitest' ? Math.min(runs, 3) : runs),
    );
    return [
      `${runner} through wheelpack, to itself and the build`,
      through.seconds,
      alone.seconds + build.seconds,
      1.1,
    ];
  });
}
