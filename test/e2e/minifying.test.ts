import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { application } from '../support/packages.js';

const THROWING = [
  "decodeURIComponent(same('%'))",
  "decodeURI('%')",
  "const unused = encodeURIComponent(same('\\ud800'))",
  'String.fromCodePoint(same(-1))',
  'String(same(Object.create(null)))',
  'BigInt(same(0.5))',
  'new ArrayBuffer(-1)',
];
const TEXT = 'a\n//# sourceMappingURL=a.js.map\n/*# sourceMappingURL=b.css.map */\n';

describeForEachBundler('a minified script', (workspace) => {
  it('throws where its source does, keeps names if asked, and is misread by no tool and no page', async () => {
    const ways = { 'oxc.js': '', 'target.js': ', target = "es2018"', 'module.mjs': ', format = "esm"' };
    const artifacts = Object.entries(ways).map(([name, keys]) => `"${name}" = { entry = "js/main.js"${keys} }`);
    const ws = workspace(
      application(`sources = "js"\nformat = "iife"\n[tool.wheelpack.artifacts]\n${artifacts.join('\n')}`, {
        'js/other.js': 'export class Circle { static all = [Circle]; }',
        'js/main.js': `import { Circle as Other } from './other.js';
          class Circle {}
          const turn = () => {};
          const same = (value) => [value].pop();
          globalThis.result = {
            threw: [${THROWING.map((code) => `(() => { try { ${code}; return false; } catch { return true; } })()`)}],
            names: [Circle.name, Other.name, turn.name],
            texts: [${JSON.stringify(TEXT)}, String.raw\`${TEXT}\`, String.raw\`é\`],
          };`,
      }),
    );
    await ws.ok('artifact --minify --keep-names --no-lint');
    for (const name of Object.keys(ways)) {
      const code = ws.read(`dist/${name}`);
      expect(ws.evaluate(`dist/${name}`, 'result'), name).to.deep.equal({
        threw: THROWING.map(() => true),
        names: ['Circle', 'Circle', 'turn'],
        texts: [TEXT, TEXT, 'é'],
      });
      expect(code.match(/^ ?\/[/*]# sourceMappingURL=.*/gm)).to.deep.equal([` //# sourceMappingURL=${name}.map`]);
      expect(code).to.match(/^[\0-\x7f]*$|^\ufeff/);
    }
    expect(ws.evaluate(['dist/oxc.js', 'dist/target.js'], 'Object.keys(globalThis)')).to.deep.equal(['result']);
  });

  it('has a byte-order mark with a target too, and as a shared ES module runs under any name [full]', async () => {
    const artifacts = ['a', 'b'].map((name) => `"${name}.mjs" = { entry = "js/${name}.js", format = "esm" }`);
    const ws = workspace(
      application(
        `sources = "js"\nshare = true\n[tool.wheelpack.artifacts]\n${artifacts.join('\n')}
        "plain.js" = { entry = "js/b.js", format = "iife", target = "es2018" }`,
        {
          'package.json': { type: 'module' },
          'js/common.js': 'export const state = { runs: 0 };',
          'js/a.js': "import { state } from './common.js';\nconsole.log(++state.runs);",
          'js/b.js': "import { state } from './common.js';\nstate.pattern = /é/;",
        },
      ),
    );
    await ws.ok('artifact --minify');
    expect(ws.read('dist/plain.js')).to.match(/^\ufeff.*é/s);
    ws.write({ 'dist/a.0123.mjs': ws.read('dist/a.mjs') }).remove('dist/a.mjs');
    expect(await ws.exec(process.execPath, ['dist/a.0123.mjs'])).to.equal('1\n');
  });
});
