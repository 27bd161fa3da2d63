import assert from 'node:assert';
import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import { CLI, ROOT } from '../test/support/tools.js';
import { Workspace } from '../test/support/workspace.js';
import { measure, type Case, type Target } from './measure.js';
import { calmjsPeer } from './peers.js';
import { chain, expectedValue, idsOf, MODULES_EACH } from './workload.js';

const NODE = process.execPath;
const OURS = 'wheelpack, cold';
const SCRIPT = 'a hand-written webpack script';

function casesFor(packages: number) {
  const top = `pkg${packages - 1}`;
  const make = (): Workspace => {
    const entry = `exports.modules = {\n${idsOf(packages)
      .map((id) => `'${id}': require('${id}'),\n`)
      .join('')}};`;
    const ws = new Workspace({ ...chain(packages), 'entry.js': entry });
    ws.venv();
    ws.env.PYTHONPATH = ws.env.NODE_PATH = ws.path('site');
    return ws;
  };
  const last = `${top}/m${MODULES_EACH - 1}`;
  const computes = (ws: Workspace, file: string) => (): void => {
    const context = vm.createContext({});
    vm.runInContext(`var window = this; ${ws.read(file)}`, context);
    assert.equal(context.__calmjs__.modules[last].value, expectedValue(packages), file);
  };
  const ws = make();
  const ours = (name: string, where: Workspace, before: () => void, ...flags: string[]): Case => ({
    name,
    ws: where,
    before,
    command: [NODE, CLI, 'bundle', '--package', top, ...flags],
    check: computes(where, `.wheelpack/bundle/${top}.js`),
  });
  const peer = (name: string, ...command: string[]): Case => ({
    name,
    ws,
    command,
    before: () => ws.remove('peer'),
    check: computes(ws, 'peer/out.js'),
  });
  const script = path.join(ROOT, 'bench/peer-script.js');
  const cold = (): void => ws.remove('.wheelpack');
  return {
    ws,
    top,
    last,
    make,
    ours,
    peer,
    computes,
    shared: [
      ours(OURS, ws, cold),
      peer(SCRIPT, NODE, script, 'webpack'),
      ours('wheelpack, cold, rspack', ws, cold, '--bundler', 'rspack'),
      peer('the same script with rspack', NODE, script, '@rspack/core'),
    ],
  };
}

export function benchBundle(runs: number, withCalmjs: boolean): Target[] {
  const { ws, top, last, make, ours, peer, computes, shared } = casesFor(10);
  const warm = make();
  const build = ours('', warm, () => undefined).command;
  measure('warming up', [{ name: 'a first build', ws: warm, command: build }], 1);

  const calmjs = withCalmjs ? calmjsPeer() : undefined;
  const old = make();
  if (calmjs) fs.symlinkSync(calmjs.nodeModules, old.path('node_modules'));
  const asAmd = (): void => {
    const factories = new Map<string, (...args: unknown[]) => unknown>();
    vm.runInNewContext(old.read(`${top}.js`), { define: (id, _needs, factory) => factories.set(id, factory) });
    const loaded = new Map<string, unknown>();
    const load = (id: string): unknown => loaded.get(id) ?? loaded.set(id, factories.get(id)(load, {}, {})).get(id);
    assert.equal((load(last) as { value: number }).value, expectedValue(10));
  };
  const small = measure(
    '1,000 modules',
    [
      ...shared,
      ours('wheelpack, nothing changed', warm, () => undefined),
      peer(
        "esbuild's command line",
        path.join(ROOT, 'node_modules/.bin/esbuild'),
        'entry.js',
        '--bundle',
        '--sourcemap',
        '--global-name=__calmjs__',
        '--outfile=peer/out.js',
      ),
      {
        name: 'calmjs webpack',
        ws: old,
        runs: 1,
        command: calmjs && [calmjs.command, 'webpack', '-w', top],
        check: computes(old, `${top}.js`),
      },
      { name: 'calmjs rjs', ws: old, runs: 1, command: calmjs && [calmjs.command, 'rjs', '-w', top], check: asAmd },
      { name: 'node -e 0', ws, command: [NODE, '-e', '0'] },
    ],
    runs,
  );
  const large = measure('10,000 modules', casesFor(100).shared, Math.min(runs, 3));
  return [
    ['cold, to the webpack script', small[OURS]?.seconds, small[SCRIPT]?.seconds, 1.2],
    ['cold with rspack, to the webpack script', small['wheelpack, cold, rspack']?.seconds, small[SCRIPT]?.seconds, 0.4],
    ['nothing changed, to `node -e 0`', small['wheelpack, nothing changed']?.seconds, small['node -e 0']?.seconds, 3],
    ['10,000 modules, to 1,000', large[OURS]?.seconds, small[OURS]?.seconds, 10],
    ["memory on 10,000 modules, to the webpack script's", large[OURS]?.megabytes, large[SCRIPT]?.megabytes, 1.3],
  ];
}
