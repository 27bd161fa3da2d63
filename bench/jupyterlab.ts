// Published JupyterLab extensions, each built by its own tools and by ours.
import assert from 'node:assert';
import fs from 'node:fs';
import { cloneOf, wheelOf } from '../test/support/jupyterlab.js';
import { CLI, PYTHON, sh, tool } from '../test/support/tools.js';
import { sizesIn } from '../test/support/wheels.js';
import type { Workspace } from '../test/support/workspace.js';
import { measure, type Target } from './measure.js';

/** The first bundles no npm package, as most do. The second bundles one. */
const EXTENSIONS = ['jupyter-archive==3.5.1', 'jupyterlab-execute-time==3.3.0'];
const ENTRY = 'src/index.ts';

/** Gives the clone empty caches of npm packages. */
function withOwnCaches(ws: Workspace): Workspace {
  Object.assign(ws.env, {
    npm_config_cache: ws.path('../caches/npm'),
    WHEELPACK_CACHE_DIR: ws.path('../caches/wheelpack'),
    YARN_GLOBAL_FOLDER: ws.path('../caches/yarn'),
    YARN_NPM_REGISTRY_SERVER: sh('npm', ['config', 'get', 'registry']).trim(),
  });
  return ws;
}

function clean(ws: Workspace): void {
  sh('git', ['clean', '-qfdx'], { cwd: ws.root });
  ws.remove('../caches');
  fs.mkdirSync(ws.path('../caches'));
}

const megabytesOf = (ws: Workspace): number =>
  parseInt(sh('du', ['-skc', '.', '../caches'], { cwd: ws.root }).trim().split('\n').at(-1)) / 976.5625;

async function scriptBytesOf(ws: Workspace): Promise<number> {
  const sizes = Object.entries(await sizesIn(ws, wheelOf(ws)));
  return sizes.reduce((sum, [name, size]) => sum + (/\/labextensions\/.*\.js$/.test(name) ? size : 0), 0);
}

async function benchExtension(requirement: string, runs: number): Promise<Target[]> {
  const [theirs, ours] = [withOwnCaches(await cloneOf(requirement)), withOwnCaches(await cloneOf(requirement))];
  await ours.ok('init --translate --no-compare');
  const { outputDir } = ours.json('package.json').jupyterlab;
  const wheelpack = (line: string): string[] => [process.execPath, CLI, ...line.split(' ')];
  const cold = measure(
    `${requirement}, from a clone to a wheel`,
    [
      {
        ...{ name: 'uv build --wheel', ws: theirs, before: () => clean(theirs), runs: 1 },
        command: [tool('uv'), 'build', '--wheel', '--python', PYTHON],
      },
      { name: 'package --no-test', ws: ours, command: wheelpack('package --no-test'), before: () => clean(ours) },
    ],
    runs,
  );
  const [theirTime, ourTime] = Object.values(cold).map((one) => one?.seconds);
  const [theirDisk, ourDisk] = [theirs, ours].map(megabytesOf);
  const [theirBytes, ourBytes] = [await scriptBytesOf(theirs), await scriptBytesOf(ours)];
  console.log(`\n| | MB on disk | bytes of scripts |\n|---|--:|--:|`);
  console.log(`| theirs | ${theirDisk.toFixed(0)} | ${theirBytes} |\n| ours | ${ourDisk.toFixed(0)} | ${ourBytes} |`);

  let edits = 0;
  const before = (): void => fs.appendFileSync(ours.path(ENTRY), `console.log('edit ${++edits}.');\n`);
  const check = (): void => assert(Object.values(ours.snapshot(outputDir)).join().includes(`edit ${edits}.`));
  const warm = measure(
    `${requirement}, after an edit`,
    [
      { name: 'bundle', ws: ours, command: wheelpack('bundle'), before, check },
      { name: 'bundle --bundler rspack', ws: ours, command: wheelpack('bundle --bundler rspack'), before, check },
      { name: 'node -e 0', ws: ours, command: [process.execPath, '-e', '0'] },
    ],
    2 * runs + 1,
  );
  const [webpack, rspack, node] = Object.values(warm).map((one) => one?.seconds);
  return [
    [`${requirement}: a clone to a wheel, to its own build`, ourTime, theirTime, 0.1],
    ['its disk', ourDisk, theirDisk, 0.1],
    ['its scripts', ourBytes, theirBytes, 1.1],
    ['a rebuild, to `node -e 0`', webpack, node, 30],
    ['the same with rspack', rspack, node, 30],
  ];
}

export async function benchJupyterLab(runs: number): Promise<Target[]> {
  const targets: Target[] = [];
  for (const requirement of EXTENSIONS) targets.push(...(await benchExtension(requirement, runs)));
  return targets;
}
