// InvenioRDM, built by its own commands and by ours. Their result is also the oracle for ours, on both engines.
import assert from 'node:assert';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { showPage } from '../test/support/browser.js';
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
    rules: await rulesOf(
      ws.path(instance),
      keys.filter((key) => key.endsWith('.css')).map((key) => tags[key]),
    ),
    pages: [search.dom, deposit.dom],
    bytes: code.reduce((sum, file) => sum + gzipSync(fs.readFileSync(file)).length, 0),
  };
}

/**
 * As Chromium reads them. Minifiers join, split and respell rules, so this takes each selector with the properties
 * that it sets, in the order in which each pair comes last, which is what decides the cascade.
 */
function rulesOf(instance: string, sheets: string[]) {
  return showPage(instance, '', async (page) => {
    const all = [];
    for (const links of sheets) {
      await page.setContent(links);
      all.push(
        await page.evaluate(`(() => {
          const last = new Map();
          const walk = (rules, depth) => {
            for (const rule of rules) {
              if (rule instanceof CSSStyleRule) {
                for (const selector of rule.selectorText.split(/,(?![^(]*\\))/)) {
                  for (const name of rule.style) {
                    const own = last.get(name) ?? last.set(name, new Set()).get(name);
                    const key = depth + selector.trim();
                    own.delete(key);
                    own.add(key);
                  }
                }
              } else if (rule instanceof CSSMediaRule) walk(rule.cssRules, depth + '@');
            }
          };
          for (const sheet of document.styleSheets) walk(sheet.cssRules, '');
          return Object.fromEntries([...last].map(([name, own]) => [name, [...own]]));
        })()`),
      );
    }
    return all;
  });
}
