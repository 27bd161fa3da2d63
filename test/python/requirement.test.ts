import { expect } from 'chai';
import fc from 'fast-check';
import { evaluateMarker } from '../../src/python/standards/marker.js';
import { parseRequirement } from '../../src/python/standards/requirement.js';
import { sh, tool } from '../support/tools.js';

const LINUX = {
  implementation_name: 'cpython',
  implementation_version: '3.11.7',
  os_name: 'posix',
  platform_machine: 'x86_64',
  platform_python_implementation: 'CPython',
  platform_release: '6.1.0-17-amd64',
  platform_system: 'Linux',
  platform_version: '#1 SMP Debian',
  python_full_version: '3.11.7',
  python_version: '3.11',
  sys_platform: 'linux',
};
const ENVIRONMENTS = [
  { ...LINUX, extra: '' },
  {
    ...LINUX,
    extra: 'Web_UI',
    python_version: '3.8',
    python_full_version: '3.8.0rc1',
    platform_release: '20.1.0',
    sys_platform: 'darwin',
  },
  {
    ...LINUX,
    extra: 'test',
    python_version: '3.14',
    python_full_version: '3.14.0+',
    os_name: 'nt',
    platform_release: '10',
    sys_platform: 'win32',
  },
];

const ASK_PACKAGING = `
import json, sys
from packaging.markers import UndefinedComparison
from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import canonicalize_name

def read(text: str, environments: list) -> object:
    try:
        found = Requirement(text)
        applies = [not found.marker or found.marker.evaluate(environment) for environment in environments]
    except InvalidRequirement:
        return None
    except UndefinedComparison:
        return "undefined"
    extras = sorted({canonicalize_name(extra) for extra in found.extras})
    return [found.name, extras, found.url, sorted({str(one) for one in found.specifier}), applies]

texts, environments = json.load(sys.stdin)
json.dump([read(text, environments) for text in texts], sys.stdout)`;

function ours(text: string) {
  try {
    const { name, extras, url, specifiers, marker } = parseRequirement(text);
    const applies = ENVIRONMENTS.map((values) => !marker || evaluateMarker(marker, values, values.extra));
    return [name, [...extras].sort(), url ?? null, [...new Set(specifiers)].sort(), applies];
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

/** Gives how many of the texts are valid. */
function compareWithPackaging(texts: string[]) {
  const theirs = JSON.parse(
    sh(tool('python'), ['-c', ASK_PACKAGING], { input: JSON.stringify([texts, ENVIRONMENTS]) }),
  );
  const differing = texts
    .map((text, index) => ({ text, ours: ours(text), theirs: theirs[index] }))
    .filter((one) => one.theirs !== 'undefined' && JSON.stringify(one.ours) !== JSON.stringify(one.theirs));
  expect(differing.slice(0, 12).map((one) => JSON.stringify(one))).to.deep.equal([]);
  return theirs.filter(Array.isArray).length;
}

const pick = fc.constantFrom;
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((all) => all.join(''));
const space = pick('', ' ', ' ', '  ', '\t');
const version = pick(
  '1',
  '3.8',
  '3.11',
  '3.11.7',
  '3.8.0',
  '3.14.0',
  '20.0',
  '2.0a1',
  '3.8.0rc1',
  '1!2.0',
  '1.0.post1',
  '3.11.dev0',
  '3.*',
  '3.11.*',
  '1.0+local',
  'v2',
  '10',
);
const operator = pick('==', '!=', '<', '<=', '>', '>=', '~=', '===');
const variable = pick(
  ...Object.keys(ENVIRONMENTS[0]),
  'python_version',
  'python_full_version',
  'os.name',
  'python_implementation',
);
const quoted = fc
  .tuple(
    pick('"', "'"),
    fc.oneof(version, pick('linux', 'lin', 'posix', 'CPython', 'web-ui', 'web.ui', 'test', '', 'a;b', 'x or y')),
  )
  .map(([quote, text]) => quote + text + quote);
const relation = fc.oneof(joined(space, operator, space), pick(' in ', ' not in ', ' not  in '));
const { marker } = fc.letrec<{ marker: string }>((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    joined(variable, relation, quoted),
    joined(quoted, relation, variable),
    joined(tie('marker'), pick(' and ', ' or '), tie('marker')),
    joined(pick('('), space, tie('marker'), pick(')')),
  ),
}));
const specifiers = fc
  .uniqueArray(fc.tuple(operator, space, version), { maxLength: 3, selector: ([first]) => first })
  .map((all) => all.map((one) => one.join('')).join(', '));
const requirement = joined(
  pick('a', 'A.b_c', 'x-1', 'zope.interface', '9'),
  space,
  pick('', '', '[]', '[x]', '[ Web_UI , b.c ]'),
  space,
  fc.oneof(
    specifiers,
    specifiers.map((text) => `(${text})`),
    pick('@ https://example.org/a.whl;x=1 ', '@file:///a/b '),
  ),
  fc.oneof(pick(''), joined(pick(';', ' ; '), marker), joined(pick(';'), marker)),
);

describe('requirements and markers agree with packaging', () => {
  it('on 5,000 seeded cases', () => {
    expect(compareWithPackaging(fc.sample(requirement, { seed: 1, numRuns: 5000 }))).to.be.above(2500);
  });

  it('on 3,000 seeded cases with a character missing', () => {
    const damaged = fc
      .tuple(requirement, fc.nat())
      .map(([text, at]) => text.slice(0, at % text.length) + text.slice((at % text.length) + 1));
    // packaging lets a name end in an underscore, which the standard does not.
    const texts = fc.sample(
      damaged.filter((text) => !/^A\.b_(?!c)/.test(text)),
      { seed: 2, numRuns: 3000 },
    );
    expect(compareWithPackaging(texts)).to.be.within(300, 2700);
  });

  it('on every requirement of a large real environment', () => {
    const script =
      'import importlib.metadata as m, json; print(json.dumps([r for d in m.distributions() for r in d.requires or []]))';
    expect(compareWithPackaging(JSON.parse(sh(tool('python'), ['-c', script])))).to.be.above(300);
  });
});

describe('the requirement parser', () => {
  it('throws nothing but a SyntaxError, whatever it is given', () => {
    fc.assert(
      fc.property(
        fc.string({ unit: pick(...'ab1 .,;@[]()<=>"\'*'), maxLength: 30 }),
        (text) => ours(text) !== undefined,
      ),
      { seed: 3, numRuns: 3000 },
    );
    expect(() => parseRequirement(`a; ${'('.repeat(50_000)}`)).to.throw(SyntaxError, 'levels of brackets');
  });

  it('drops a specifier from before the standard only when lenient', () => {
    expect(parseRequirement('pytz (>=2011k, <3000)', { lenient: true }).specifiers).to.deep.equal(['<3000']);
    expect(() => parseRequirement('pytz (>=2011k)')).to.throw('not a version specifier');
  });
});
