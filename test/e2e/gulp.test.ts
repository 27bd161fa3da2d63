import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect } from 'chai';
import { flagOf, OPTION_NAMES } from '../../src/run/options.js';
import { binary, PASSING_TEST, project } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import { within, Workspace, type Files } from '../support/workspace.js';

const IMPORTS = `import fs from 'node:fs';
import { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import gulp from 'gulp';
import { Wheelpack, src, transpile, bundle } from 'gulp-wheelpack';
const each = (change) => new Transform({ objectMode: true, transform(file, _, done) { done(null, change.call(this, file)); } });
`;

function withGulpfile(
  code: string,
  files: Files = project('shop', { 'a.js': "exports.word = 'plain';", 'a.test.js': PASSING_TEST }),
) {
  return new Workspace({ ...files, 'gulpfile.mjs': IMPORTS + code }).linkWheelpack();
}

async function succeeds(ws: Workspace, line: string) {
  const result = await ws.gulp(line);
  expect(result.status, result.output).to.equal(0);
  return result.stdout;
}

describe('under gulp [full]', () => {
  it('lists each task with its description and flags', async () => {
    const listing = await succeeds(withGulpfile('gulp.registry(new Wheelpack());'), '--tasks');
    for (const name of [
      'registry-scan',
      'npm-manifest',
      'transpile',
      'bundle',
      'lint',
      'build',
      'test',
      'artifact',
      'clean',
    ]) {
      expect(listing).to.match(new RegExp(`─ ${name} +[A-Z]`));
    }
    expect(listing).to.match(/--package NAME\[extra\] +…Python distributions/);
  });

  it('takes flags over the options of the gulpfile, and refuses unknown ones', async () => {
    const ws = withGulpfile("gulp.registry(new Wheelpack({ out: 'one' }));");
    await succeeds(ws, 'artifact --out two --no-test --no-lint');
    expect([ws.has('one'), ws.has('two/shop.js')]).to.deep.equal([false, true]);
    expect(JSON.parse(await succeeds(ws, 'registry-scan --json')).packages).to.have.length(1);
    const wrong = await ws.gulp('bundle --minfy');
    expect([
      wrong.status,
      wrong.output.includes('Did you mean --minify?'),
      /\n\s+at /.test(wrong.output),
    ]).to.deep.equal([1, true, false]);
  });

  it('has no flag that gulp would hand to Node, but for --debug', async () => {
    const claimed = await new Promise<string[]>((resolve) =>
      createRequire(import.meta.url)('v8flags')((_error, flags) => resolve(flags)),
    );
    expect(OPTION_NAMES.map(flagOf).filter((flag) => flag !== '--debug' && claimed.includes(flag))).to.deep.equal([]);
  });

  it("composes with the user's tasks and flags, and notices what they change in between", async () => {
    const ws = withGulpfile(`gulp.registry(new Wheelpack({ packages: ['shop'], prefix: 'js:' }));
      const edit = async () => fs.writeFileSync('src/shop/a.js', "exports.word = 'edited';");
      gulp.task('release', gulp.series('js:lint', 'js:build', edit, 'js:artifact'));`);
    const output = await succeeds(ws, 'release --channel beta');
    expect(output.match(/^lint /gm)).to.have.length(2);
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a').word")).to.equal('edited');
  });

  it('keeps two suites apart, even in parallel in one build folder', async () => {
    const files = {
      ...within('a', project('a', { 'm.js': '', 'm.test.js': PASSING_TEST })),
      ...within('b', project('b', { 'm.js': '' })),
    };
    const ws = withGulpfile(
      `gulp.registry(new Wheelpack({ project: 'a', prefix: 'a:' }));
      gulp.registry(new Wheelpack({ project: 'b', prefix: 'b:', minify: true }));
      export const both = gulp.series(gulp.parallel('a:bundle', 'b:bundle'), gulp.parallel('a:artifact', 'b:artifact'));`,
      files,
    );
    await succeeds(ws, 'both');
    expect(['a', 'b'].map((name) => ws.evaluate(`dist/${name}.js`, 'Object.keys(__calmjs__.modules)'))).to.deep.equal([
      ['a/m'],
      ['b/m'],
    ]);
    expect([ws.read('dist/a.js').split('\n').length > 50, ws.read('dist/b.js').split('\n').length < 5]).to.deep.equal([
      true,
      true,
    ]);
  });

  it('lets the webpack option change the configuration, whatever is cached', async () => {
    const ws = withGulpfile(
      `import webpack from ${JSON.stringify(createRequire(import.meta.url).resolve('webpack'))};
      gulp.registry(new Wheelpack({ lint: false, webpack(config) { config.plugins.push(new webpack.DefinePlugin({ WORD: JSON.stringify(process.env.WORD) })); } }));`,
      project('shop', { 'a.js': 'exports.word = WORD;' }),
    );
    for (const word of ['one', 'two']) {
      ws.env.WORD = word;
      await succeeds(ws, 'bundle');
      expect(ws.evaluate('.wheelpack/bundle/shop.js', "__calmjs__.require('shop/a').word")).to.equal(word);
    }
  });
});

