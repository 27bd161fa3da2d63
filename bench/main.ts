// `npm run bench -- [app] [serve] [own-build] [runners] [bundle] [scan] [nunja] [watch] [invenio] [jupyterlab] [--runs N] [--no-calmjs]`. docs/speed.md gives the method.
import os from 'node:os';
import { parseArgs } from 'node:util';
import { chromium } from '../test/support/setup.js';
import { removeWorkspaces } from '../test/support/workspace.js';
import { benchApp } from './app.js';
import { benchBundle } from './bundle.js';
import { benchInvenio } from './invenio.js';
import { benchJupyterLab } from './jupyterlab.js';
import { printTargets, type Target } from './measure.js';
import { benchNunja } from './nunja.js';
import { benchOwnBuild } from './own-build.js';
import { benchRunners } from './runners.js';
import { benchScan } from './scan.js';
import { benchServe } from './serve.js';
import { benchWatch } from './watch.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '5' }, 'no-calmjs': { type: 'boolean' } },
});
const runs = Number(values.runs);
const PARTS: Record<string, () => Target[] | Promise<Target[]>> = {
  app: () => benchApp(runs),
  serve: () => benchServe(runs),
  'own-build': () => benchOwnBuild(runs),
  runners: () => benchRunners(runs),
  bundle: () => benchBundle(runs, !values['no-calmjs']),
  scan: () => benchScan(runs),
  nunja: () => benchNunja(runs),
  watch: () => benchWatch(runs),
  invenio: () => benchInvenio(runs),
  jupyterlab: () => benchJupyterLab(runs),
};

console.log(
  `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${Math.round(os.totalmem() / 2 ** 30)} GiB, ${os.type()}, Node ${process.version}`,
);
process.env.CHROME_BIN = await chromium();
const targets: Target[] = [];
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    if (!Object.hasOwn(PARTS, name)) throw new Error(`Choose from ${Object.keys(PARTS).join(', ')}.`);
    targets.push(...(await PARTS[name]()));
  }
} finally {
  removeWorkspaces();
}
printTargets(targets);
