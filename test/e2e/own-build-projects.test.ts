// Other people's projects, without their built files, are given `init` and `package`. Their wheels on PyPI are the judge.
import { expect } from 'chai';
import { withUv } from '../support/distribution.js';
import { commit } from '../support/own-build.js';
import { download, sizesIn } from '../support/wheels.js';
import { Workspace } from '../support/workspace.js';

const PROJECTS = {
  'anyjsonviewer==0.2.0': ['esbuild, npm, and a hook that builds too', 'src/anyjsonviewer/static/widget.js'],
  'yt-dlp-ejs==0.3.2': ['Rollup, pnpm, and a hook that renames the outputs [wide]', 'dist'],
  'mkdocs-shadcn==0.12.2': ["Tailwind's command, and no script at all", 'shadcn/css/base.css'],
};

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
