// The closed list: what is neither carried over nor harmless is named.
import path from 'node:path';
import { expect } from 'chai';
import { readScripts } from '../../src/adopt/old-build/find.js';
import { Workspace, type Files } from '../support/workspace.js';

function read(scripts: string | object, files: Files = {}) {
  const manifest = { scripts: typeof scripts === 'string' ? { build: scripts } : scripts };
  const { root } = new Workspace({ 'package.json': manifest, 'a.js': '', ...files });
  return readScripts(root, ['build'], root);
}

const ESBUILD = 'esbuild a.js --bundle --outdir=out';
const webpack =
  (keys: string, files: Files = {}) =>
  () =>
    read('webpack', { 'webpack.config.js': `module.exports = { entry: './a.js', ${keys} };`, ...files });
const vite =
  (keys: string, files: Files = {}, head = '') =>
  () =>
    read('vite build', {
      'vite.config.js': `${head} export default { build: { rollupOptions: { input: 'a.js' } }, ${keys} };`,
      ...files,
    });
const program = (code: string) => () =>
  read('node b.js', {
    'b.js': `const fs = require('fs'), options = { entryPoints: ['a.js'], bundle: true, outdir: 'out' }, build = () => require('esbuild').build(options); ${code}`,
  });
const rule = (use: string, files?: Files) => webpack(`module: { rules: [{ test: /\\.js$/, use: ${use} }] }`, files);

const REASONS: Record<string, () => ReturnType<typeof read>> = {
  'the command cp a b': () => read({ build: ESBUILD, postbuild: 'cp a b' }),
  'the command python gen.py': () => read({ build: ESBUILD, prebuild: 'python gen.py' }),
  'the command npm run build --prefix other': () => read(`${ESBUILD} && npm run build --prefix other`),
  'takes a value from the shell': () => read(`${ESBUILD} --define:V=$V`),
  'platform = "node"': () => read(`${ESBUILD} --platform=node`),
  jsxFactory: () => read(`${ESBUILD} --jsx-factory=h`),
  'esbuild prefers a.ts': () => read(ESBUILD, { 'a.ts': '' }),
  'a path for .png': () =>
    read(`${ESBUILD} --loader:.png=file`, { 'a.js': "import a from './a.png'; img.src = STATIC + a;" }),
  'API has two meanings': () => read(`${ESBUILD} --define:API=1 && ${ESBUILD}2 --define:API=2`),
  'the call of fs.copyFileSync': program("build().then(() => fs.copyFileSync('a', 'b'));"),
  'an "if" whose condition is computed': program("if (fs.existsSync('x')) options.minify = true; build();"),
  ForStatement: program('for (;;) options.minify = true; build();'),
  'the call of unshift': program('options.entryPoints.unshift(1); build();'),
  'the variable API': program("options.define = { API: JSON.stringify(process.env.API || '/') }; build();"),
  "the project's version": program(
    "options.define = { V: JSON.stringify(require('./package.json').version) }; build();",
  ),
  'the name Acme.main, which only our iife': webpack("output: { library: { name: ['Acme', '[name]'], type: 'umd' } }"),
  'a runtime chunk for each entry': webpack(
    "entry: { a: './a.js', b: './a.js' }, optimization: { runtimeChunk: true }",
  ),
  'output.crossOriginLoading': webpack("output: { crossOriginLoading: 'anonymous' }"),
  'resolve.extensions has .web.js': webpack("resolve: { extensions: ['.web.js', '.js'] }"),
  'optimization.sideEffects': webpack('optimization: { sideEffects: false }'),
  'target = "node"': webpack("target: 'node'"),
  'externals.fs': webpack("externals: { fs: 'commonjs fs' }"),
  'compress.drop_console': webpack(
    "optimization: { minimizer: [new (require('terser-webpack-plugin'))({ terserOptions: { compress: { drop_console: true } } })] }",
  ),
  'modules.localIdentName': rule("[{ loader: 'css-loader', options: { modules: { localIdentName: '[local]' } } }]"),
  "Babel's plugin macros": rule("'babel-loader'", { '.babelrc': { plugins: ['macros'] } }),
  'useBuiltIns = "usage"': rule("'babel-loader'", {
    'babel.config.js': "module.exports = { presets: [['@babel/preset-env', { useBuiltIns: 'usage' }]] };",
  }),
  '.swcrc': rule("'swc-loader'", { '.swcrc': { jsc: { loose: true } } }),
  emitDecoratorMetadata: rule("'ts-loader'", { 'tsconfig.json': { compilerOptions: { emitDecoratorMetadata: true } } }),
  'css.modules.scopeBehaviour': vite("css: { modules: { scopeBehaviour: 'global' } }"),
  'may give .big-card another name': vite("css: { modules: { localsConvention: 'camelCase' } }", {
    'a.module.css': '.big-card { top: 0 }',
  }),
  'unless it is as-is, may give .a_b': rule(
    "[{ loader: 'css-loader', options: { modules: { namedExport: false } } }]",
    { 'a.module.css': '.a_b:hover { top: 0 }' },
  ),
  'scss.additionalData': vite("css: { preprocessorOptions: { scss: { additionalData: '$a: 1;' } } }"),
  'options.__V__': vite("plugins: [replace({ __V__: '1' })]", {}, "import replace from '@rollup/plugin-replace';"),
  'VITE_URL depends on the machine': vite('', { 'a.js': 'import.meta.env.VITE_URL', '.env': 'VITE_URL=${PATH}/api' }),
  'resolve.conditions': vite("resolve: { conditions: ['x'] }"),
  'options.babel': vite('plugins: [react({ babel: {} })]', {}, "import react from '@vitejs/plugin-react';"),
  'VITE_KEY depends on the machine': vite('', {
    'a.js': 'import.meta.env.VITE_KEY',
    '.env': 'VITE_KEY=a',
    '.env.local': 'VITE_KEY=b',
  }),
  'the name My.App': vite("build: { lib: { entry: 'a.js', name: 'My.App' } }"),
  'vite --ssr': () => read('vite build --ssr'),
  'output.banner': () =>
    read('rollup -c', {
      'rollup.config.mjs': "export default { input: 'a.js', output: { file: 'b.js', banner: 'x' } };",
    }),
  'tailwindcss.content': () => read('tailwindcss -i a.css -o b.css --content=x', { 'a.css': '' }),
};