describe('the stream plugins [full]', () => {
  const many = Object.fromEntries(
    Array.from({ length: 40 }, (_unused, index) => [`m${index}.ts`, `export const n: string = 'plain';`]),
  );
  const resources = { 'logo.png': binary(300), 'font.woff': binary(200, 2), 'marked.txt': Buffer.from('\ufeffa\r\nb') };

  it('emit a file for each module, resource and test, and pass resources byte for byte', async () => {
    const ws = withGulpfile(
      `export const copy = () => pipeline(src(), each((file) => (console.log('>', file.kind, file.id, file.package, file.relative), file)), transpile(), gulp.dest('out', { encoding: false }));`,
      project('shop', { ...many, ...resources, 'a.test.js': '' }),
    );
    const lines = (await succeeds(ws, 'copy')).match(/^> .*/gm);
    expect(lines)
      .to.have.length(44)
      .and.include.members([
        '> module shop/m0 shop shop/m0.ts',
        '> resource shop/logo.png shop shop/logo.png',
        '> test shop/a.test shop shop/a.test.js',
      ]);
    for (const [name, contents] of Object.entries(resources)) {
      expect(ws.bytes(`out/shop/${name}`)).to.deep.equal(contents);
    }
    expect(ws.read('out/shop/m39.js')).to.contain('export const n = "plain"');
  });

  it('bundle what plugins have changed, added and dropped', async () => {
    const ws = withGulpfile(
      `const options = { packages: ['shop'] };
      const before = each(function (file) {
        if (file.id === 'shop/m1') return undefined;
        if (file.id === 'shop/m2') this.push(new file.constructor({ base: '/x', path: '/x/extra/new.js', contents: Buffer.from('module.exports = 7;') }));
        return Object.assign(file.clone(), { contents: Buffer.from(String(file.contents).replace('plain', process.env.WORD)) });
      });
      const after = each((file) => Object.assign(file, { contents: Buffer.from(file.contents + (file.id === 'shop/m0' ? 'export const late = 1;' : '')) }));
      export const custom = () => pipeline(src(options), before, transpile(options), after, bundle(options), gulp.dest('static'));`,
      project('shop', many),
    );
    for (const word of ['one', 'two']) {
      ws.env.WORD = word;
      await succeeds(ws, 'custom');
      const modules = ws.evaluate('static/shop.js', '__calmjs__.modules');
      expect([modules['shop/m0'], modules['shop/m1'], modules['extra/new']]).to.deep.equal([
        { n: word, late: 1 },
        undefined,
        7,
      ]);
    }
  });

  it('never take their own output for a module', async () => {
    const ws = withGulpfile(
      "export const build = () => pipeline(src({ minify: true }), bundle(), gulp.dest('src/shop/js'));",
    );
    await succeeds(ws, 'build');
    expect([ws.has('src/shop/js/shop.js'), await ws.ids()]).to.deep.equal([true, ['shop/a']]);
  });

  it('fail on a compile error, on no input and on an unwritable target, and write nothing', async () => {
    const ws = withGulpfile(`export const piped = () => src().pipe(bundle()).pipe(gulp.dest('static'));
      export const empty = () => pipeline(src(), each(() => undefined), bundle(), gulp.dest('static'));
      export const blocked = () => pipeline(src(), bundle(), gulp.dest('pyproject.toml/static'));`);
    const failure = async (task: string) => {
      const { status, output } = await ws.gulp(task);
      expect([status, ws.has('static')], output).to.deep.equal([1, false]);
      return output;
    };
    expect(await failure('blocked')).to.contain('ENOTDIR');
    expect(await failure('empty')).to.contain('given no files');
    ws.write({ 'src/shop/b.js': "require('./nope');" });
    expect(await failure('piped')).to.contain('Cannot find the module "./nope"');
  });
});

describe('the public API', () => {
  it('is the registry and three plugins', async () => {
    expect(Object.keys(await import(path.join(ROOT, 'lib/src/index.js')))).to.deep.equal([
      'Wheelpack',
      'bundle',
      'src',
      'transpile',
    ]);
    expect(fs.existsSync(path.join(ROOT, 'lib/src/index.d.ts'))).to.equal(true);
  });
});
