import fs from 'node:fs';
import { expect } from 'chai';
import { LIBRARIES, PRELUDE } from '../support/libraries.js';
import { application } from '../support/packages.js';
import { resultsOf } from '../support/pages.js';
import { ROOT } from '../support/tools.js';
import { within, Workspace } from '../support/workspace.js';

const all = Object.entries(LIBRARIES);

describe('the libraries of everyday pages', () => {
  it('are in the manual, each with the extra lines that it needs', () => {
    const manual = fs.readFileSync(`${ROOT}/docs/libraries.md`, 'utf8');
    for (const [, { npm, extra = '' }] of all) {
      expect(manual)
        .to.contain(`\`${Object.entries(npm)[0].join('` | ')}`)
        .and.contain(extra);
    }
  });

  describe('build minified and work in Chromium [full]', function () {
    this.timeout(600_000);
    let ws: Workspace;
    before(() => {
      const artifacts = all.map(([name]) => `"${name}.js" = { entry = "front/${name}.js", format = "iife" }`);
      const files = all.map(([name, { code, extra, files }]) => ({
        [`${name}.js`]: code.replace('EXTRA', extra),
        ...files,
      }));
      ws = new Workspace(
        application(
          `sources = "front"\nminify = true\nlint = false\n[tool.wheelpack.artifacts]\n${artifacts.join('\n')}`,
          {
            ...within('front', Object.assign({}, ...files)),
            'package.json': { dependencies: Object.assign({}, ...all.map(([, { npm }]) => npm)) },
            'part.txt': 'a part',
          },
        ),
      );
    });

    // One engine injects the styles and the other extracts them.
    for (const flags of ['--bundler webpack', '--bundler rspack --extract-css']) {
      it(flags, async () => {
        ws.flags = [];
        expect((await ws.ok(`artifact ${flags}`)).stderr).to.equal('');
        const pages = all.map(([name, { html = '' }]) => {
          const link = ws.has(`dist/${name}.css`) ? `<link rel=stylesheet href="/dist/${name}.css">` : '';
          return [name, `${PRELUDE}${link}<script defer src="/dist/${name}.js"></script><body>${html}`];
        });
        const expected = all.map(([name, { result }]) => [name, result]);
        expect(await resultsOf(ws.root, Object.fromEntries(pages))).to.deep.equal(Object.fromEntries(expected));
      });
    }
  });
});
