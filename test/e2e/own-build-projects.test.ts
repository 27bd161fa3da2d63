// Other people's projects, without their built files, are given `init` and `package`. Their wheels on PyPI are the judge.
import { expect } from 'chai';
import { parse } from 'smol-toml';
import { withUv } from '../support/distribution.js';
import { commit } from '../support/own-build.js';
import { PYTHON, tool } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const PROJECTS = {
  'anyjsonviewer==0.2.0': ['esbuild, npm, and a hook that builds too', 'src/anyjsonviewer/static/widget.js'],
  'yt-dlp-ejs==0.3.2': ['Rollup, pnpm, and a hook that renames the outputs', 'dist'],
  'mkdocs-shadcn==0.12.2': ["Tailwind's command, and no script at all", 'shadcn/css/base.css'],
};

/** pip would build an sdist just to read its metadata, so uv is asked only where the files are. */
async function download(ws: Workspace, requirement: string) {
  ws.write({ '../wanted.txt': requirement });
  const flags = ['--no-deps', '--python', PYTHON, '--python-version', '3.13', '--format', 'pylock.toml'];
  const [{ sdist, wheels }] = parse(await ws.exec(tool('uv'), ['pip', 'compile', ...flags, 'wanted.txt'], '..'))
    .packages as { sdist: { url: string }; wheels: { url: string }[] }[];
  const get = 'import sys, urllib.request; urllib.request.urlretrieve(*sys.argv[1:])';
  await ws.exec(PYTHON, ['-c', get, sdist.url, '../sdist.tar.gz']);
  await ws.exec(PYTHON, ['-c', get, wheels[0].url, '../published.whl']);
}

/** The size of each file but the metadata. */
async function sizesIn(ws: Workspace, wheel: string): Promise<Record<string, number>> {
  const script = `import json, sys, zipfile
print(json.dumps({f.filename: f.file_size for f in zipfile.ZipFile(sys.argv[1]).infolist() if ".dist-info/" not in f.filename}))`;
  return JSON.parse(await ws.exec(PYTHON, ['-c', script, wheel]));
}

describe('a living project ships the wheel that it published, after init alone [full]', () => {
  for (const [requirement, [kind, built]] of Object.entries(PROJECTS)) {
    it(`${requirement}: ${kind}`, async () => {
      const ws = withUv(new Workspace());
      await download(ws, requirement);
      await ws.exec('tar', ['-xzf', '../sdist.tar.gz', '--strip-components=1']);
      ws.remove(built);
      ws.write({ '.gitignore': `${ws.has('.gitignore') ? ws.read('.gitignore') : ''}\n/${built}\n` });
      await commit(ws);
      await ws.exec('git', ['tag', requirement.split('==')[1]]);

      await ws.ok('init');
      await ws.ok('package');
      const ours = await sizesIn(ws, `dist/${ws.list('dist').find((name) => name.endsWith('.whl'))}`);
      const theirs = await sizesIn(ws, '../published.whl');
      expect(ours).to.have.all.keys(theirs);
      for (const name of Object.keys(theirs).filter((one) => /\.(js|css)$/.test(one))) {
        expect(ours[name], name).to.be.closeTo(theirs[name], theirs[name] / 4);
      }
    });
  }
});
