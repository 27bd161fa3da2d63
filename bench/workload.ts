// The packages that are measured: a chain, declared for calmjs, of ES5 CommonJS modules.
import { calmjsWheel, wheel } from '../test/support/packages.js';
import { within, type Files } from '../test/support/workspace.js';

export const MODULES_EACH = 100;
const MODULUS = 1_000_003;

/** About 40 lines. It requires the module before it in its own package, and its twin in the package before. */
export function moduleSource(pack: number, index: number, salt = 0): string {
  const helpers = [0, 1, 2, 3].map(
    (n) => `function step${n}(list) {
    var total = ${n};
    for (var i = 0; i < list.length; i++) {
        total = (total * 31 + list[i]) % ${MODULUS};
    }
    return total;
}
`,
  );
  return `'use strict';

var near = ${index > 0 ? `require('pkg${pack}/m${index - 1}')` : '{ value: 1 }'};
var far = ${pack > 0 ? `require('pkg${pack - 1}/m${index}')` : '{ value: 2 }'};

${helpers.join('\n')}
exports.steps = [step0, step1, step2, step3];
exports.value = step1([near.value, far.value, ${pack * MODULES_EACH + index + salt}]);
`;
}

/** The value of the last module, worked out with no bundler. */
export function expectedValue(packages: number): number {
  let before: number[] = [];
  for (let pack = 0; pack < packages; pack++) {
    const values: number[] = [];
    for (let index = 0; index < MODULES_EACH; index++) {
      values.push(
        [values[index - 1] ?? 1, before[index] ?? 2, pack * MODULES_EACH + index].reduce(
          (total, n) => (total * 31 + n) % MODULUS,
          1,
        ),
      );
    }
    before = values;
  }
  return before[MODULES_EACH - 1];
}

const numbers = (length: number): number[] => Array.from({ length }, (_unused, index) => index);

export function idsOf(packages: number): string[] {
  return numbers(packages).flatMap((pack) => numbers(MODULES_EACH).map((index) => `pkg${pack}/m${index}`));
}

function modulesOf(pack: number): Files {
  return Object.fromEntries(numbers(MODULES_EACH).map((index) => [`m${index}.js`, moduleSource(pack, index)]));
}

export function chain(packages: number): Files {
  const options = (pack: number) => ({
    requires: pack > 0 ? [`pkg${pack - 1}`] : [],
    metadata: { 'calmjs_module_registry.txt': 'calmjs.module' },
  });
  return within(
    'site',
    Object.assign(
      {},
      ...numbers(packages).map((pack) =>
        calmjsWheel(`pkg${pack}`, { '__init__.py': '', ...modulesOf(pack) }, options(pack)),
      ),
    ),
  );
}

/** The same ten packages, declared natively, with a test file for every fifth module. */
export function chainWithTests(): Files {
  const tests = Object.fromEntries(
    numbers(MODULES_EACH / 5).map((n) => [
      `m${5 * n + 4}.test.js`,
      `it('has a value', () => expect(require('./m${5 * n + 4}').value).to.be.a('number'));`,
    ]),
  );
  return within(
    'site',
    Object.assign(
      {},
      ...numbers(10).map((pack) =>
        wheel(`pkg${pack}`, { ...modulesOf(pack), ...tests }, { requires: pack > 0 ? [`pkg${pack - 1}`] : [] }),
      ),
    ),
  );
}

/** A thousand distributions, of which `dist0` requires twenty. */
export function largeEnvironment(): Files[] {
  return numbers(1000).map((n) =>
    wheel(
      `dist${n}`,
      { '__init__.py': '', ...(n < 5 && { 'a.js': '' }) },
      {
        entryPoints: n < 5 ? undefined : '',
        requires: [...(n < 20 ? [`dist${n + 1}>=1.0`] : []), 'pytest; extra == "test"', 'old; python_version < "3.0"'],
      },
    ),
  );
}
