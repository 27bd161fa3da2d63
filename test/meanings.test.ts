import { expect } from 'chai';
import { otherMeanings } from '../src/adopt/compare/meanings.js';
import { OldBuild } from '../src/adopt/old-build/old-build.js';
import { Workspace, type Files } from './support/workspace.js';

function told(files: Files) {
  const ws = new Workspace(files);
  const build = new OldBuild(ws.root, ws.root);
  build.tools.add('vite');
  build.add({
    entries: ['a'],
    file: ws.path('a.js'),
    format: 'umd',
    minify: true,
    external: ['toastr=toastr', 'react=React'],
  });
  Object.assign(build, { served: { folder: ws.root, at: '/static/' }, hasNestedScripts: true });
  return otherMeanings(build, Object.keys(files), ws.root, ws.root).map(({ message }) => message);
}

const BOTH = { 'package.json': { dependencies: { react: '*', preact: '*' } }, 'a.jsx': '<p />' };
const FIELD = { 'a.ts': 'export class A { size: number; f() { return; } }' };
const tsconfig = (compilerOptions: object) => ({ 'tsconfig.json': { compilerOptions } });

/** What is refused, and the same once the hint is followed. */
const KINDS: Record<string, [Files, Files]> = {
  'old.default of a default import': [
    { 'a.js': "import old from 'old'; old.default();" },
    { 'a.js': "import old from 'old'; (old.default ?? old)();" },
  ],
  'of a file that it requires': [{ 'a.js': "require('./a.html').default;" }, { 'a.js': "import a from './a.html';" }],
  'import.meta.url is': [
    { 'a.js': "new URL('.', import.meta.url);" },
    { 'a.js': "new URL('./a.png', import.meta.url);", 'vite.config.js': 'import.meta.url;' },
  ],
  '"../img/" starts at the bundle': [
    { 'js/a.js': "new URL('../img/' + name, import.meta.url);", 'img/a.png': '' },
    { 'js/a.js': 'new URL(`../img/${name}`, import.meta.url);', 'img/a.png': '' },
  ],
  'imported with ?url': [{ 'a.js': "import a from './a.css?url';" }, { 'a.js': "import a from './a.css?inline';" }],
  "script's own folder": [{ 'a.js': "__webpack_public_path__ = '/static/';" }, { 'a.js': '' }],
  'origin before logo': [
    { 'a.js': "import logo from './a.png'; show(`${location.origin}${logo}`);" },
    { 'a.js': "import logo from './a.png'; show(new URL(logo, location.href).href);" },
  ],
  'call info as a method': [
    { 'a.js': "export { info } from 'toastr';" },
    { 'a.js': "export { default as library } from 'toastr';" },
  ],
  'call warn as a method': [
    { 'a.js': "import { info, warning as warn } from 'toastr'; warn();" },
    {
      'a.js':
        "import library, { Toast } from 'toastr'; import { useId } from 'react'; library.warning(new Toast(), useId());",
    },
  ],
  'a .txt file': [{ 'a.js': "import a from './a.txt';" }, { 'a.js': "import a from './a.txt?url';" }],
  'starts with a slash': [{ 'a.vue': '<img src="/a.png">' }, { 'a.vue': '<img src="./a.png">' }],
  'React and Preact': [BOTH, { ...BOTH, ...tsconfig({ jsxImportSource: 'react' }) }],
  'field size has no value': [FIELD, { ...FIELD, ...tsconfig({ useDefineForClassFields: false }) }],
};

describe('source that a translation would read differently', () => {
  for (const [words, [refused, mended]] of Object.entries(KINDS)) {
    it(`is told: ${words}`, () => {
      expect(told(refused).join()).to.contain(words);
      expect(told(mended)).to.deep.equal([]);
    });
  }
});
