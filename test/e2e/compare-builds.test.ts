// What a comparison of two builds sees, and what it lets pass.
import { expect } from 'chai';
import { compareBehaviour } from '../../src/adopt/compare/behaviour.js';
import { assignedMembers, compareCode } from '../../src/adopt/compare/code.js';
import { compareFiles } from '../../src/adopt/compare/files.js';
import { compareStyles } from '../../src/adopt/compare/rules.js';
import type { Sides } from '../../src/adopt/compare/sides.js';
import { sharedByChance } from '../../src/adopt/compare/two-entries.js';
import { Workspace, type Files } from '../support/workspace.js';

function sidesOf(old: Files, ours: Files, sources = ''): Sides {
  const mount = (files: Files) => ({ root: new Workspace(files).root, written: Object.keys(files) });
  return {
    old: mount(old),
    ours: mount(ours),
    outputs: [],
    emptied: new Set(),
    hosts: new Map(),
    sources,
    respell: (css) => css,
  };
}

describe('comparing two builds', () => {
  it('tells CSS that means something else from CSS that is written in another way', () => {
    const sides = sidesOf({ 'a.png': 'dot' }, {}, '<p class="card">');
    const sheet = (css: string) => [{ css, url: 'https://site.invalid/project/a.css' }];
    const differs = ([old, ours]: string[]) =>
      compareStyles('', sheet(old), sheet(ours), sides).difference !== undefined;
    const same = [
      ['a, b { color: #ff0000 }', 'b{color:red}a{color:red}'],
      ['a { b { top: 0px } }', 'a b{top:0}'],
      ['a{background:url(a.png)}', 'a{background:url("data:image/png;base64,ZG90")}'],
      [
        'a{top:calc(var(--a)*2);border:var(--b) rgba(0,0,0,0)}',
        'a{top:calc(var(--a) * 2);border:var(--b) transparent}',
      ],
      ['a{color:#b6d3fe}', 'a{color:#b6d4fe}'],
      ['a{mask:-o-linear-gradient(top,#eee 0%,#111 100%)}', 'a{mask:-o-linear-gradient(top,#eee,#111)}'],
      ['._card_1x{top:0}', '.card-9z{top:0}'],
    ];
    const other = [
      ['.a{margin:0}.b{margin-top:1px}', '.b{margin-top:1px}.a{margin:0}'],
      ['@media print{a{top:0}}', 'a{top:0}'],
      ['a{content:"a, b"}', 'a{content:"a,b"}'],
      ['a{background:url(a.png)}', 'a{background:url(b.png)}'],
      ['.card{top:0}', '.card-9z{top:0}'],
      ['a{color:#b6d3fe}', 'a{color:#b6d5fe}'],
      ['#abcde1{top:0}', '#abcde2{top:0}'],
      ['a{mask:linear-gradient(red,#eee 0%,#111)}', 'a{mask:linear-gradient(red,#eee,#111)}'],
      ['@layer a,b;', '@layer b,a;'],
    ];
    expect([same.filter(differs), other.filter((pair) => !differs(pair))]).to.deep.equal([[], []]);
  });

  it("lets a chunk's rules come early only if they are scoped to its component", () => {
    const sheet = (css: string) => [{ css, url: 'https://site.invalid/project/a.css' }];
    const differs = ([late, ours]: string[]) =>
      compareStyles('', sheet('a{top:0}'), sheet(`a{top:0}${ours}`), sidesOf({}, {}), sheet(late)).difference !==
      undefined;
    const pairs = [
      ['b[data-v-1]{left:0}', 'b[data-v-2]{left:0}'],
      ['b[data-v-1]{left:0}', 'b[data-v-2]{left:1px}'],
      ['b{left:0}', 'b{left:0}'],
      ['.map{left:0}', '.map{left:0}'],
    ];
    expect(pairs.map(differs)).to.deep.equal([false, true, true, true]);
  });

  it('lets strict code assign to what the browser has declared', () => {
    const code = 'onmessage = () => { count = 1; };';
    const sides = { ...sidesOf({ 'a.js': code }, { 'a.js': `'use strict'; ${code}` }), outputs: [{ format: 'iife' }] };
    expect(compareCode(sides as Sides)[0].message).to.contain('assigns to count without');
  });

  it('sees that entries which were built apart load one chunk', () => {
    const found = (second: string) => {
      const old = { 'a.js': "import('./x-1.js')", 'b.js': `import('./${second}')`, 'x-1.js': '', 'x-2.js': '' };
      const outputs = ['a.js', 'b.js'].map((file) => ({ file, format: 'esm' }));
      return sharedByChance({ ...sidesOf(old, {}), outputs } as Sides).length;
    };
    expect(['x-1.js', 'x-2.js'].map(found)).to.deep.equal([1, 0]);
  });

  it("sees a page that replaces a member of a library's global", () => {
    const found = (page: string) => {
      const outputs = [{ file: 'a.js', global: 'Shop' }];
      return assignedMembers({ ...sidesOf({}, { 'a.js': '{ draw: () => d }' }, page), outputs } as Sides).length;
    };
    const pages = ['Shop.draw = f', 'Shop = { ...Shop, draw: f }', 'Shop.draw === f', 'Shop.extra = 1'];
    expect(pages.map(found)).to.deep.equal([1, 0, 0, 0]);
  });

  it('misses an asset with a plain name that a script looks for, or whose name the project computes', () => {
    const old = { 'static/a.js': '', 'static/b.css': 'a { mask: url(img/de.png) }', 'static/img/de.png': 'dot' };
    const found = (source: string, code = '', oldCode = '') =>
      compareFiles(
        sidesOf(
          { ...old, 'static/a.js': oldCode },
          { 'static/a.js': code, 'static/b.css': old['static/b.css'] },
          source,
        ),
      ).differences.length;
    const computed = ['`/static/img/${code}.png`', "'img/' + code + '.png'", "f'img/{code}.png'", 'img/{{ code }}.png'];
    const followed = ['import(`./img/${code}.png`)', "import de from './img/de.png'", '`img/${code}.svg`'];
    expect([computed, followed].map((all) => all.map((source) => found(source)))).to.deep.equal([
      [1, 1, 1, 1],
      [0, 0, 0],
    ]);
    expect([found('', 'folder + "de.png"'), found('', '{ "./img/de.png": 1 }')]).to.deep.equal([1, 0]);
    expect(found('', '', 'show("img/de.png")')).to.equal(1);
  });

  it('sees a name that has lost its value, in code that never runs', () => {
    const [problem] = compareCode(sidesOf({ 'a.js': 'onclick = () => 1' }, { 'a.js': 'onclick = () => __VERSION__' }));
    expect(problem.message).to.contain('supplies __VERSION__');
  });

  it('sees each thing that a script does as it loads [full]', async () => {
    // Each stands where N is 1 in one build and 2 in the other.
    const scripts = {
      'its errors': 'Promise.reject(new RangeError(N))',
      'its globals': 'jQuery.fn.shop = { size: N }',
      'its exports': "import { h } from 'preact'; h(); export default await Promise.resolve(N)",
      'its requests': "addEventListener('load', () => setTimeout(() => fetch('/api/' + N), 500))",
      'its calls': "$(() => $.ajax({ url: '/api/' + N }))",
      'its console': "console.warn('level ' + N)",
      'its storage': 'localStorage.n = N',
      'its DOM': "document.addEventListener('DOMContentLoaded', () => document.querySelector('#app').append(N))",
      'other CSS rules':
        "document.head.appendChild(document.createElement('style')).sheet.insertRule('p{order:' + N + '}')",
      'other CSS rules, in a shadow':
        "document.body.attachShadow({ mode: 'open' }).innerHTML = '<style>p{order:N}</style>'",
      'its storage, as a widget': 'export default { render({ model }) { localStorage.n = model.get("n") ?? N; } }',
      nothing:
        '{ window.id = [Math.random(), Date.now(), { displayName: "N" }]; const localN = {}; localN.missing(); }',
    };
    const filesWith = (n: string) =>
      Object.fromEntries(Object.values(scripts).map((code, index) => [`${index}.js`, code.replace(/N\b/g, n)]));
    const sides = sidesOf(filesWith('1'), filesWith('2'));
    const subjects = Object.keys(scripts).map((aspect, index) => ({
      ...{
        name: `${index}.js`,
        format: scripts[aspect].includes('export ') ? 'esm' : 'iife',
        externals: [],
        inline: false,
      },
      old: { mount: sides.old, files: [`${index}.js`] },
      ours: { mount: sides.ours, files: [`${index}.js`] },
    }));
    const { differences, stopped } = await compareBehaviour(subjects, sides, new Workspace().root);
    expect(differences.map(({ message }) => /(?:differs in|gives) (.*):/.exec(message)?.[1] ?? message)).to.deep.equal(
      Object.keys(scripts)
        .slice(0, -1)
        .map((aspect) => aspect.split(',')[0]),
    );
    expect(stopped.at(-1)).to.equal('11.js (TypeError: … is not a function)');
  });
});
