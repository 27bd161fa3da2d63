import assert from 'node:assert';
import { commit } from '../test/support/own-build.js';
import { project } from '../test/support/packages.js';
import { CLI } from '../test/support/tools.js';
import { Workspace } from '../test/support/workspace.js';
import { measure, type Target } from './measure.js';

const [FILES, MODULES] = [5000, 500];
const APP = 'src/shop/static/app.js';

function largeProject(): Workspace {
  const numbers = (length: number): number[] => Array.from({ length }, (_unused, index) => index);
  const python = numbers(FILES - MODULES).map((n) => [`p${n % 150}/m${n}.py`, `N = ${n}\n`.repeat(200)]);
  const modules = numbers(MODULES).map((n) => [`web/m${n}.js`, `export default ${n};\n${'// a line\n'.repeat(200)}`]);
  const imports = numbers(MODULES).map((n) => `import m${n} from './m${n}.js';\nsum += m${n};`);
  return new Workspace({
    ...project('shop', Object.fromEntries(python), { declared: false, toml: '[tool.wheelpack.own-build]' }),
    ...Object.fromEntries(modules),
    'web/main.js': ['globalThis.sum = 0;', ...imports].join('\n'),
    'package.json': { scripts: { build: `rollup web/main.js -f iife -o ${APP}` }, devDependencies: { rollup: '4' } },
    '.gitignore': 'node_modules/\n.wheelpack/\nstatic/\n',
  });
}

export async function benchOwnBuild(runs: number): Promise<Target[]> {
  const ws = largeProject();
  await ws.exec('npm', ['install']);
  await commit(ws);
  const check = (): void => assert.equal(ws.evaluate(APP, 'sum'), (MODULES * (MODULES - 1)) / 2);
  const before = (): void => ['.wheelpack', APP].forEach(ws.remove);
  const bundle = [process.execPath, CLI, 'bundle'];
  const figures = measure(
    'an own build, 5,000 files',
    [
      { name: 'npm run build', ws, command: ['npm', 'run', 'build'], before, check },
      { name: 'bundle, cold', ws, command: bundle, before, check },
      { name: 'bundle, nothing changed', ws, command: bundle, check },
      { name: 'node -e 0', ws, command: [process.execPath, '-e', '0'] },
    ],
    3 * runs,
  );
  const [alone = 0, cold = 0, warm, node] = Object.values(figures).map((one) => one?.seconds);
  return [
    ['an own build with nothing changed, to `node -e 0`', warm, node, 5],
    ['what a cold one adds, to 1 s or a tenth of the script', cold - alone, Math.max(1, alone / 10), 1],
  ];
}
