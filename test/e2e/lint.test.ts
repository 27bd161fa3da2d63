import { expect } from 'chai';
import { site } from '../support/built-pages.js';
import { calmjsWheel, project, wheel } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

describe('lint', () => {
  it('passes working old code, and leaves dependencies alone', async () => {
    const old = `/* eslint semi: 2, no-such-rule: 2 */
      define(['a'], function (a, unused) { var i, i; for (key in a) { if (a == null) continue } counter = 0; return jQuery(key, counter) });
      if (typeof Optional !== 'undefined') Optional.go(); try { module.exports = gettext('x') } catch (e) {}`;
    const ws = new Workspace(
      project(
        'shop',
        {
          'old.js': old,
          'a.test.js': "describe('a', function () { it('b', function () { expect(sinon).to.be.ok; }); });",
        },
        { requires: ['base'] },
      ),
    );
    ws.install(wheel('base', { 'bug.js': 'const a = 1; a = 2;' }));
    expect((await ws.ok('lint')).stderr).to.equal('');
  });

  it('finds real bugs in JavaScript and TypeScript, on their own lines, every time', async () => {
    const ws = new Workspace(
      project('shop', {
        'a.js': '\nexport const a = missspelt;',
        'b.ts': 'interface A {\n  a: 1;\n}\nexport const b = (x: unknown) => typeof x === "strnig";',
        'c.ts': '// eslint-disable-next-line\nexport const c = { a: 1, a: 2 };',
      }),
    );
    for (let round = 0; round < 2; round++) {
      expect(await ws.fails('lint'))
        .to.match(/a\.js:2:18\n.*'missspelt' is not defined[^]*b\.ts:4:\d+\n.*valid-typeof/)
        .and.not.contain('c.ts');
    }
  });

  it("knows the globals of workers, of worklets and of a page's classic scripts", async () => {
    const ws = new Workspace(
      site({
        'index.html': `<script>const TOKEN = "{{ token }}"; window.user = 1;</script><script src="old.js"></script>
          <script type="module">const hidden = 1;</script><script type="module" src="main.js"></script>`,
        'old.js': 'function legacy() {}',
        'main.js': `legacy(TOKEN, user, clients, onconnect, registerPaint);
          registerProcessor('a', class extends AudioWorkletProcessor {}, hidden);`,
      }),
    );
    expect((await ws.fails('lint')).match(/'\w+' is not defined/g)).to.deep.equal(["'hidden' is not defined"]);
  });

  it("only warns about a page's globals in a calmjs package", async () => {
    const ws = new Workspace().install(
      calmjsWheel('old', { 'a.js': 'exports.go = function () { return Plone.url; };' }),
    );
    expect((await ws.ok('lint --package old')).stderr).to.contain("'Plone' is not defined");
  });

  it("uses the project's configuration, also for an installed package", async () => {
    const ws = new Workspace({
      'eslint.config.mjs': "export default [{ ignores: ['**/skipped.js'] }, { rules: { 'no-var': 'error' } }];",
      ...project('shop', { 'a.js': 'var a;', 'skipped.js': 'var a;', 'b.ts': 'export const b = { a: 1, a: 2 };' }),
    });
    ws.install(wheel('base', { 'b.js': '\nvar b;' }));
    expect(await ws.fails('lint'))
      .to.match(/a\.js:1:1\n.*no-var[^]*b\.ts:1/)
      .and.not.contain('skipped');
    expect(await ws.fails('lint --package base')).to.match(/base\/b\.js:2:1\n.*no-var/);
    ws.write({ 'eslint.config.mjs': "import 'absent';" });
    expect(await ws.fails('lint'))
      .to.contain('eslint.config.mjs')
      .and.contain('absent');
  });
});
