// Other people's projects, as their sdists on PyPI have them: nothing is moved, edited or configured.
import { expect } from 'chai';
import { scripts, showPage } from '../support/browser.js';
import { tool } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

/** Leaves the wheel's files in site/. */
async function switched(requirement: string, bundles: string[], tests?: string) {
  const ws = new Workspace();
  const name = requirement.split('==')[0];
  await ws.exec(tool('pip'), ['download', '--quiet', '--no-deps', '--no-binary', name, '--dest', '..', requirement]);
  await ws.exec('tar', ['-xzf', `../${ws.list('..')[0]}`, '--strip-components=1']);
  // What their own build left must not pass for ours.
  bundles.forEach(ws.remove);
  const before = ws.snapshot('.');
  await ws.ok('init --translate --no-compare');
  const { stdout } = await ws.ok(`package --python ${tool('python')}`);
  if (tests) expect(stdout).to.include(tests);
  const changed = Object.keys(before).filter((file) => ws.bytes(file).toString('latin1') !== before[file]);
  expect(changed.filter((file) => !/\.egg-info\/|^\.gitignore$|\.js\.(map|LICENSE\.txt)$/.test(file))).to.deep.equal([
    'pyproject.toml',
  ]);
  await ws.exec(tool('python'), [
    '-m',
    'zipfile',
    '-e',
    `dist/${ws.list('dist').find((file) => file.endsWith('.whl'))}`,
    'site',
  ]);
  return ws;
}

describe('a living project switches to our engine with init --translate and package [full]', () => {
  it('isso: setuptools, webpack, CommonJS, Jest, and output beside the sources', async () => {
    const ws = await switched(
      'isso==0.14.0',
      ['isso/js/embed.min.js', 'isso/js/count.min.js'],
      '14 passed, 0 failed, 2 skipped',
    );
    await showPage(ws.root, '', async (page, errors) => {
      await page.route('**/api/count', (route) => route.fulfill({ json: [3] }));
      await page.setContent(
        '<a href="/post#isso-thread"></a><script data-isso="/api/" src="/site/isso/js/count.min.js"></script>',
      );
      await page.getByText('3 Comments').waitFor();
      expect(errors).to.deep.equal([]);
    });
    expect(ws.list('site/isso/js')).to.include.members(['embed.min.js', 'admin.js']);
  });

  it('wagtail-localize: flit, TypeScript, externals, copies, and a loader from npm [wide]', async () => {
    const folder = 'wagtail_localize/static/wagtail_localize';
    const bundles = [
      'js/wagtail-localize.js',
      'js/wagtail-localize-component-form.js',
      'css/wagtail-localize-editor-form.css',
    ];
    const ws = await switched(
      'wagtail-localize==1.14.5',
      bundles.map((file) => `src/${folder}/${file}`),
    );
    expect(ws.list(`site/${folder}`)).to.include.members(bundles);
    // Wagtail's admin supplies React and gettext. The versions are those of the project's lock file.
    const react = ['react', 'react-dom'].map((name) => `.wheelpack/node_modules/${name}/umd/${name}.production.min.js`);
    const html = `<div class="component-form component-form--disabled"><button class="component-form__enable-button">On</button></div>
      <script>gettext = (text) => text;</script>${scripts(...react, ...bundles.slice(0, 2).map((file) => `site/${folder}/${file}`))}`;
    await showPage(ws.root, html, async (page, errors) => {
      await page.getByRole('button').click();
      expect([await page.locator('div').getAttribute('class'), errors]).to.deep.equal(['component-form', []]);
    });
  });
});
