import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { JSDOM } from 'jsdom';
import { linesHit } from '../support/lcov.js';
import { PASSING_TEST, project, wheel } from '../support/packages.js';
import { PYTHON } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

describe('test reports [full]', () => {
  const ODD = ['<img src=x>.js', 'h#sh.js', '50%20.js', 'a&amp;b.js', '<b> #1/c:d.js'];
  const TITLE = 'one\ntwo\tthree\r\n';
  const FLAGS = '--junit j.xml --coverage';
  let ws: Workspace;
  let green: Record<string, string>;
  const reports = () =>
    ['j.xml', ...ws.list('coverage').map((name) => `coverage/${name}`)].filter(
      (name) => ws.has(name) && !/\.(css|js|png)$/.test(name),
    );
  before(async () => {
    const files = Object.fromEntries(ODD.map((name) => [name, 'exports.n = 1;']));
    ws = new Workspace(project('shop', { ...files, 'a.test.js': `it(${JSON.stringify(TITLE)}, () => {});` }));
    await ws.ok(`test ${FLAGS}`);
    green = Object.fromEntries(reports().map((name) => [name, ws.read(name)]));
  });

  it('keep line ends and tabs in JUnit', async () => {
    const script =
      "import json, xml.etree.ElementTree as t; print(json.dumps(t.parse('j.xml').getroot()[0][0].get('name')))";
    expect(JSON.parse(await ws.exec(PYTHON, ['-c', script]))).to.equal(TITLE);
  });

  it('show names as text in the coverage HTML, where links lead to every file', () => {
    const pages = new Set([pathToFileURL(ws.path('coverage/html/index.html')).href]);
    const headings = [];
    for (const url of pages) {
      const { document } = new JSDOM(fs.readFileSync(fileURLToPath(url)), { url }).window;
      headings.push(document.querySelector('h1').textContent);
      for (const { href } of document.querySelectorAll<HTMLAnchorElement>('h1 a, td.file a')) pages.add(href);
    }
    expect(headings).to.include.members(
      ODD.map((name) => `All files / shop${name.includes('/') ? `/${name.replace('/', ' ')}` : ` ${name}`}`),
    );
  });

  it('of an earlier run do not outlast one that fails', async () => {
    const faults = [
      ['artifact', 'src/shop/b.js', 'const a = 1; a = 2;'],
      ['test', 'src/shop/b.js', 'import "./nope";'],
      ['package', 'src/shop/package.json', '{'],
    ];
    for (const [task, file, text] of faults) {
      await ws.write({ ...green, 'coverage/html/mine.html': 'Not a report', [file]: text }).fails(`${task} ${FLAGS}`);
      expect(reports(), task).to.deep.equal(['coverage/html/mine.html']);
      ws.remove(file);
    }
    await ws.write(green).fails('merge-coverage coverage missing');
    expect(reports()).to.deep.equal(['j.xml', 'coverage/coverage.json', 'coverage/html/mine.html']);
  });

  it('of an earlier run do not outlast one that is killed', async () => {
    const running = ws
      .write({ ...green, 'src/shop/a.test.js': "it('waits', (done) => console.log('under way'));" })
      .start(`test --timeout 0 ${FLAGS}`);
    running.child.stdout.on('data', () => running.stdout.includes('under way') && running.child.kill('SIGKILL'));
    await running.ended;
    expect(reports().filter((name) => name in green)).to.deep.equal([]);
  });

  it('leave out of the coverage what an --artifact supplies', async () => {
    const ws = new Workspace().install(
      wheel('base', { 'b.js': 'exports.n = 1;' }),
      wheel(
        'shop',
        {
          'a.js': "exports.n = require('base/b').n;",
          'unused.js': 'exports.n = 1;',
          'a.test.js': "it('a', () => require('./a'));",
        },
        { requires: ['base'] },
      ),
    );
    await ws.ok('artifact --package base');
    await ws.ok('test --package shop --coverage --artifact dist/base.js --sourcepath-method explicit');
    expect(linesHit(ws.read('coverage/lcov.info'))).to.deep.equal({ 'a.js': { 1: true }, 'unused.js': { 1: false } });
    await ws.ok('artifact --package shop --no-test');
    expect(await ws.fails('test --package shop --artifact dist/shop.js --cover-threshold 1')).to.contain(
      'No coverage was measured',
    );
  });
});

describe('a long TMPDIR [full]', () => {
  for (const [title, flags] of [
    ['in Node', ''],
    ['[full] in Chromium', '--browser ChromeHeadless'],
  ]) {
    it(`${title} lets tests run, and is left clean`, async () => {
      const ws = new Workspace(project('shop', { 'a.js': '', 'a.test.js': PASSING_TEST }));
      const folder = `tmp/${'x'.repeat(110)}`;
      fs.mkdirSync((ws.env.TMPDIR = ws.path(folder)), { recursive: true });
      await ws.ok(`test --no-lint ${flags}`);
      expect(
        fs.readdirSync(ws.path('tmp'), { recursive: true }).filter((name) => !name.includes('node-compile-cache')),
      ).to.have.length(1);
    });
  }
});
