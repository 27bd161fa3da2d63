import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { project } from '../support/packages.js';
import { ROOT, sh } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const bin = (name: string) => path.join(ROOT, 'node_modules/.bin', name);
const SHOP = project('shop', {
  'a.ts': "import './a.css';\nimport text from './a.txt';\nexport const word: string = text;",
  'a.css': 'p { top: 0 }',
  'a.txt': 'hi',
  'a.test.js':
    "import { load } from 'gulp-wheelpack/testing';\nit('a', () => expect([load('./a').word, document.styleSheets.length > 0, sinon.stub().returns(1)()]).to.eql(['hi', true, 1]));",
});
const ESM =
  "import gulp from 'gulp';\nimport { Wheelpack } from 'gulp-wheelpack';\ngulp.registry(new Wheelpack({ lint: false }));";
const GULPFILES = {
  'gulpfile.js':
    "const gulp = require('gulp');\nconst { Wheelpack } = require('gulp-wheelpack');\ngulp.registry(new Wheelpack({ lint: false }));",
  get 'gulpfile.cjs'() {
    return this['gulpfile.js'];
  },
  'gulpfile.mjs': ESM,
  'gulpfile.ts':
    `${ESM}\nimport type { Options } from 'gulp-wheelpack';\nexport const options: Options = { format: 'esm' };`.replace(
      'export const',
      'const',
    ),
};

describe('installed outside the checkout [full]', () => {
  let tarball: string;
  let repository: string;
  let reference: string | undefined;
  before(async () => {
    // A copy, since packing builds lib/ anew while other tests are using ours.
    const source = new Workspace();
    const listed = sh('git', ['ls-files', '--cached', '--others', '--exclude-standard'], { cwd: ROOT }).split('\n');
    for (const file of listed.filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
      fs.cpSync(path.join(ROOT, file), source.path(file));
    }
    await source.exec('sh', [
      '-c',
      'git init -q && git add -A && git -c user.name=test -c user.email=test@example.org commit -qm test',
    ]);
    fs.symlinkSync(path.join(ROOT, 'node_modules'), source.path('node_modules'));
    tarball = source.path((await source.exec('npm', ['pack', '--silent'])).trim().split('\n').at(-1));
    repository = `git+file://${source.root}`;
  });

  it('the package holds only what users need, and passes publint and a check of its types', async () => {
    const ws = new Workspace();
    const files = (await ws.exec('tar', ['-tzf', tarball])).trim().split('\n');
    expect(files.filter((name) => !name.startsWith('package/lib/'))).to.have.members(
      ['LICENSE', 'README.md', 'package.json', 'schema.json'].map((name) => `package/${name}`),
    );
    await ws.exec(bin('publint'), ['--strict', tarball]);
    await ws.exec(bin('attw'), [tarball, '--profile', 'esm-only']);
  });

  const installs = {
    'npm, from the tarball': () => ['npm', 'install', tarball, 'gulp', 'sucrase', 'typescript@6', '@types/gulp'],
    'pnpm, from the tarball': () => [bin('pnpm'), 'add', tarball, 'gulp', 'sucrase'],
    'npm, from a git URL': () => ['npm', 'install', repository, 'gulp', 'sucrase'],
    'pnpm, from a git URL [wide]': () => [
      bin('pnpm'),
      'add',
      '--config.dangerously-allow-all-builds=true',
      repository,
      'gulp',
      'sucrase',
    ],
  };
  for (const [title, command] of Object.entries(installs)) {
    it(`${title}: runs as a command and from a gulpfile`, async () => {
      const ws = new Workspace({ ...SHOP, 'package.json': { private: true } });
      // From git, npm installs all our development tools first. What it has fetched before will do.
      ws.env.npm_config_prefer_offline = 'true';
      const [program, ...args] = command();
      await ws.exec(program, args);
      const wheelpack = ws.path('node_modules/.bin/wheelpack');
      expect(
        await ws.exec(wheelpack, ['artifact', ...(title.includes('tarball') ? ['--browser', 'ChromeHeadless'] : [])]),
      ).to.contain('1 passed, 0 failed');
      // Wherever and however wheelpack is installed, the bytes are the same.
      expect(JSON.stringify(ws.snapshot('dist'))).to.equal((reference ??= JSON.stringify(ws.snapshot('dist'))));
      // How a kind of gulpfile finds us depends on the manager, and not on where the package came from.
      const gulpfiles = Object.entries(GULPFILES).slice(title.includes('tarball') ? 0 : -1);
      for (const [index, [name, code]] of gulpfiles.entries()) {
        ws.write({ [name]: code }).remove('dist');
        await ws.exec(ws.path('node_modules/.bin/gulp'), ['artifact', ...(index > 0 ? ['--no-test'] : [])]);
        expect(ws.has('dist/shop.js'), name).to.equal(true);
        ws.remove(name);
      }
      if (!args.includes('@types/gulp')) return;

      // rspack is no dependency of ours, and so installs itself.
      ws.env.WHEELPACK_CACHE_DIR = ws.path('../cache');
      expect(await ws.exec(wheelpack, ['bundle', '--bundler', 'rspack'])).to.contain('installing @rspack/core');
      ws.write({
        'use.mts': `${GULPFILES['gulpfile.ts']}\nimport { pipeline } from 'node:stream/promises';\nimport { bundle, src } from 'gulp-wheelpack';\nimport { load } from 'gulp-wheelpack/testing';
          await pipeline(src(options), bundle(options), gulp.dest(load<string>('x')));\n// @ts-expect-error\nnew Wheelpack({ format: 'system' });`,
      });
      await ws.exec(ws.path('node_modules/.bin/tsc'), [
        '--noEmit',
        '--strict',
        '--skipLibCheck',
        '--module',
        'nodenext',
        '--types',
        'node',
        'use.mts',
      ]);
    });
  }
});
