import { expect } from 'chai';
import { parse } from 'smol-toml';
import { project } from '../support/packages.js';
import { Workspace, type Files } from '../support/workspace.js';

async function init(files: Files) {
  const ws = new Workspace({ ...project('shop', {}, { declared: false, backend: 'hatchling' }), ...files });
  const before = ws.snapshot('.');
  const { stdout } = await ws.ok('init');
  const { 'pyproject.toml': pyproject, '.gitignore': _ignore, ...others } = ws.snapshot('.');
  expect(pyproject.startsWith(before['pyproject.toml'])).to.equal(true);
  expect({ ...others, 'pyproject.toml': '' }).to.deep.include({ ...before, 'pyproject.toml': '' });
  expect(Object.keys(others).join()).not.to.contain('hello');
  const { lint, bundler, publish, ...declared } = JSON.parse(JSON.stringify(parse(pyproject))).tool.wheelpack;
  expect(bundler).to.equal('rspack');
  expect([lint, publish]).to.deep.equal([false, false]);
  return { ws, declared, left: stdout.match(/(?<=^ {2}- ).*/gm) ?? [] };
}

describe('init, on a project that has a build', () => {
  it("reads esbuild's command line, through other scripts, and replaces what that wrote", async () => {
    const { ws, declared, left } = await init({
      'package.json': {
        scripts: {
          dev: 'esbuild js/a.js --watch --outdir=elsewhere',
          build: 'rimraf out && npm run bundle -- --minify && cp a b',
          bundle: `cross-env X=1 esbuild js/*.js --bundle --format=esm --outdir=src/shop/static --external:react --define:API='"/a b"' --loader:.glsl=text --inject:x.js`,
        },
      },
      'js/a.js': "export default [API, import('./b.js')];",
      'js/b.js': 'export default 2;',
      'src/shop/static/a.js': 'export default 0;',
    });
    const artifact = { format: 'esm', 'extract-css': true, chunks: false };
    expect(declared).to.deep.equal({
      sources: 'js',
      'out-dir': 'src/shop/static',
      minify: true,
      external: ['react'],
      define: { API: '"/a b"' },
      loaders: { glsl: 'text' },
      artifacts: { 'a.js': { entry: 'js/a.js', ...artifact }, 'b.js': { entry: 'js/b.js', ...artifact } },
    });
    expect(left).to.deep.equal(['package.json: inject', 'package.json: the command cp a b']);
    await ws.ok('package --in-place');
    expect(ws.list('src/shop/static').filter((name) => !name.endsWith('.map'))).to.deep.equal([
      'a.js',
      'b.js',
      'shop.manifest.json',
    ]);
    expect(ws.read('src/shop/static/a.js')).to.match(/(["`])\/a b\1/);
    expect((await ws.ok('init')).stdout).to.contain('Nothing to change');
  });

  it("reads a script that calls esbuild's API, and runs none of it", async () => {
    const { ws, declared, left } = await init({
      'js/package.json': { scripts: { build: 'node build.mjs' } },
      'js/build.mjs': `import * as esbuild from 'esbuild'; import fs from 'node:fs'; import { fileURLToPath } from 'node:url';
        fs.writeFileSync('ran', '');
        const watch = process.argv.includes('--watch');
        const common = { bundle: true, minify: !watch, globalName: 'Shop', plugins: [{ name: 'mine' }] };
        async function main() {
          for (const name of ['main']) {
            const options = { ...common, entryPoints: [\`src/\${name}.ts\`], outfile: fileURLToPath(new URL('../src/shop/bundle.js', import.meta.url)) };
            if (watch) await esbuild.context({ ...options, outfile: 'wrong.js' }); else await esbuild.build(options);
          }
        }
        main().catch(() => process.exit(1));`,
      'js/src/main.ts': '',
    });
    expect([declared.sources, declared['out-dir'], declared.minify, declared.artifacts]).to.deep.equal([
      'js/src',
      'src/shop',
      true,
      { 'bundle.js': { entry: 'js/src/main.ts', format: 'iife', global: 'Shop', 'extract-css': true, chunks: false } },
    ]);
    expect(left).to.deep.equal(['js/build.mjs: the plugin mine', 'js/build.mjs: the call of fs.writeFileSync']);
    expect([ws.has('ran'), ws.has('js/ran')]).to.deep.equal([false, false]);
  });

  it('reads a webpack configuration that is merged from two files', async () => {
    const { declared, left } = await init({
      'package.json': {
        scripts: { build: 'webpack --config config/prod.js', test: 'ava' },
        devDependencies: { ava: '6' },
      },
      'config/common.js': `const path = require('path'), webpack = require('webpack'), Css = require('mini-css-extract-plugin'), Tracker = require('webpack-bundle-tracker');
        const root = path.resolve(__dirname, '..');
        module.exports = {
          entry: { site: ['./assets/site.js', './assets/site.scss'], admin: path.join(root, 'assets/admin'), made: glob() },
          output: { path: path.join(root, 'src/shop/static'), filename: 'js/[name]-[contenthash].js', publicPath: '/static/' },
          externals: { jquery: 'jQuery' },
          resolve: { alias: { '@': path.join(root, 'assets'), vue$: 'vue/dist/vue.esm.js' } },
          module: { rules: [{ test: /\\.(svg|tpl)$/, type: 'asset/source' }, { test: /\\.scss$/, use: [Css.loader, 'css-loader', 'sass-loader'] }] },
          plugins: [new Css({ filename: 'css/[name].css' }), new webpack.ProvidePlugin({ $: 'jquery' }), new Tracker({ path: root, filename: 'stats.json' })],
        };`,
      'config/prod.js': `const { merge } = require('webpack-merge'); const { DefinePlugin } = require('webpack');
        module.exports = (env, { mode = 'production' }) => merge(require('./common'), {
          mode, plugins: [new DefinePlugin({ 'process.env': { API: JSON.stringify('/api'), KEY: JSON.stringify(process.env.KEY) } }), new (require('odd-plugin'))()],
        });`,
      'assets/site.js': '',
      'assets/site.scss': '',
      'assets/site.test.js': '',
      'assets/admin/index.js': '',
    });
    expect(declared).to.deep.equal({
      sources: 'assets',
      'out-dir': 'src/shop/static',
      test: false,
      minify: true,
      hash: true,
      external: ['jquery=jQuery'],
      stats: 'stats.json',
      'public-path': '/static/',
      define: { 'process.env.API': '"/api"' },
      provide: { $: 'jquery' },
      aliases: { '@': './assets', vue: 'vue/dist/vue.esm.js' },
      loaders: { svg: 'text', tpl: 'text' },
      artifacts: {
        'js/site.js': {
          entry: ['assets/site.js', 'assets/site.scss'],
          format: 'iife',
          'extract-css': 'css/site.css',
          'stats-name': 'site',
        },
        'js/admin.js': {
          entry: 'assets/admin/index.js',
          format: 'iife',
          'extract-css': 'css/admin.css',
          'stats-name': 'admin',
        },
      },
    });
    expect(left.join('\n')).to.match(
      /process\.env\.KEY is computed[^]*odd-plugin[^]*entry\.made is computed[^]*written for ava/,
    );
  });

  it('reads a Vite configuration in TypeScript, for an application or a library', async () => {
    const config = (build: string) => ({
      'frontend/package.json': { name: 'ui', type: 'module', scripts: { build: 'tsc && vite build' } },
      'frontend/vite.config.ts': `import { defineConfig, type UserConfig } from 'vite'; import react from '@vitejs/plugin-react';
        export default defineConfig(({ mode }): UserConfig => ({ plugins: [react()], build: { outDir: '../src/shop/static', minify: mode !== 'production', ${build} } }));`,
      'frontend/index.html': '<script type="module" src="/src/a.ts"></script>',
      'frontend/src/a.ts': '',
      'frontend/src/b.ts': '',
    });
    const site = await init({
      ...config(
        "manifest: true, rollupOptions: { input: { a: 'index.html', b: 'src/b.ts' }, output: { entryFileNames: '[name].js', assetFileNames: '[name][extname]' } }",
      ),
      'frontend/public/logo.svg': '',
    });
    const page = { format: 'esm', 'extract-css': true };
    expect(site.declared).to.deep.equal({
      sources: 'frontend/src',
      'out-dir': 'src/shop/static',
      'public-path': '/',
      target: ['es2020', 'chrome87', 'edge88', 'firefox78', 'safari14.1'],
      define: { 'process.env.NODE_ENV': '"production"' },
      artifacts: {
        'index.html': { entry: 'frontend/index.html', format: 'esm' },
        'b.js': { entry: 'frontend/src/b.ts', ...page },
      },
    });
    expect(site.left.join()).to.contain('build.manifest beside a page');
    const library = await init(
      config(
        "lib: { entry: 'src/a.ts', name: 'Ui', formats: ['umd'] }, rollupOptions: { external: ['vue'], output: { globals: { vue: 'Vue' } } }",
      ),
    );
    expect([library.declared.external, library.declared.artifacts]).to.deep.equal([
      ['vue=Vue?'],
      {
        'ui.umd.cjs': {
          entry: 'frontend/src/a.ts',
          format: 'umd',
          global: 'Ui',
          'extract-css': 'ui.css',
          chunks: false,
        },
      },
    ]);
  });

  it('says that it guesses where it cannot read the build, and asks where it cannot guess', async () => {
    const parcel = { 'package.json': { scripts: { build: 'parcel build' } } };
    const { declared, left, ws: guessed } = await init({ ...parcel, 'frontend/index.js': '' });
    expect([declared.artifacts['shop.js'].entry, left.length]).to.deep.equal(['frontend/index.js', 2]);
    expect(left.join()).to.match(/parcel build.*are guesses/);
    for (const line of ['artifact', 'package --in-place']) {
      expect(await guessed.fails(line)).to.match(/pyproject.toml:\d+\n.*had to guess/);
    }
    expect(guessed.has('src/shop/static') || guessed.has('dist')).to.equal(false);
    guessed.write({ 'pyproject.toml': guessed.read('pyproject.toml').replace(/^confirmed.*\n/m, '') });
    await guessed.ok('package --in-place');

    const ws = new Workspace({
      ...project('shop', {}, { declared: false }),
      ...parcel,
      'frontend/odd.js': 'globalThis.n = 1;',
    });
    const lines = /run again:\n([^]*)/.exec(await ws.fails('init'))[1].replace('PATH/OF/ENTRY.js', 'frontend/odd.js');
    await ws.write({ 'pyproject.toml': ws.read('pyproject.toml') + lines }).ok('init package --in-place');
    expect(ws.evaluate('src/shop/static/shop/app.js', 'n')).to.equal(1);
  });
});
