import { expect } from 'chai';
import { adviceFor, PyprojectText } from '../../src/python/source-trees/pyproject-edits.js';

const SETTING = { table: 'tool.hatch.build', key: 'artifacts', items: ['"new"'] };

describe('an addition to pyproject.toml', () => {
  const files = {
    'no such table': '[project]\nname = "a"\n',
    'its own table': '[tool.hatch.build]  # mine\ninclude = ["a"]\n',
    'only a table below it': '[tool.hatch.build.targets.wheel]\nartifacts = ["other"]\n',
    'dotted keys': '[tool.hatch]\nbuild.include = ["a"]\n\n[tool.other]\n',
    'dotted keys at the top': 'tool.hatch.build.include = ["a"]\n[project]\n',
    'an inline table': '[tool.hatch]\nbuild = { include = ["a"] }\n',
    'an empty inline table': '[tool]\nhatch = {}\n',
    'a header inside a string': '[project]\nreadme = """\n[tool.hatch.build]\nartifacts = [\n"""\n',
    'the list, after another of that name':
      '[tool.other]\nartifacts = ["x"]\n[tool.hatch]\nbuild.artifacts = [\n  "old",\n]\n',
  };
  for (const [title, text] of Object.entries(files)) {
    it(`keeps all text and adds just the item, with ${title}`, () => {
      const edited = new PyprojectText(text, 'pyproject.toml');
      const expected = JSON.parse(JSON.stringify(edited.value));
      const build = (((expected.tool ??= {}).hatch ??= {}).build ??= {});
      build.artifacts = ['new', ...(build.artifacts ?? [])];
      edited.addToList(SETTING);
      expect(JSON.parse(JSON.stringify(edited.value))).to.deep.equal(expected);
      const start = [...text].findIndex((sign, index) => edited.text[index] !== sign);
      expect(start < 0 || edited.text.endsWith(text.slice(start))).to.equal(true);
    });
  }

  it('is advised in the form that fits the file', () => {
    const advice = (text: string) => adviceFor([SETTING], { text, file: 'pyproject.toml', value: {} });
    expect(advice(files['no such table'])).to.equal(
      'Add this at the end of pyproject.toml:\n  [tool.hatch.build]\n  artifacts = ["new"]',
    );
    expect(advice(files['dotted keys'])).to.equal('Change pyproject.toml so:\n@@ line 2\n+build.artifacts = ["new"]');
  });
});