describe('reading an old build', () => {
  for (const [reason, build] of Object.entries(REASONS)) {
    it(`names ${reason}`, () => expect([...build().leftBehind].join('\n')).to.contain(reason));
  }

  it('has nothing to say of what is usual', () => {
    const builds = [
      read(
        {
          build: 'rimraf out && tsc --noEmit && run-p make:*',
          'make:js': ESBUILD,
          'make:css': 'tailwindcss -i a.css -o out/b.css -m',
        },
        { 'a.css': '' },
      ),
      program('if (require.main === module) build().then(() => console.log(1)).catch(() => process.exit(1));')(),
      rule("'babel-loader'", {
        '.babelrc': { presets: ['@babel/preset-env', ['@babel/react', { runtime: 'automatic' }]] },
      })(),
      vite('plugins: [react()], server: { port: process.env.PORT }', {}, "import react from '@vitejs/plugin-react';")(),
      vite("css: { modules: { localsConvention: 'camelCase' }, preprocessorOptions: { scss: { api: 'modern' } } }", {
        'a.module.css': '.card { margin-top: -0.5px }',
      })(),
      read(`${ESBUILD} --loader:.png=file --public-path=/static`, { 'a.js': "import a from './a.png'; img.src = a;" }),
      read(`${ESBUILD} --loader:.png=file --banner:js=/*shop*/`, {
        'a.js': "import a from './a.png'; show({ a: new URL(a, import.meta.url) }.a);",
      }),
    ];
    expect(builds.flatMap(({ leftBehind }) => [...leftBehind])).to.deep.equal([]);
    expect(builds.map(({ outputs }) => outputs.length)).to.deep.equal([2, 1, 1, 1, 1, 1, 1]);
  });

  it('knows which entries have one instance of a module between them', () => {
    const entry = (b = '') => `entry: { a: './a.js', b: { import: './a.js', ${b} }, c: './a.js' }`;
    const optimized = (keys: string) => webpack(`${entry()}, optimization: { ${keys} }`)();
    const twoRuns = 'esbuild a.js b.js --bundle --splitting --format=esm --outdir=';
    const builds = [
      optimized("splitChunks: { chunks: 'all' }"),
      optimized('runtimeChunk: true'),
      optimized('runtimeChunk: { name: (entry) => `runtime-${entry.name}` }'),
      optimized("runtimeChunk: 'single'"),
      optimized("runtimeChunk: { name: 'runtime' }"),
      webpack(entry("dependOn: 'a'"))(),
      read(`${twoRuns}one && ${twoRuns}two`, { 'b.js': '' }),
    ];
    const groups = builds.map(({ sharing }) =>
      sharing.map((group) => group.map(({ file }) => path.basename(file, '.js')).join('')).join(),
    );
    expect(groups).to.deep.equal(['', '', '', 'abc', 'abc', 'ab', 'ab,ab']);
  });

  it('lets a page lack an external where the old build did', () => {
    const externals = [
      "externals: { a: 'A', b: 'window.B', c: 'root C', d: 'var D' }",
      "externalsType: 'window', externals: { a: 'A' }",
      "output: { libraryTarget: 'umd' }, externals: ['a', { b: { root: 'B' } }]",
    ].map((keys) => webpack(keys)().outputs[0].external.join(' '));
    expect(externals).to.deep.equal(['a=A b=B? c=C? d=D', 'a=A?', 'a=a? b=B?']);
  });

  it("gives Rollup's configuration the variables of --environment", () => {
    const { outputs } = read('rollup -c --environment NAME:shop,MIN', {
      'rollup.config.mjs':
        "export default { input: 'a.js', output: { file: `${process.env.NAME}.${process.env.MIN}.js` } };",
    });
    expect(path.basename(outputs[0].file)).to.equal('shop.true.js');
  });

  it("finds an input of Vite's where the command runs, and keeps names if it does", () => {
    const [output] = vite("root: 'web', esbuild: { keepNames: true }", { 'web/b.js': '' })().outputs;
    expect([path.basename(output.entries[0]), output.keepNames]).to.deep.equal(['a.js', true]);
  });

  it('keeps an SVG out of a data: URL where the old build may have', () => {
    const builds = [
      vite('', { 'a.svg': ' '.repeat(5000) }),
      webpack("module: { rules: [{ test: /\\.svg$/, loader: 'url-loader', options: { limit: 100 } }] }"),
      vite('', { 'a.svg': ' ' }),
    ];
    expect(builds.map((build) => build().loaders.get('svg'))).to.deep.equal(['resource', 'resource', undefined]);
  });

  it('follows a value of a .env file that names another', () => {
    const { define } = vite('', { 'a.js': 'import.meta.env.VITE_URL', '.env': 'SITE=shop\nVITE_URL=/${SITE}/api' })();
    expect(define.get('import.meta.env.VITE_URL')).to.equal('"/shop/api"');
  });

  it("names a library of Vite's after its package, unless the entries are a list", () => {
    const names = ["'a.js'", "['a.js']"].map((entry) => {
      const [{ file, stylesheet }] = vite(`build: { lib: { entry: ${entry}, formats: ['es'] } }`, {
        'package.json': { name: '@shop/ui', scripts: { build: 'vite build' } },
      })().outputs;
      return [file, stylesheet].map((one) => path.basename(one)).join();
    });
    expect(names).to.deep.equal(['ui.mjs,ui.css', 'a.mjs,ui.css']);
  });

  it('leaves to the page what Rollup has no plugin to find', () => {
    const externals = ['', 'resolve()'].map(
      (plugin) =>
        read('rollup -c', {
          'rollup.config.mjs': `import resolve from '@rollup/plugin-node-resolve';
            export default { input: 'a.js', plugins: [${plugin}], output: { file: 'out.js', format: 'iife', globals: { jquery: '$' } } };`,
          'a.js': "import './b.js';",
          'b.js': "import $ from 'jquery'; $();",
        }).outputs[0].external,
    );
    expect(externals).to.deep.equal([['jquery=$'], []]);
  });

  it("gives Rollup's global the default export, where that is the only one", () => {
    const config = {
      'rollup.config.mjs': "export default { input: 'a.js', output: { file: 'b.js', format: 'iife', name: 'A' } };",
    };
    const exported = ['export default 1;', 'export default 1; export const b = 2;'].map(
      (code) => read('rollup -c', { ...config, 'a.js': code }).outputs[0].globalExport,
    );
    expect(exported).to.deep.equal(['default', undefined]);
  });
});
