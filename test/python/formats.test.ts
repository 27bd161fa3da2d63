import { expect } from 'chai';
import fc from 'fast-check';
import { formatRecord, parseRecord } from '../../src/python/archives/record.js';
import { pythonStringsIn } from '../../src/python/environments/site.js';
import { parseEntryPoints } from '../../src/python/standards/entry-points.js';
import { parseHeaders, parseRequiresTxt } from '../../src/python/standards/metadata.js';
import { PYTHON, sh } from '../support/tools.js';

const SEEDED = { seed: 7, numRuns: 300 };
const word = fc.stringMatching(/^[A-Za-z][\w.]{0,8}$/);
const gap = fc.constantFrom('', ' ', '  ', '\t');

describe('the formats of installed metadata', () => {
  it('entry points come back as written, whatever the spacing and comments', () => {
    const entry = fc.record(
      {
        group: word,
        name: fc.stringMatching(/^[a-z][\w.:!/-]{0,8}$/),
        module: word,
        attribute: fc.option(word, { nil: undefined }),
        extras: fc.array(word, { maxLength: 2 }),
      },
      { noNullPrototype: true },
    );
    fc.assert(
      fc.property(fc.array(entry), gap, (entries, s) => {
        const text = entries
          .map(
            (e) =>
              `# note\n[${e.group}]\n\n${s}${e.name}${s}=${s}${e.module}${e.attribute ? `${s}:${s}${e.attribute}` : ''}${e.extras.length ? `${s}[${e.extras.join(`,${s}`)}]` : ''}${s}\n`,
          )
          .join('; note\n');
        expect(parseEntryPoints(text, 'f').map(({ file: _file, line: _line, ...rest }) => rest)).to.deep.equal(entries);
      }),
      SEEDED,
    );
  });

  it('headers unfold, ignore case, and end at the description', () => {
    fc.assert(
      fc.property(
        fc.array(fc.array(word, { minLength: 1 })),
        fc.constantFrom('Requires-Dist', 'requires-dist'),
        (values, name) => {
          const text = `Name: a\n${values.map((words) => `${name}: ${words.join('\n  ')}\n`).join('')}\n${name}: in the description`;
          expect(
            parseHeaders(text)
              .get('requires-dist')
              ?.map((field) => field.text) ?? [],
          ).to.deep.equal(values.map((words) => words.join(' ')));
        },
      ),
      SEEDED,
    );
  });

  it('requires.txt sections become markers', () => {
    const { requirements, extras } = parseRequiresTxt(
      'a>=1 # why\n\n[:os_name=="nt"]\nb\n[dev]\nc @ https://example.org/c;1\n[ui:os_name=="posix" or os_name=="nt"]\nd',
    );
    expect(requirements.map(({ text }) => text)).to.deep.equal([
      'a>=1',
      'b ; (os_name=="nt")',
      'c @ https://example.org/c;1 ; (extra == "dev")',
      'd ; (os_name=="posix" or os_name=="nt") and (extra == "ui")',
    ]);
    expect(extras).to.deep.equal(['dev', 'ui']);
    fc.assert(
      fc.property(fc.array(word), word, (names, extra) => {
        expect(
          parseRequiresTxt(`[${extra}]\n${names.join('\n\n')}`).requirements.map(({ text }) => text),
        ).to.deep.equal(names.map((name) => `${name} ; (extra == "${extra}")`));
      }),
      SEEDED,
    );
  });

  it('RECORD keeps any file name', () => {
    const row = fc.record(
      {
        path: fc.string({ minLength: 1, unit: fc.constantFrom(...'a/, "\'é\n=') }),
        hash: word,
        size: fc.nat().map(String),
      },
      { noNullPrototype: true },
    );
    fc.assert(
      fc.property(
        fc.array(row, { minLength: 1 }),
        (rows) => void expect(parseRecord(formatRecord(rows))).to.deep.equal(rows),
      ),
      SEEDED,
    );
  });

  it("paths in an import hook are read as Python's repr wrote them", () => {
    const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'a\\\'"é \n\t\u200b\x7f😀') }), SEEDED);
    const code = sh(PYTHON, ['-X', 'utf8', '-c', 'import json, sys; print(repr(json.load(sys.stdin)))'], {
      input: JSON.stringify(texts),
    });
    expect(pythonStringsIn(code)).to.deep.equal(texts);
  });
});
