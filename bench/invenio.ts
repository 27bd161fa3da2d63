// InvenioRDM, built by its own commands and by ours. Their result is also the oracle for ours, on both engines.
import assert from 'node:assert';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { drawPages, invenioEnvironment, siteFiles, tagsOf } from '../test/support/invenio.js';
import { CLI, sh } from '../test/support/tools.js';
import { within, Workspace } from '../test/support/workspace.js';
import { measure, type Target } from './measure.js';

export async function benchInvenio(runs: number): Promise<Target[]> {
  const { folder } = invenioEnvironment();
  const site = siteFiles();
  const ws = new Workspace(within('site', site));
  ws.env = {
    INVENIO_INSTANCE_PATH: ws.path('theirs'),
    INVENIO_WEBPACKEXT_PROJECT: 'invenio_assets.webpack:rspack_project',
  };
  const run = (cwd: string, command: string, ...args: string[]) =>
    sh(command, args, { cwd: ws.path(cwd), env: ws.environment() });
  const invenio = path.join(folder, 'bin/invenio');
  run('.', invenio, 'webpack', 'create');
  const manifest = ws.json('theirs/assets/package.json');
  const { dependencies, overrides } = site['package.json'];
  ws.write({
    'theirs/assets/package.json': {
      ...manifest,
      dependencies: { ...manifest.dependencies, ...dependencies },
      overrides,
    },
  });
  run('theirs/assets', 'npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund');
  run('theirs/assets', 'npm', 'run', 'postinstall');
  const ours = (instance: string, bundler: string, task = 'artifact') => [
    process.execPath,
    CLI,
    ...`${task} --python ${folder} --invenio ${instance} --overlay site --bundler ${bundler}`.split(' '),
  ];
  run('.', process.execPath, ...ours('rspack', 'rspack', 'npm-manifest').slice(1));
  const cold = (bundler: string) => ({
    name: `wheelpack with ${bundler}, cold`,
    ws,
    command: ours(bundler, bundler),
    before: () =>
      [bundler, ...['cache', 'modules', 'bundle', 'entries'].map((one) => `.wheelpack/${one}`)].forEach(ws.remove),
  });

  const steps = `${invenio} webpack create && cp -r site/assets site/static theirs && ${invenio} webpack build`;
  const figures = measure(
    'InvenioRDM',
    [
      { name: 'their create and build, with rspack', ws, command: ['sh', '-c', steps] },
      { ...cold('webpack'), runs: 1 },
      cold('rspack'),
      { name: 'wheelpack, nothing changed', ws, command: ours('rspack', 'rspack') },
    ],
    Math.min(runs, 3),
  );

  ws.write({ 'judge/package.json': {} });
  run('judge', 'npm', 'install', '--no-audit', '--no-fund', 'lightningcss@1');
  const expected = await observe(ws, 'theirs');
  const bytes = { theirs: expected.bytes };
  for (const bundler of ['webpack', 'rspack']) {
    const found = await observe(ws, bundler);
    for (const key of ['keys', 'copied', 'rules', 'pages']) assert.deepStrictEqual(found[key], expected[key]);
    bytes[bundler] = found.bytes;
  }
  console.log(`\nThe same ${expected.keys.length} keys, ${expected.copied.length} copies, CSS rules and pages.`);
  console.log(`Gzipped bytes of the deposit page: ${JSON.stringify(bytes)}`);
  const [theirs, , built, unchanged] = Object.values(figures);
  return [
    ['InvenioRDM cold, to their build', built.seconds, theirs.seconds, 0.5],
    ['InvenioRDM memory, to their build', built.megabytes, theirs.megabytes, 1],
    ['InvenioRDM with nothing changed, to their build', unchanged.seconds, theirs.seconds, 0.05],
    ["the deposit page's gzipped bytes, to theirs", bytes['rspack'], bytes.theirs, 1],
  ];
}

async function observe(ws: Workspace, instance: string) {
  const tags = tagsOf(ws.path(instance));
  const { search, deposit } = await drawPages(ws.path(instance), tags);
  assert.deepStrictEqual([search.trouble, deposit.trouble], [[], []]);
  const keys = Object.keys(tags).sort();
  const code = deposit.loaded.filter((file) => /\.(js|css)$/.test(file));
  return {
    keys,
    copied: ws.list(`${instance}/static`).filter((file) => !/^dist\/(?!js\/skins\/)|manifest\.json$/.test(file)),
    rules: keys.filter((key) => key.endsWith('.css')).map((key) => rulesOf(ws, instance, tags[key])),
    pages: [search.dom, deposit.dom],
    bytes: code.reduce((sum, file) => sum + gzipSync(fs.readFileSync(file)).length, 0),
  };
}

/** Their build ends in Lightning CSS, which joins and respells rules. So both sides go through it, less their URLs. */
function rulesOf(ws: Workspace, instance: string, links: string) {
  const { transform } = createRequire(ws.path('judge/package.json'))('lightningcss');
  const css = [...links.matchAll(/href="(.*?)"/g)]
    .map(([, url]) => ws.read(instance + url))
    .join('\n')
    .replace(/url\((?:"[^"]*"|'[^']*'|[^)]*)\)/g, 'url(x)')
    .replace(/\/\*[^]*?\*\//g, '');
  const options = {
    filename: 'a.css',
    minify: true,
    errorRecovery: true,
    targets: { chrome: 130 << 16, safari: 17 << 16 },
  };
  const once = (code: Buffer) => transform({ ...options, code }).code;
  // It keeps the spaces in values that it does not know, and moves and repeats prefixed properties within a rule.
  const rules = String(once(once(Buffer.from(css))))
    .replaceAll(' ', '')
    .split('}');
  return rules.map((rule) => rule.replace(/[^{]*$/, (body) => [...new Set(body.split(';'))].sort().join(';')));
}
